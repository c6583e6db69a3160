import csv
import subprocess
import sys
from datetime import date, datetime
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pytest
from icalendar import Calendar

import parallel_ea as pea
from parallel_ea.analysis.report import earlier, page, sheets, workbook
from parallel_ea.formats.plan_reader import read_plan
from parallel_ea.model.arrays import NONE
from parallel_ea.model.needs import Needs
from parallel_ea.model.objectives import OBJECTIVES
from tests.analysis.plans import random_result, result_of, small_firm
from tests.firms import random_bookings, random_firm

pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported")

PEOPLE = ("=A1", "../../up", "00017", "CON", "<b>Zoë</b>", "..\\..\\UP", "@sum")
ENGAGEMENTS = ("<script>x</script>", "=1+1", "1E3", "<r>a</r>", '-Süd, "Ost"', "2027-01-04")


@pytest.fixture(scope="module")
def result():
    instance = random_firm(4, len(PEOPLE), len(ENGAGEMENTS))
    instance = instance.replace(employees=PEOPLE, engagements=ENGAGEMENTS, skills=("+a", "b", "c"))
    return result_of(instance, random_bookings(instance, 4))


@pytest.fixture(scope="module")
def handout(result, tmp_path_factory):
    return pea.report(result, tmp_path_factory.mktemp("report") / "handout")


def bookings_in(result, file):
    return read_plan(result.instance, file).bookings(result.instance).tolist()


