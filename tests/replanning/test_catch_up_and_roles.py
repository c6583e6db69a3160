"""Missed hours go into the weeks ahead, and so does the work of a holder who is away."""

import pandas as pd
import pytest
from click.testing import CliRunner

import parallel_ea as pea
from parallel_ea.cli import cli
from tests.replanning.office import (
    away,
    booked,
    day,
    office,
    replanned,
    solved,
    table,
    totals,
    worked,
)

pytestmark = pytest.mark.usefixtures("compiled_for_practices")
OLD = booked("Ada", range(26), 6)
ILL = office((30,) * 4, absences=away(("Ada", 1, 2)))
WINDOWS = "engagement start end skill level hours"


def windows_of(result):
    windows = result.instance.windows
    return [*zip(*(c.tolist() for c in (windows.start, windows.end, windows.hours)), strict=True)]


def test_missed_hours_stay_unserved_unless_they_are_caught_up():
    assert totals(replanned(ILL, OLD, 7), 7) == {"Ada": 90}
    new = replanned(ILL, OLD, 7, catch_up=2)
    assert windows_of(new) == [(day(7), day(20), 12)]
    assert new.instance.needs.hundredths.tolist() == [1800, 3000, 3000, 3000]
    assert (totals(new, 7, 21), new.summary.covered) == ({"Ada": 72}, 1)
    assert new.summary.replan["caught_up"] == 12


def test_half_an_hour_is_caught_up_too():
    sheets = worked(*(("Ada", n, "Nord", 5.9) for n in range(5)))
    assert replanned(office((30,) * 4), OLD, 7, actuals=sheets, catch_up=1).summary.covered == 1


def test_they_join_a_window_of_the_same_work_and_an_expired_one_goes_on():
    rows = ("Nord", day(0), day(4), "Audit", 2, 5), ("Nord", day(14), day(25), "Audit", 2, 3)
    new = replanned(ILL | {"windows": table(WINDOWS, *rows)}, OLD, 7, catch_up=2)
    assert windows_of(new) == [(day(14), day(25), 3 + 5 + 12)]


@pytest.mark.parametrize("on_its_own_tables", [False, True])
@pytest.mark.parametrize("again", [None, 2])
def test_a_later_replan_keeps_a_catch_up_and_makes_it_only_once(again, on_its_own_tables):
    first = replanned(ILL, OLD, 7, catch_up=2)
    for since in 14, 21:
        first = replanned(first if on_its_own_tables else ILL, first, since, catch_up=again)
        assert totals(first) == {"Ada": 120} and first.summary.covered == 1
    assert pea.score(pea.read_instance(ILL, warn=None), first).score == first.score


def partners(booking="hour", roles=(("Nord", "Audit", 2, None, None, None),), **changes):
    employees = table("employee booking", *((name, booking) for name in ("Ada", "Bob", "Cem")))
    roles = table("engagement skill level employee start end", *roles)
    tables = office((8,) * 5, ("Ada", "Bob", "Cem"), employees=employees, roles=roles)
    return tables | {"history": table("employee engagement", ("Bob", "Nord"))} | changes


HELD = booked("Ada", range(3, 33, 7))


def by_week(result):
    return [*map(" ".join, (totals(result, first, first + 7) for first in range(0, 35, 7)))]


@pytest.mark.parametrize("booking", ["hour", "day"])
def test_a_role_stays_with_its_holder_though_another_fits_better(booking):
    assert by_week(replanned(partners(booking), HELD, 7, change_cost=0)) == ["Ada"] * 5
    assert by_week(replanned(partners(booking), HELD, 0, change_cost=0)) == ["Bob"] * 5


@pytest.mark.parametrize("named", [None, "Ada"])
@pytest.mark.parametrize("engagement", ["Nord", None])
@pytest.mark.parametrize("booking", ["hour", "day"])
def test_it_is_handed_over_for_the_weeks_of_an_illness(booking, engagement, named, tmp_path):
    role = engagement, "Audit", 2, named, None, None
    tables = partners(booking, [role], absences=away(("Ada", 14, 25)))
    new = replanned(tables, HELD, 7, out=tmp_path / "new")
    assert by_week(new) == ["Ada", "Ada", "Bob", "Bob", "Ada"]
    assert new.summary.changes == (1 if booking == "hour" else 3)
    [hand_over] = new.summary.replan["hand_overs"]
    assert [hand_over[key] for key in ("employee", "start", "end")] == [
        "Ada",
        str(day(14)),
        str(day(27)),
    ]
    assert pea.score(new.path, new.assignment).broken == []  # the stored rows allow it
    assert pea.score(pea.read_instance(tables, warn=None), new).broken == []
    for since in 14, 21, 28:
        new = replanned(tables, new, since)
        assert by_week(new) == ["Ada", "Ada", "Bob", "Bob", "Ada"] and new.summary.changes == 0


