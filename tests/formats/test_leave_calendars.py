"""Leave calendars with a header of several rows, a legend, or marks that cannot be read."""

from datetime import date

import numpy as np
import pytest

from parallel_ea import check_instance
from tests.formats.tables import save_xlsx, write_firm

NEEDS = "engagement,week,skill,level,hours\nAcme,2026-12-28,Audit,3,8\nAcme,2027-01-04,Audit,3,8"
DAYS = [["Name", 30, 31, 4, 5], ["Ada", "x", "", "", "x"], ["Ben", "", "", "x"]]
AWAY = {("Ada", date(2026, 12, 30)), ("Ada", date(2027, 1, 5)), ("Ben", date(2027, 1, 4))}


def checked(folder, rows, merged=(), file="Leave", **tables):
    save_xlsx({"Days": rows}, folder / f"{file}.xlsx", [("Days", *area) for area in merged])
    return check_instance(write_firm(folder, needs=NEEDS, **tables))


def away(found):
    assert found.problems == []
    firm = found.instance
    return {
        (firm.employees[who], firm.calendar.dates[day].item())
        for who, day in np.argwhere(firm.absent)
    }


def test_years_above_the_months_date_the_days(tmp_path):
    rows = [["", 2026, 2026, 2027, 2027], ["", "December", "", "January"], *DAYS]
    assert away(checked(tmp_path, rows)) == AWAY


@pytest.mark.parametrize("merged", [(), [(0, 1, 3, 1), (0, 4, 3, 4)]])
def test_years_between_the_months_date_the_days(merged, tmp_path):
    rows = [
        ["", 2026, "December", "December", 2027, "January", "January"],
        ["Name", "", 30, 31, "", 4, 5],
        ["Ada", "", "x", "", "", "", "x"],
        ["Ben", "", "", "", "", "x"],
    ]
    assert away(checked(tmp_path, rows, merged)) == AWAY


def test_a_figure_above_the_header_is_not_a_year(tmp_path):
    rows = [["Hours a year", 2080], ["", "December", "", "January"], *DAYS]
    rows = [rows[0], *([row[0], "", *row[1:]] for row in rows[1:])]
    assert away(checked(tmp_path, rows, settings="calendar.start = 2026-12-28")) == AWAY


def test_one_year_over_the_turn_of_the_year_leaves_it_to_the_calendar(tmp_path):
    rows = [["", 2026], ["", "December", "", "January"], [*DAYS[0], 6], *DAYS[1:]]
    assert away(checked(tmp_path, rows, settings="calendar.start = 2026-12-28")) == AWAY


def test_a_total_does_not_date_the_months_after_it(tmp_path):
    needs = "engagement,skill,level,2026,Jan,Feb\nAcme,Audit,3,90,8,8"
    found = check_instance(write_firm(tmp_path, needs=needs, settings="calendar.start=2027-01-01"))
    assert any("'Jan' is taken for 2027-01" in note for note in found.notes)


def test_a_calendar_without_marks_gets_a_warning(tmp_path):
    found = checked(tmp_path, [["Name", date(2027, 1, 4), date(2027, 1, 5)], ["Ada"], ["Ben"]])
    assert away(found) == set()
    assert "Colours are not read" in found.warnings[0]


@pytest.mark.parametrize("days", [range(1, 32), [date(2027, 1, day) for day in range(4, 9)]])
def test_a_calendar_of_another_name_gets_a_warning(days, tmp_path):
    found = checked(tmp_path, [["", *days], ["Ada", "x"], ["Ben", "", "x"]], file="Overview")
    assert "Overview.xlsx is not read; if it is absences" in found.warnings[0]


def test_a_legend_that_is_taken_for_the_header_leads_to_the_setting(tmp_path):
    rows = [["", 2026, 2026, 2027, 2027], ["", "Dec", "", "Jan"], ["Crew", *DAYS[0][1:]]]
    rows += [*DAYS[1:], [], ["Approved"]]
    assert "tables.absences.header_row" in checked(tmp_path, rows).problems[0]
    settings = '[tables.absences]\nheader_row = 3\ncolumns.employee = "Crew"'
    assert away(checked(tmp_path, rows, settings=settings)) == AWAY
