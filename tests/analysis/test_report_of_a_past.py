"""Reports and the budget of a replan, whose past breaks today's rules."""

from dataclasses import replace
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest
from icalendar import Calendar

import parallel_ea as pea
from parallel_ea.analysis.report.allocations import allocations
from parallel_ea.analysis.report.tables import Report
from parallel_ea.formats.results.writer import write_result
from parallel_ea.model.arrays import NONE
from parallel_ea.model.own_columns import OwnColumns
from parallel_ea.model.past.record import Past
from parallel_ea.model.windows import Windows
from tests.analysis.plans import plan_of, text_of, two_weeks

pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported")
ADA, BOB, CY, NORD, SUED = 0, 1, 2, 0, 1
HOURS = 110.25


def replanned(path=None):
    """From Tuesday 12 January. Cy has left, and Bob was ill on the 5th."""
    absent = np.zeros((3, 10), bool)
    absent[BOB, 1] = absent[CY, 6:] = True
    firm = two_weeks(
        [(NORD, 0, 2, 16), (NORD, 0, 3, 10), (SUED, 0, 2, 40)],
        employees=("Ada", "Bob", "Cy"),
        absent=absent,
        hourly=[False, False, True],
        level_names=["Junior", "Senior", "Manager"],
    )
    plan = plan_of(
        (ADA, [-10], NORD, 5),  # two weeks before the calendar
        (ADA, [4], NORD, 11),
        (ADA, [5], NORD, 7),  # which makes 18 of 16
        (ADA, [5], SUED, 2.25),
        (ADA, [8], SUED, 8),
        (ADA, [9], SUED, 9),  # a Saturday
        (ADA, [11, 12, 13], SUED, 8),
        (BOB, [5], SUED, 6),
        (BOB, [6], NORD, 3, NONE),
        (BOB, [12, 13], NORD, 8),
        (CY, [7], SUED, 8),
        (CY, [10], SUED, 3),  # a Sunday
        (CY, [11], SUED, 8),
    )
    return write_result(path, firm.with_past(Past(date(2027, 1, 12))), plan)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    place = tmp_path_factory.mktemp("past")
    return pea.report(replanned(place / "result").path, place / "handout")


def table(folder, name):
    return pd.read_csv(folder / f"{name}.csv", keep_default_na=False)


def test_every_table_has_all_hours(folder):
    for name in "plan", "teams", "utilisation", "hours", "allocations":
        assert table(folder, name).hours.sum() == HOURS, name
    assert table(folder, "coverage").served.sum() == table(folder, "weeks").served.sum() == HOURS
    assert table(folder, "budget").forecast.sum() == HOURS
    load = openpyxl.load_workbook(folder / "plan.xlsx")["Load"]
    assert sum(hours for row in list(load.values)[2:] for hours in row[1:]) == HOURS
    overtime = table(folder, "objectives").set_index("objective").amount["overtime"]
    assert table(folder, "weeks").overtime.sum() == overtime == 3 + 1.25 + 1


def test_hours_stay_on_their_dates_and_in_their_weeks(folder):
    weeks = table(folder, "weeks")
    assert weeks.week.tolist() == ["2026-12-21", "2027-01-04", "2027-01-11"]
    assert (weeks.served.tolist(), weeks.worked.tolist()) == ([5, 57.25, 48], [5, 57.25, 16])
    assert table(folder, "hours").iloc[0].tolist() == ["Ada", "Nord", "2026-12-21", 5]
    assert table(folder, "by_the_hour").date.tolist() == ["2027-01-07", "2027-01-10", "2027-01-11"]
    assert table(folder, "teams").days.tolist() == [3, 3, 6, 1, 3]
    assert table(folder, "utilisation").days_booked.tolist() == [8, 4, 3]
    assert set(table(folder, "plan").level) == {"2", ""}


def test_an_overrun_makes_up_for_no_other_need(folder):
    nord = table(folder, "coverage").iloc[0]
    assert nord[["needed", "served", "missing", "beyond_needs"]].tolist() == [52, 42, 20, 10]
    assert nord.covered == round(32 / 52, 4)
    assert table(folder, "weeks").missing.tolist() == [0, 13.75, 18]
    assert "32.0 of 52.0 hours served, and 10.0 beyond" in text_of(folder / "engagements/Nord.html")


@pytest.mark.parametrize(("worked", "missing", "beyond"), [(14, 6, 0), (23, 0, 3)])
def test_a_window_counts_once_whatever_was_drawn_from_it(worked, missing, beyond):
    window = Windows.of([SUED], ["2027-01-04"], ["2027-01-15"], [0], [2], [20], [10])
    firm = two_weeks([(NORD, 0, 2, 8)], windows=window).with_past(Past(date(2027, 1, 11)))
    result = write_result(None, firm, plan_of((ADA, [4], SUED, worked)))
    sued = Report(result)._coverage().iloc[SUED]
    assert sued[["needed", "missing", "beyond_needs"]].tolist() == [20, missing, beyond]
    row = pea.budget(result).iloc[-1]
    assert row[["asked", "shortfall", "overrun"]].tolist() == [20, missing, beyond]


