"""Exports and forms with codes, unused parts and unfinished rows. Their advice is followed."""

import re

import pytest

from parallel_ea import check_instance
from tests.formats.tables import write_firm

NEED = "engagement,week,skill,level,hours"


def with_status(heading, *cells):
    return f"{NEED},{heading}\n" + "".join(f"Acme,2027-01-04,Audit,3,5,{c}\n" for c in cells)


@pytest.mark.parametrize(
    ("heading", "cells", "hours"),
    [("Status", (0, 2, 3), 15), ("Status", (0, 1, 1), 10), ("Active", (0, 1, 2), 10)],
)
def test_a_status_of_0_means_no_unless_it_is_one_of_several_codes(heading, cells, hours, tmp_path):
    found = check_instance(write_firm(tmp_path, needs=with_status(heading, *cells)))
    assert found.instance.hours_in_demand == hours
    assert ("codes of unknown meaning" in found.warnings[0]) == (hours == 15)


def test_a_filter_says_what_the_codes_mean(tmp_path):
    needs, settings = with_status("Status", 0, 2, 3), "tables.needs.drop.Status = [3]"
    found = check_instance(write_firm(tmp_path, needs=needs, settings=settings))
    assert found.instance.hours_in_demand == 10
    assert not any("codes" in warning for warning in found.warnings)


def test_an_empty_column_may_repeat_a_heading(tmp_path):
    absences = "Name,From,To,From,To\nAda,2027-01-04,2027-01-05,,"
    assert check_instance(write_firm(tmp_path, absences=absences)).instance.absent.sum() == 2
    absences = "Name,From,To,From,To\nAda,,,2027-01-04,2027-01-05"
    assert "two columns" in check_instance(write_firm(tmp_path, absences=absences)).problems[0]


@pytest.mark.parametrize(
    ("tables", "hours", "days"),
    [
        ({"needs": f"{NEED}\nAcme,2027-01-04,Audit,3,8\nBolt,,Tax,2,"}, 8, 0),
        (
            {
                "needs": "Project,Start Date,End Date,skill,level,FTE\n"
                "Acme,2027-01-04,2027-01-05,Audit,3,1\nBolt,,,Tax,2,"
            },
            16,
            0,
        ),
        ({"absences": "Name,From,To,Note\nAda,2027-01-04,2027-01-05,\nBen,,,none"}, 27.5, 2),
    ],
)
def test_rows_without_dates_are_refused_with_a_filter_that_works(tables, hours, days, tmp_path):
    [problem] = check_instance(write_firm(tmp_path, **tables)).problems
    assert "row 3: there are no dates" in problem
    settings = re.search(r"tables\..*\]", problem)[0]
    firm = check_instance(write_firm(tmp_path, **tables, settings=settings)).instance
    assert (firm.hours_in_demand, firm.absent.sum()) == (hours, days)


def test_no_filter_is_advised_that_would_take_other_rows(tmp_path):
    absences = "Name,From,To,Date\nAda,2027-01-04,2027-01-05,\nAda,,,2027-01-07\nBen,,,"
    [problem] = check_instance(write_firm(tmp_path, absences=absences)).problems
    assert problem.endswith("row 4: there are no dates; fill them in or delete the row")


def test_hours_in_several_columns_are_all_named(tmp_path):
    needs = "engagement,week,skill,level,Desk hours,Site hours\nAcme,2027-01-04,Audit,3,8,4"
    [problem] = check_instance(write_firm(tmp_path, needs=needs)).problems
    assert "several columns have hours: 'Desk hours', 'Site hours'" in problem
    settings = 'tables.needs.columns.hours = "Site hours"'
    found = check_instance(write_firm(tmp_path, needs=needs, settings=settings))
    assert found.instance.hours_in_demand == 4


def test_a_suggested_mapping_says_that_a_bare_name_is_a_guess(tmp_path):
    export = "Name,Customer,Week,Hours\nAda,Acme,2027-01-04,8"
    found = check_instance(write_firm(tmp_path, needs=None, export=export))
    assert 'columns.engagement = "Name"  # a guess; or "Customer"' in found.mapping