def test_a_stand_in_who_falls_ill_gets_a_stand_in():
    first = replanned(partners(absences=away(("Ada", 14, 25))), HELD, 7)
    new = replanned(partners(absences=away(("Ada", 14, 25), ("Bob", 21, 25))), first, 14)
    assert by_week(new) == ["Ada", "Ada", "Bob", "Cem", "Ada"]


@pytest.mark.parametrize("since", [7, 9])
def test_a_leavers_role_goes_to_one_colleague(since):
    old = pd.concat([booked("Ada", range(0, 33, 7), 4), booked("Ada", range(3, 33, 7), 4)])
    tables = partners()
    tables |= {name: tables[name][1:] for name in ("employees", "skills")}
    new = replanned(tables, old, since)
    assert totals(new, since) == {"Bob": 32 if since == 7 else 28} and new.summary.covered == 1
    assert by_week(replanned(tables, new, 21, change_cost=0)) == by_week(new)


def test_a_role_that_nobody_can_take_is_shown_as_vacant(tmp_path):
    tables = partners(absences=away(*((name, 7, 40) for name in ("Ada", "Bob", "Cem"))))
    first = replanned(tables, HELD, 7)
    for new in first, replanned(tables, first, 14, out=tmp_path / "new"):
        assert pea.role_holders(new)["employee"].fillna("").tolist() == ["Ada", ""]
    assert "Nobody holds 1 of 2" in CliRunner().invoke(cli, ["shortfall", str(new.path)]).stdout


def test_a_holiday_that_the_old_plan_knew_of_hands_nothing_over():
    tables = partners(
        roles=[("Nord", "Audit", 2, "Ada", None, None)], absences=away(("Ada", 14, 18))
    )
    other = [("Nord", day(14), "Audit", 1, 8)]
    tables["needs"] = pd.concat([tables["needs"], table(" ".join(tables["needs"]), *other)])
    new = replanned(tables, solved(tables), 7)
    assert new.summary.changes == 0 and "hand_overs" not in new.summary.replan


@pytest.mark.parametrize("taker", ["Cem", None])
def test_a_hand_over_on_a_wednesday_holds_from_that_day(taker):
    rows = ("Nord", "Audit", 2, "Ada", None, day(8)), ("Nord", "Audit", 2, taker, day(9), None)
    old = pd.concat([booked("Ada", range(0, 33, 7), 4), booked("Ada", range(3, 33, 7), 4)])
    new = replanned(partners(roles=rows), old, 9, change_cost=0)
    assert (totals(new, end=9), totals(new, 9)) == ({"Ada": 12}, {taker or "Bob": 28})
    assert totals(replanned(partners(roles=rows), new, 14), 9) == {taker or "Bob": 28}


def test_a_hand_over_in_the_tables_costs_one_change_and_lists_the_old_visits():
    rows = ("Nord", "Audit", 2, "Ada", None, day(8)), ("Nord", "Audit", 2, "Cem", day(9), None)
    tables = partners(roles=rows, needs=office((2,) * 5)["needs"])
    new = replanned(tables, booked("Ada", range(3, 33, 7), 2), 9)
    assert (totals(new, 9), new.summary.changes) == ({"Cem": 8}, 1)
    (dropped,) = new.summary.replan["dropped"]
    assert (dropped["employee"], dropped["cause"]) == ("Ada", "role of another")
    assert len(dropped["dates"]) == 4


def test_later_replans_still_say_who_held_a_role_when():
    tables = partners(absences=away(("Ada", 7, 18)))
    later = replanned(tables, replanned(tables, HELD, 7), 28)
    turns = pea.role_holders(later)
    assert turns["employee"].tolist() == ["Ada", "Bob", "Ada"]
    assert turns["served"].tolist() == [8, 16, 16]


def test_the_command_says_who_takes_a_role(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pea.write_instance(partners(absences=away(("Ada", 14, 25))), "firm")
    HELD.to_csv("old.csv", index=False)
    worked(("Ada", 3, "Nord", 6)).to_csv("hours.csv", index=False)
    line = "replan firm old.csv --from 2027-01-11 --actuals hours.csv --catch-up 1 --only Nord"
    ran = CliRunner().invoke(cli, f"{line} --iterations 10000 --workers 1".split())
    assert (
        "Ada on Nord, Audit at level 2, 2027-01-18 to 2027-01-31: handed over to Bob" in ran.stdout
    )
    assert "Moved 2 missed hours" in ran.stdout and ran.exit_code == 0