def test_the_grids_show_all_that_was_worked_and_where_the_past_ends(folder):
    sheet = openpyxl.load_workbook(folder / "plan.xlsx")["Plan"]
    days = {cell.value.day: cell.column for cell in sheet[3][1:]}
    assert list(days) == [21, *range(4, 16)]
    assert [sheet.cell(4, days[day]).value for day in (21, 5, 9, 10)] == [
        "Nord",
        "Nord | Süd",
        "Süd",
        None,
    ]
    ill = sheet.cell(5, days[5])
    assert (ill.value, ill.fill.patternType) == ("Süd", "solid")
    assert [day for day in days if sheet.cell(4, days[day]).border.left.style == "thick"] == [12]
    note, page = "The days before Tuesday 12 January 2027 are over.", folder / "plan.html"
    assert note in sheet["B1"].value
    for file in page, folder / "people/Ada.html", folder / "engagements/Süd.html":
        assert note in text_of(file)
    for title in "Süd, 2.25 h, 2027-01-05", "Süd, 2027-01-05", "Süd, 3 h, 2027-01-10":
        assert f'title="{title}"' in page.read_text("utf-8")
    assert "21 Dec 2026 5 0 Nord 5 h, Mon" in text_of(folder / "people/Ada.html")
    assert "21 Dec" not in text_of(folder / "people/Bob.html")
    assert "no more work days for you" in text_of(folder / "people/Cy.html")


def test_calendars_have_all_days_and_hours(folder):
    def events(name):
        found = Calendar.from_ical((folder / f"calendars/{name}.ics").read_bytes()).walk("vevent")
        assert len({event["uid"] for event in found}) == len(found)
        return [(e.start.day, e.end.day, e["summary"], e["description"]) for e in found]

    assert events("Ada") == [
        (21, 22, "Nord", "Audit: 5 h"),
        (4, 5, "Nord", "Audit: 11 h"),
        (5, 6, "Nord (7 h)", "Audit: 7 h"),
        (5, 6, "Süd (2.25 h)", "Audit: 2.25 h"),
        (8, 10, "Süd", "Audit: 17 h"),
        (11, 14, "Süd", "Audit: 24 h"),
    ]
    assert (6, 7, "Nord", "3 h") in events("Bob")


def test_the_budget_has_a_row_for_each_engagement_and_level(folder):
    found = pea.budget(replanned())
    assert list(found)[2:] == ["asked", "worked", "planned", "forecast", "overrun", "shortfall"]
    assert found.fillna({"level": NONE}).to_numpy().tolist() == [
        ["Nord", 2, 32, 23, 16, 39, 7, 0],
        ["Nord", 3, 20, 0, 0, 0, 0, 20],
        ["Nord", NONE, 0, 3, 0, 3, 3, 0],
        ["Süd", 2, 80, 52.25, 16, 68.25, 0, 11.75],
    ]
    assert table(folder, "budget").level.tolist() == ["Senior", "Manager", "", "Senior"]
    assert openpyxl.load_workbook(folder / "plan.xlsx")["Budget"]["G2"].value == 7
    for file in "plan.html", "engagements/Nord.html":
        assert "Senior 32.0 23.0 16.0 39.0 7.0 0.0" in text_of(folder / file)
    assert "No level 0.0 3.0" in text_of(folder / "engagements/Nord.html")


def test_without_a_past_nothing_has_been_worked():
    found = pea.budget(write_result(None, two_weeks(), plan_of((ADA, [4], NORD, 8))))
    assert found.iloc[0].tolist() == ["Nord", 2, 160, 0, 8, 8, 0, 152]


def test_an_allocation_goes_on_over_weekends_and_holidays():
    calendar = replace(two_weeks().calendar, holidays=(date(2027, 1, 11),))
    firm = two_weeks(calendar=calendar, absent=np.zeros((2, 9), bool), pinned=np.full((2, 9), NONE))
    plan = plan_of((ADA, [4, 7, 8, 12, 14], NORD, 8), (ADA, [5], SUED, 7.5), (BOB, [15], NORD, 1))
    rows = allocations(firm, Report(write_result(None, firm, plan)).bookings)
    assert [(r.engagement, r.start.day, r.end.day, r.days, r.hours) for r in rows.itertuples()] == [
        ("Nord", 4, 4, 1, 8),
        ("Süd", 5, 5, 1, 7.5),
        ("Nord", 7, 12, 3, 24),
        ("Nord", 14, 14, 1, 8),
        ("Nord", 15, 15, 1, 1),
    ]


def test_the_firms_own_columns_are_handed_on_as_text_and_only_with_hours(tmp_path):
    people = {
        "ID": {"Ada": "00017", "Bob": "00018"},
        "Job level": {"Ada": "=A1"},
        "=x": {"Bob": "b"},
    }
    work = {"id": {"Nord": "1E3"}, "Hours": {"Nord": "many"}, "empty": {}}
    work |= {"share": {"Süd": "s"}, "employee ID": {"Süd": "e"}}
    firm = replace(two_weeks(level_names=["A", "B"]), _own_columns=OwnColumns(people, work))
    result = write_result(None, firm, plan_of((ADA, [4], NORD, 8), (BOB, [4], SUED, 8)))
    folder = pea.report(result, tmp_path)
    headings = "employee ID (2),Job level,'=x,engagement id,engagement Hours,share,employee ID"
    for name, own in ("hours", "week"), ("allocations", "start,end,days"):
        header, ada, bob = (folder / f"{name}.csv").read_text("utf-8-sig").splitlines()
        assert header == f"employee,engagement,{own},hours,{headings}"
        assert ada.endswith(",8.0,00017,'=A1,,1E3,many,,") and bob.endswith(",8.0,00018,,b,,,s,e")
    header, ada, _ = openpyxl.load_workbook(folder / "plan.xlsx")["Hours"].values
    assert (header[4:7], ada[4:6]) == (("employee ID (2)", "Job level", "=x"), ("00017", "=A1"))
    files = (file for file in folder.rglob("*.*") if b"00018" in file.read_bytes())
    assert sorted(file.name for file in files) == ["allocations.csv", "hours.csv"]
    pea.report(result, folder, force=True)
