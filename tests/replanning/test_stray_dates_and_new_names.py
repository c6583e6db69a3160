"""Slips of a weekly routine that must cost no hours."""

import pandas as pd
import pytest

import parallel_ea as pea
from tests.replanning.office import (
    booked,
    hours_of,
    office,
    replanned,
    solved,
    table,
    totals,
    worked,
)
from tests.solving import Watcher

pytestmark = pytest.mark.usefixtures("compiled")
TABLES, OLD = office((40,) * 5), booked("Ada", range(33))


def sheets(days, hours=7, who="Ada", where="Nord"):
    return worked(*((who, n, where, hours) for n in days if n % 7 < 5))


@pytest.mark.parametrize("stray", [1, -300])
def test_a_stray_date_erases_no_earlier_timesheets(stray):
    old = replanned(TABLES, OLD, 14, actuals=sheets(range(14)))
    with pytest.raises(pea.InputError, match=r"without a row of Ada.* erase \d+ hours"):
        replanned(TABLES, old, 21, actuals=sheets([stray, *range(14, 21)]))


def test_a_row_of_no_hours_empties_a_week_of_timesheets():
    old = replanned(TABLES, OLD, 14, actuals=sheets(range(14)))
    again = pd.concat([sheets([0], 0), sheets(range(7, 21))])
    assert totals(replanned(TABLES, old, 21, actuals=again), end=21) == {"Ada": 70}


@pytest.mark.parametrize(
    ("days", "said"),
    [
        ([0, 14], "The old plan's 40 hours there were not worked"),
        ([-300, 0], "before the calendar"),
    ],
)
def test_empty_weeks_and_early_dates_get_a_warning(days, said):
    watcher = Watcher()
    replanned(TABLES, OLD, 21, actuals=sheets(days), listener=watcher)
    assert watcher.heard(said)


def numbered(person, client):
    tables = office((40, 40), (person,))
    tables["employees"]["Personnel number"] = "0017"
    tables["engagements"] = pd.DataFrame({"engagement": [client], "Project code": ["P-4"]})
    tables["needs"]["engagement"] = client
    return tables


def test_a_new_name_with_the_old_number_keeps_past_and_bookings(tmp_path):
    old = solved(numbered("Ada Berg", "Nord"))
    old = replanned(numbered("Ada Berg", "Nord"), old, 2, actuals=sheets([0, 1], 9, "17", "P-4"))
    actuals = sheets([2], 6, "17", "P-4")
    new = replanned(numbered("Ada Kern", "Nord AG"), old, 7, actuals=actuals, change_cost=1e6)
    expected = {("Ada Kern", n, "Nord AG"): hours for (_, n, _), hours in hours_of(old).items()}
    assert hours_of(new) == expected | {("Ada Kern", 2, "Nord AG"): 6}
    assert (new.instance.employees, new.summary.replan["dropped"]) == (("Ada Kern",), [])
    rows = pd.read_csv(pea.report(new, tmp_path) / "hours.csv", dtype=str)
    assert rows.iloc[0, -2:].tolist() == ["0017", "P-4"]


def test_a_table_cannot_tell_the_needs_of_an_engagement_that_has_gone():
    watcher, tables = Watcher(), TABLES | {"engagements": table("engagement", ["Nord"])}
    replanned(tables, booked("Ada", range(5), where="Ost"), 7, listener=watcher)
    assert watcher.heard("the tables lack Ost")
