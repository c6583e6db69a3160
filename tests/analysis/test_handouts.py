"""What is handed on: the firm's own words, hours for a time system, and one look."""

import re
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner

import parallel_ea as pea
from parallel_ea.analysis.report.labels import short_names
from parallel_ea.analysis.text import rounded, shown
from parallel_ea.cli import cli
from parallel_ea.formats.colours import colour
from parallel_ea.model.arrays import NONE
from parallel_ea.model.calendar import Calendar
from parallel_ea.web import views
from tests.analysis.plans import result_of, small_firm
from tests.firms import random_bookings, random_firm
from tests.practices import practice_of, solved


@pytest.fixture
def named(tmp_path):
    firm = small_firm([(0, 0, 2, 90), (1, 0, 3, 8)], level_names=["Junior", "Senior", "Manager"])
    return result_of(firm, [[0] * 5, [0, 0, 0, 0, 1]], tmp_path / "plan", bound=800.01)


def output(*words):
    return CliRunner().invoke(cli, [*map(str, words)], catch_exceptions=False).output


def test_people_read_grades_by_name_and_programs_by_number(named, tmp_path):
    assert re.search(r"Audit +Manager +Bob +Senior", output("shortfall", named.path))
    asked = "candidates", named.path, "Süd", "2027-W01", "--level"
    assert "Senior" in output(*asked, "manager") == output(*asked, 3)
    assert "one of Junior, Senior, Manager" in output(*asked, "Boss")
    assert "needs only Audit at level Manager" in output(*asked, "Junior")
    folder = pea.report(named.path, tmp_path / "all")
    assert "<td>Senior</td>" in (folder / "plan.html").read_text()
    assert openpyxl.load_workbook(folder / "plan.xlsx")["Shortfall"]["D2"].value == "Senior"
    tables = pd.read_csv(folder / "plan.csv"), pd.read_csv(named.path / "instance/needs.csv")
    for table in *tables, pea.shortfall(named.path), named.assignment:
        assert table.level.dtype.kind == "i"


def test_names_that_are_numbers_do_not_change_the_stored_levels(tmp_path):
    pea.write_instance(firm := small_firm(level_names=["2", "1"]), tmp_path / "firm")
    assert pea.read_instance(tmp_path / "firm").levels.tolist() == firm.levels.tolist()


def test_a_result_without_the_names_can_be_resumed_with_them(compiled, tmp_path):
    options = {"iterations": 100, "workers": 1, "out": tmp_path / "out"}
    pea.solve(small_firm(), **options)
    firm = small_firm(level_names=["A", "B"], probability=[0.5, 1])
    assert pea.solve(firm, runs=2, resume=True, **options).summary.runs == 2


def test_the_gap_and_the_colours_are_the_same_everywhere(named, tmp_path):
    gap = "2.01%"
    result = result_of(
        named.instance, named.plan.bookings(named.instance), bound=named.score / 0.979999
    )
    page = pea.report(result, tmp_path / "plan.html").read_text()
    book = openpyxl.load_workbook(pea.report(result, tmp_path / "plan.xlsx"))
    assert all(gap in text for text in (page, repr(result), result._repr_html_()))
    assert (book["Summary"]["B5"].value, book["Summary"]["B5"].number_format) == (0.0201, "0.00%")
    assert f".e1 {{ background: {colour(1)}; }}" in page
    assert book["Plan"]["F5"].fill.fgColor.rgb[2:].lower() == colour(1)[1:]
    assert views.firm(named.instance)["engagements"][1]["colour"] == colour(1)


def test_hours_add_up_by_person_engagement_and_week_and_each_has_a_page(tmp_path):
    firm = random_firm(1, span=70)
    result = result_of(firm, random_bookings(firm, 1))
    folder, rows = pea.report(result, tmp_path), result.assignment
    mondays = pd.to_datetime(rows.date).dt.to_period("W").dt.start_time.astype(str)
    sums = rows.groupby(["employee", "engagement", mondays]).hours.sum()
    hours = pd.read_csv(folder / "hours.csv").set_index(["employee", "engagement", "week"]).hours
    assert hours.to_dict() == pytest.approx(sums[sums > 0].to_dict())
    own = (folder / "people/P0.html").read_text()
    assert (own.count("<tr><td>"), "P1" in own) == (firm.calendar.weeks, False)
    assert len(list((folder / "engagements").iterdir())) == len(firm.engagements)
    page = (folder / "plan.html").read_text()
    assert page.count('class="own"') == len(firm.employees) + len(firm.engagements)
    assert page.count('<th title="') == firm.calendar.days


