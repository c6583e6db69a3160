from datetime import date

import numpy as np
import pytest
from hypothesis import given

import parallel_ea as pea
from parallel_ea.model.arrays import NONE, hundredths
from parallel_ea.model.bans import DatedBans
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.hours import best_hours
from parallel_ea.model.instance import Instance, Mismatch, Pairs, Travel
from parallel_ea.model.needs import Needs
from parallel_ea.model.objectives import Objectives, Weights
from parallel_ea.model.plan import Plan
from parallel_ea.model.score import count_objectives, daily_hours
from tests.strategies import booked_firms

CALENDAR = Calendar(date(2027, 1, 4), date(2027, 1, 22), holidays=(date(2027, 1, 6),))
FIRM = Instance(
    employees=("Ada", "Bo"),
    engagements=("Bank", "Mill"),
    skills=("Audit", "Tax"),
    calendar=CALENDAR,
    regular_hours=np.array([8, 7.6]),
    max_hours=np.array([10, 9.5]),
    levels=np.array([[3, NONE], [1, 2]]),
    priority=np.array([2, 1.0]),
    needs=Needs.of([0, 0, 2], [0, 1, 0], [0, 1, 0], [3, 1, 4], [19, 30, 8]),
    absent=np.zeros((2, 14), bool),
    pinned=np.full((2, 14), NONE),
    travel=Travel(("Ulm",), ("Hof",), np.array([0, NONE]), np.array([0, NONE]), np.array([[50.0]])),
    history=Pairs.of([0], [0]),
)


def plan_of(*rows):
    employee, day, engagement, skill, level, hours = map(np.array, zip(*rows, strict=True))
    return Plan(employee, CALENDAR.dates[day], engagement, skill, level, hours.astype(float))


def test_objectives_of_a_plan_counted_by_hand():
    plan = plan_of(
        (0, 0, 0, 0, 3, 10),
        (0, 3, 0, 0, 3, 9),
        (0, 11, 0, 0, 4, 8),
        (1, 1, 1, 1, 1, 8),
        (1, 2, 1, NONE, NONE, 0),
    )
    expected = Objectives(
        familiarity=27,
        team_size=2,
        continuity=(5 + 2 + 5) + 5,
        travel=150,
        coverage=27 * 2 + 8,
        mismatch=8 + 8,
        overtime=3.4,
        cost=27 * 40 + 8 * 25,
    )
    assert broken_constraints(FIRM, plan) == []
    assert count_objectives(FIRM.replace(cost=[40, 25]), plan) == pytest.approx(expected)
    assert Weights().score(expected) == pytest.approx(54 - 20 - 34 - 3 + 620 - 32 - 13.6)


def on_day_zero(value, other):
    grid = np.full((2, 14), other)
    grid[0, 0] = value
    return grid


@pytest.mark.parametrize(
    ("changes", "rows", "sentence"),
    [
        ({}, [(0, 0, 0, 0, 3, 10), (0, 1, 0, 0, 3, 9.01)], "Bank gets 19.01 hours of Audit"),
        ({}, [(0, 0, 0, 0, 2, 1)], "Bank needs no Audit at level 2"),
        ({"absent": on_day_zero(True, False)}, [(0, 0, 0, 0, 3, 1)], "while absent"),
        ({}, [(1, 0, 0, 0, 3, 1), (1, 0, 1, 1, 1, 1)], "more than one engagement"),
        ({}, [(1, 0, 1, 1, 1, 9.51)], "above their limit of 9.5"),
        ({}, [(0, 0, 1, 1, 1, 1)], "Tax without that skill"),
        ({"pinned": on_day_zero(1, NONE)}, [(0, 0, 0, 0, 3, 1)], "Ada is pinned to Mill"),
        ({"bans": Pairs.of([0], [0])}, [(0, 0, 0, 0, 3, 1)], "Ada is banned from Bank"),
        ({"mismatch": Mismatch(max_under=1)}, [(1, 0, 0, 0, 3, 1)], "too far below level 3"),
        ({"mismatch": Mismatch(max_over=0)}, [(1, 0, 1, 1, 1, 1)], "too far above level 1"),
        (
            {"dated_bans": DatedBans.of([0], [0], ["2027-01-05"], [None])},
            [(0, 0, 0, 0, 3, 1), (0, 1, 0, 0, 3, 1)],
            "Ada is banned from Bank on 2027-01-05",
        ),
    ],
)
def test_each_broken_constraint_is_named(changes, rows, sentence):
    [found] = broken_constraints(FIRM.replace(**changes), plan_of(*rows))
    assert sentence in found


def test_hours_round_down_to_hundredths():
    assert hundredths([9.375, 0.29, 7.6, 0.009]).tolist() == [937, 29, 760, 0]


def test_a_week_may_have_no_work_days():
    calendar = Calendar(date(2027, 1, 9), date(2027, 1, 19), holidays=(date(2027, 1, 18),))
    assert np.diff(calendar.first_day).tolist() == [0, 5, 1]


def test_an_even_spread_gives_its_remainder_to_the_earliest_days():
    bookings = np.full((2, 14), NONE, np.int16)
    bookings[0, :3] = 0
    assert best_hours(FIRM, bookings).hours.tolist() == [6.34, 6.33, 6.33]


@given(booked_firms())
def test_best_hours_are_valid_and_even(booked):
    instance, bookings = booked
    plan = best_hours(instance, bookings)
    assert broken_constraints(instance, plan) == []
    assert (plan.bookings(instance) == bookings).all()
    hours, week = daily_hours(instance, plan), instance.calendar.week_of_day
    for employee, day in np.argwhere(bookings != NONE):
        alike = (week == week[day]) & (bookings[employee] == bookings[employee, day])
        assert np.ptp(hours[employee, alike]) < 1  # a day may take a tiny row from each neighbour


@pytest.mark.parametrize("value", [-1, float("nan"), float("inf"), "7", True])
def test_a_bad_weight_is_refused_by_name(value):
    with pytest.raises(pea.InputError, match="weight overtime"):
        FIRM.replace(weights={"overtime": value})