@pytest.mark.servers
@pytest.mark.libreoffice
def test_a_workbook_saved_by_libreoffice_reads_back(result, handout, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to"]
    for kind in "xlsx", "ods":
        subprocess.run(
            [*convert, kind, handout / "plan.xlsx"], cwd=tmp_path, check=True, capture_output=True
        )
    for file in handout / "plan.xlsx", tmp_path / "plan.xlsx", tmp_path / "plan.ods":
        assert bookings_in(result, file) == result.plan.bookings(result.instance).tolist()


def test_an_edited_grid_is_scored_and_compared(tmp_path):
    result = result_of(small_firm(), [[0] * 5, [NONE] * 5])
    book = openpyxl.load_workbook(pea.report(result, tmp_path / "plan.xlsx"))
    book["Plan"]["F4"], book["Plan"]["F5"] = None, "Nord"
    book.save(tmp_path / "edited.xlsx")
    assert pea.score(result.instance, tmp_path / "edited.xlsx").score == result.score - 20
    assert pea.diff(result, tmp_path / "edited.xlsx").bookings["employee"].tolist() == [
        "Ada",
        "Bob",
    ]


def test_a_workbook_has_real_dates_frozen_headers_and_no_formulas(result, handout):
    book = openpyxl.load_workbook(handout / "plan.xlsx")
    assert book.sheetnames == [
        "Summary", "Plan", "Teams", "Coverage", "Budget", "Weeks", "Utilisation", "Shortfall",
        "Mismatches", "Hours", "Decisions", "Load", "Daily hours", "For replans",
    ]  # fmt: skip
    assert all(sheet.freeze_panes for sheet in book.worksheets[1:])
    assert isinstance(book["Plan"]["B3"].value, datetime)
    assert isinstance(book["Teams"]["C2"].value, datetime)
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    assert [cell.value for cell in book["Coverage"]["A"][1:]] == list(ENGAGEMENTS)
    assert book["Summary"]["B4"].value == pytest.approx(result.score)


def test_the_tables_add_up(result, handout):
    def total(table, column):
        with (handout / f"{table}.csv").open(encoding="utf-8-sig") as file:
            return pytest.approx(sum(float(row[column]) for row in csv.DictReader(file)))

    hours = result.plan.hours.sum()
    assert total("teams", "hours") == total("utilisation", "hours") == hours
    assert total("coverage", "served") == total("weeks", "served") == hours
    missing = result.instance.needs.hundredths.sum() / 100 - hours
    assert total("shortfall", "missing") == total("coverage", "missing") == missing
    assert total("weeks", "overtime") == result.objectives["overtime"]
    assert total("objectives", "points") == result.score


def test_the_objectives_are_worded_by_their_table(handout):
    with (handout / "objectives.csv").open(encoding="utf-8-sig") as file:
        meanings = {row["objective"]: row["meaning"] for row in csv.DictReader(file)}
    assert meanings == {name: objective.weight_help for name, objective in OBJECTIVES.items()}


def test_csv_holds_no_formula_and_reads_back(result, handout):
    with (handout / "plan.csv").open(encoding="utf-8-sig") as file:
        assert not [cell for row in csv.reader(file) for cell in row if cell[:1] in tuple("=+-@")]
    assert (
        bookings_in(result, handout / "plan.csv") == result.plan.bookings(result.instance).tolist()
    )
    assert pea.score(result.instance, handout / "plan.csv").score == pytest.approx(result.score)


def test_the_page_shows_names_as_text_and_fetches_nothing(handout):
    tags, attributes, texts = set(), set(), set()

    class Reader(HTMLParser):
        def handle_starttag(self, tag, attrs):
            tags.add(tag)
            attributes.update(name for name, value in attrs if not value.startswith("#"))

        def handle_data(self, data):
            texts.add(data)

    Reader().feed((handout / "plan.html").read_text("utf-8"))
    assert not tags & {"script", "b", "r", "link", "img"}
    assert not attributes & {"src", "href"}
    assert texts >= {*PEOPLE, *ENGAGEMENTS}


def test_each_person_has_a_calendar_of_their_days(result, handout):
    found = {}
    for file in (handout / "calendars").iterdir():
        calendar = Calendar.from_ical(file.read_bytes())
        found[str(calendar["x-wr-calname"])] = {
            (day, str(event["summary"]))
            for event in calendar.walk("vevent")
            for day in np.arange(event.start, event.end, dtype="datetime64[D]").tolist()
        }
    rows = result.assignment.groupby("employee")
    assert found == {who: set(zip(r["date"], r["engagement"], strict=True)) for who, r in rows}
    assert {file.stem for file in (handout / "calendars").iterdir()} == {
        "A1", "up", "00017", "CON (2)", "b-Zoë-b", "UP (2)", "sum"
    }  # fmt: skip
    assert [path.name for path in handout.parent.iterdir()] == ["handout"]


def test_a_stretch_of_days_is_one_event(tmp_path):
    folder = pea.report(result_of(small_firm(), [[0, 0, 0, NONE, 1]] * 2), tmp_path / "days.ics")
    events = Calendar.from_ical((folder / "Ada.ics").read_bytes()).walk("vevent")
    assert [(event.start, event.end) for event in events] == [
        (date(2027, 1, 4), date(2027, 1, 7)),
        (date(2027, 1, 8), date(2027, 1, 9)),
    ]


@pytest.mark.parametrize("needs", [Needs.of([], [], [], [], []), small_firm().needs])
def test_an_empty_plan_has_a_report(needs, tmp_path):
    result = result_of(small_firm().replace(needs=needs), [[NONE] * 5] * 2)
    assert bookings_in(result, pea.report(result, tmp_path) / "plan.xlsx") == [[NONE] * 5] * 2


@pytest.mark.parametrize(("out", "cause"), [("a.pdf", "ends in"), ("file/a.csv", "cannot write")])
def test_a_bad_place_is_refused(out, cause, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(pea.InputError, match=cause):
        pea.report(random_result(0), tmp_path / out)


def sheets_in(file):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(file)}


def test_a_workbook_written_row_by_row_is_the_same(result, handout, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "CELLS_IN_MEMORY", 0)
    monkeypatch.setattr(sheets, "ROWS_AT_ONCE", 4)
    file = pea.report(result, tmp_path / "plan.xlsx")
    assert sheets_in(file) == sheets_in(handout / "plan.xlsx")
    assert bookings_in(result, file) == result.plan.bookings(result.instance).tolist()


def test_a_table_too_long_for_excel_goes_on_in_more_sheets(result, handout, tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "EXCEL_ROWS", 10)
    file = pea.report(result, tmp_path / "plan.xlsx")
    header, *rows = sheets_in(handout / "plan.xlsx")["Teams"]
    parts = [rows for name, rows in sheets_in(file).items() if name.startswith("Teams")]
    assert len(parts) > 1
    assert {part[0] for part in parts} == {header}
    assert max(map(len, parts)) == 10
    assert [row for part in parts for row in part[1:]] == rows
    assert earlier.is_workbook(file.read_bytes())
    assert bookings_in(result, file) == result.plan.bookings(result.instance).tolist()


@pytest.mark.parametrize("limit", ["EXCEL_ROWS", "EXCEL_COLUMNS"])
def test_a_grid_too_large_for_excel_is_refused(limit, result, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, limit, 9)
    with pytest.raises(pea.InputError, match=r"a grid of 7 people .* too large for Excel"):
        pea.report(result, tmp_path / "plan.xlsx")
    assert not list(tmp_path.iterdir())


def test_a_page_too_large_says_what_it_leaves_out(result, handout, tmp_path, monkeypatch):
    assert "The first" not in (handout / "plan.html").read_text("utf-8")
    monkeypatch.setattr(page, "MOST_DAYS", 10)
    monkeypatch.setattr(page, "MOST_ROWS", 10)
    text = pea.report(result, tmp_path / "plan.html").read_text("utf-8")
    assert "The first 1 of 7 people" in text
    assert ('href="#person-0"' in text, "person-1" in text) == (True, False)
    assert "The first 2 of " in text


def test_csv_written_in_parts_is_the_same(result, handout, tmp_path, monkeypatch):
    monkeypatch.setattr(sys.modules["parallel_ea.analysis.report"], "ROWS_AT_ONCE", 7)
    file = pea.report(result, tmp_path / "plan.csv")
    assert file.read_bytes() == (handout / "plan.csv").read_bytes()
