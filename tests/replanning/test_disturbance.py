"""A replan tells as few people as it can, and `only` keeps it from the others."""

import numpy as np
import pandas as pd
import pytest

import parallel_ea as pea
from parallel_ea.model.arrays import NONE
from parallel_ea.model.constraints import broken_constraints
from tests.replanning.office import (
    away,
    booked,
    day,
    hours_of,
    office,
    replanned,
    solved,
    table,
    totals,
)

pytestmark = pytest.mark.usefixtures("compiled_for_practices")
KINDS = pytest.mark.parametrize("booking", ["day", "hour"])


def staff(booking, people=("Ada", "Bob"), **columns):
    return table("employee", *zip(people)).assign(booking=booking, **columns)


@KINDS
def test_hours_move_between_people_only_for_a_real_gain(booking):
    old = pd.concat([booked(name, range(5), 4) for name in ("Ada", "Bob")])
    tables = office(
        [40], employees=staff(booking), history=table("employee engagement", ("Bob", "Nord"))
    )
    assert hours_of(replanned(tables, old, 0)) == hours_of(old)
    assert totals(replanned(tables, old, 0, change_cost=0)) == {"Bob": 40}
    assert totals(replanned(tables, old, 0, weight={"familiarity": 12}, change_cost=20))["Bob"] > 39


@KINDS
def test_the_cost_of_hours_follows_the_cost_of_a_change(booking):
    old, tables = booked("Ada", range(5), 6), office([35], employees=staff(booking))
    assert totals(replanned(tables, old, 0)) == {"Ada": 35}
    assert totals(replanned(tables, old, 0, change_cost=1e6)) == {"Ada": 30}


def test_a_free_colleague_covers_a_single_day_at_another_level():
    skills = table("employee skill level", ("Ada", "Audit", 2), ("Bob", "Audit", 3))
    tables = office(
        [40], employees=staff("day", max_hours=8), skills=skills, absences=away(("Ada", 4, 4))
    )
    assert totals(replanned(tables, booked("Ada", range(5)), 2)) == {"Ada": 32, "Bob": 8}


@KINDS
@pytest.mark.parametrize("told", ["Bob", "Cem"])
def test_of_two_colleagues_the_one_who_is_told_anyway_stands_in(booking, told):
    people = "Ada", "Bob", "Cem"
    tables = office((8, 16), people, employees=staff(booking, people))
    tables["absences"] = away(("Ada", 0, 4), (told, 7, 11))
    old = pd.concat([booked("Ada", [4]), booked("Bob", [7]), booked("Cem", [7])])
    tables["needs"].loc[1, "hours"] = 8
    new = replanned(tables, old, 0, weight={"continuity": 0, "team_size": 0})
    assert totals(new, end=7) == {told: 8}


@KINDS
def test_a_new_job_of_one_day_is_staffed(booking):
    needs = ("Nord", day(0), "Audit", 2, 50), ("Süd", day(0), "Audit", 2, 8)
    tables = office(
        [0], employees=staff(booking), needs=table("engagement week skill level hours", *needs)
    )
    assert totals(replanned(tables, booked("Ada", range(5), 10), 0)) == {"Ada": 50, "Bob": 8}


def test_a_large_job_goes_to_few_people():
    """With no cost for a member, only that of telling them keeps ten people from a day each."""
    people = [f"P{n}" for n in range(10)]
    history = table("employee engagement", *((name, "Nord") for name in people[2:]))
    absences = away(
        *((name, n, n) for name in people[2:] for n in range(5) if n != int(name[1]) % 5)
    )
    tables = office([64], people, history=history, absences=absences)
    old, weight = booked("P0", [0], where="Süd"), {"continuity": 0, "team_size": 0}
    assert len(totals(replanned(tables, old, 0, weight=weight, change_cost=0))) == 8
    assert set(totals(replanned(tables, old, 0, weight=weight))) == {"P0", "P1"}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kinds", [["engagement"], ["employee"], ["engagement", "employee"]])
def test_only_what_is_named_changes(kinds, seed):
    firm = (
        pea.generate_practice(12, 6, seed=seed) if seed % 2 else pea.generate(8, 5, 6, 3, seed=seed)
    )
    old = solved(firm, iterations=200, no_bound=True)
    busiest = {kind: old.assignment[kind].value_counts().index[:4].tolist() for kind in kinds}
    how = {"strategy": "cooperative", "runs": 3} if seed > 1 else {"keep_idle": True}
    new = replanned(firm, old, 9, only=[*np.ravel([*busiest.values()])], change_cost=0, **how)
    moved = pd.DataFrame(
        set(old.assignment.itertuples(index=False)) ^ set(new.assignment.itertuples(index=False))
    )
    assert all(moved[kind].isin(names).all() for kind, names in busiest.items())
    assert broken_constraints(new.instance, new.plan) == []
    assert old.score < new.score <= new.bound
    assert new.score == pytest.approx(new.runs.score.max())


def test_what_has_become_impossible_goes_also_outside_of_only():
    tables = office(
        (20, 40), absences=away(("Ada", 8, 8)), pins=table("employee engagement start end")
    )
    new = replanned(tables, booked("Ada", range(12)), 0, only="Süd")
    assert totals(new) == {"Ada": 20 + 32}
    assert (new.plan.bookings(new.instance)[1] == NONE).all()


@pytest.mark.parametrize(
    ("only", "cause"),
    [("Süd", "limited by --only"), ("Cem", "limited by --only"), ("nord", "cost of change")],
)
def test_shortfall_says_what_only_has_left_out(only, cause):
    tables = office([40], ("Ada", "Bob", "Cem"), absences=away(("Ada", 0, 4), ("Cem", 0, 4)))
    new = replanned(tables, booked("Ada", range(5)), 0, only=only, change_cost=1e6)
    assert pea.shortfall(new)["cause"].tolist() == [cause]