def test_short_names_tell_engagements_apart():
    names = ["Raven Pharma", "Rowan Paper", "Elm", "elm", "Client 017", "Case 17", "00017", "-"]
    assert short_names(names) == ["RP", "Ro", "El", "em", "C17", "C1", "17", "-"]
    alike = short_names([f"Audit {number}" for number in range(3000)])
    assert len(set(alike)) == 3000


def test_the_printed_grid_names_each_engagement_of_a_shared_day(compiled_for_practices, tmp_path):
    firm = practice_of(history=["employee engagement", ["Pia", "Alder"], ["Pia", "Birch"]])
    page = pea.report(solved(firm), tmp_path / "plan.html").read_text()
    assert set(re.findall(r'<div class="e\d" [^>]*>([^<]*)', page)) == {"Al 3", "Bi 3"}
    assert re.findall(r"<strong>(..)</strong> (\w+)</span>", page) == [
        ("Al", "Alder"),
        ("Bi", "Birch"),
    ]


def test_halves_are_rounded_as_in_a_spreadsheet(tmp_path):
    assert [rounded(each, ",.0f") for each in (4.5, 118.5, -2.5, 2.49)] == ["5", "119", "-3", "2"]
    assert shown(pd.Series([0.25, 0.35], name="hours")) == ["0.3", "0.4"]
    result = result_of(small_firm([(0, 0, 2, 44.25)]), [[0] * 5, [NONE] * 5])
    page = pea.report(result, tmp_path / "plan.html").read_text()
    cell = openpyxl.load_workbook(pea.report(result, tmp_path / "plan.xlsx"))["Summary"]["B7"]
    assert "<dt>Hours missing</dt><dd>4.3</dd>" in page
    assert (cell.value, cell.number_format) == (4.25, "#,##0.0")


def three_weeks(engagement="Nord"):
    """From Wednesday 24 March. The second week ends in April."""
    firm = small_firm().replace(
        engagements=(engagement, "Süd"),
        calendar=Calendar(date(2027, 3, 24), date(2027, 4, 9)),
        absent=np.zeros((2, 13), bool),
        pinned=np.full((2, 13), NONE),
    )
    return result_of(firm, [[0] + [NONE] * 12] * 2)


def test_a_week_in_two_months_has_both_on_the_page_and_in_reports(tmp_path):
    result = three_weeks()
    months = [week["months"] for week in views.firm(result.instance)["weeks"]]
    assert months == ["Mar 2027", "Mar/Apr 2027", "Apr 2027"]
    assert "Week 13, Mar/Apr 2027" in pea.report(result, tmp_path / "plan.html").read_text()


def test_the_workbooks_grid_prints_whole_weeks_at_full_size(tmp_path):
    result = three_weeks(engagement="Northern Harbour Holdings")
    sheet = openpyxl.load_workbook(pea.report(result, tmp_path / "plan.xlsx"))["Plan"]
    assert [sheet.cell(3, each.id + 1).value.day for each in sheet.col_breaks.brk] == [29, 5]
    assert sheet.page_setup.scale in (None, 100)
    assert (sheet["B4"].alignment.wrap_text, sheet.row_dimensions[4].height) == (True, 27)


def test_the_demand_chart_has_dates_and_a_full_list_is_not_called_the_largest(tmp_path):
    page = pea.report(three_weeks(), tmp_path / "plan.html").read_text()
    assert re.findall("<small>(.*?)</small>", page) == ["22 Mar", "29 Mar", "5 Apr"]
    assert "<span>40</span><span>20</span><span>0</span>" in page
    assert "Each unmet need" in page and "largest of" not in page
