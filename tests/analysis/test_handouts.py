"""What is handed on: the firm's own words, hours for a time system, and one look."""

import re

import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner

import parallel_ea as pea
from parallel_ea.cli import cli
from parallel_ea.formats.colours import colour
from parallel_ea.web import views
from tests.analysis.plans import result_of, small_firm
from tests.firms import random_bookings, random_firm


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
