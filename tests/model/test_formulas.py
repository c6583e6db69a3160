"""Each use of the formulas agrees with the score, and the score with the objectives in words."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given

from parallel_ea.model.arrays import NONE
from parallel_ea.model.costs import Costs
from parallel_ea.model.flow import Members, solve_flows
from parallel_ea.model.formulas import FORMULAS, OF_WORK, Per, counted_per
from parallel_ea.model.hours import best_hours, work_of_plan
from parallel_ea.model.objectives import OBJECTIVES, PENALTY
from parallel_ea.model.rates import hourly_rates, overtime_costs
from parallel_ea.model.score import (
    count_bookings,
    count_objectives,
    daily_hours,
    need_of_rows,
    with_work,
)
from tests.strategies import booked_firms


def test_each_entry_has_a_formula_and_each_formula_an_entry():
    assert set(FORMULAS) == set(OBJECTIVES)


def test_extra_hours_are_never_rewarded():
    """The flow would then fill them before the regular hours."""
    assert {OBJECTIVES[name].sign for name in counted_per(Per.EXTRA_HOUR)} == {PENALTY}


def test_the_first_columns_of_work_are_those_that_the_search_fills():
    assert list(OF_WORK)[:4] == ["familiarity", "coverage", "mismatch", "overtime"]


def counted_row_by_row(instance, plan):
    """The paper's seven objectives."""
    amounts, hours_on = Counter(), Counter()
    days = instance.calendar.day_of(plan.date)
    known = set(zip(instance.history.employee, instance.history.engagement, strict=True))
    rows = plan.employee, days, plan.engagement, plan.skill, plan.level, plan.hours
    for who, day, where, skill, level, hours in zip(*rows, strict=True):
        hours_on[who, day] += hours
        amounts["familiarity"] += hours * ((who, where) in known)
        amounts["coverage"] += hours * instance.priority[where]
        above = instance.levels[who, skill] - level
        steps = [0, *(instance.mismatch.over if above > 0 else instance.mismatch.under)]
        amounts["mismatch"] += hours * steps[min(abs(above), len(steps) - 1)]
    booked, travel = set(zip(*rows[:3], strict=True)), instance.travel
    return dict(amounts) | {
        "team_size": len({(who, where) for who, _, where in booked}),
        "continuity": len(
            {(who, day - back, where) for who, day, where in booked for back in range(1, 6)}
            - booked
        ),
        "travel": sum(
            travel.distances[travel.home[who], travel.site[where]]
            for who, _, where in booked
            if NONE not in (travel.home[who], travel.site[where])
        ),
        "overtime": sum(
            max(hours - instance.regular_hours[who], 0) for (who, _), hours in hours_on.items()
        ),
    }


def points_for_hours(instance, plan):
    amounts = count_objectives(instance, plan)
    return sum(instance.weights.signed(name) * getattr(amounts, name) for name in OF_WORK)


@given(booked_firms())
def test_the_amounts_equal_a_count_row_by_row(booked):
    plan = best_hours(*booked)
    expected, found = counted_row_by_row(booked[0], plan), count_objectives(booked[0], plan)
    assert {name: getattr(found, name) for name in expected} == pytest.approx(expected, abs=1e-6)


@given(booked_firms())
def test_the_work_of_the_cells_adds_up_to_the_plans(booked):
    instance, bookings = booked
    employee, day = np.nonzero(bookings != NONE)
    of_bookings = count_bookings(instance, employee, day, bookings[employee, day])
    expected = count_objectives(instance, best_hours(instance, bookings))
    assert with_work(
        of_bookings, work_of_plan(instance, best_hours(instance, bookings))
    ) == pytest.approx(expected)


@given(booked_firms())
def test_the_rates_add_up_to_the_points_for_hours(booked):
    instance, plan = booked[0], best_hours(*booked)
    work = plan.rows(plan.hours > 0)
    earned = work.hours @ hourly_rates(instance, work.employee, need_of_rows(instance, work))
    extra = np.maximum(daily_hours(instance, plan) - instance.regular_hours[:, None], 0)
    earned -= extra.sum(axis=1) @ overtime_costs(instance)
    assert earned == pytest.approx(points_for_hours(instance, plan), abs=1e-6)


@given(booked_firms())
def test_the_flow_earns_the_points_for_hours(booked):
    instance, bookings = booked
    employee, day = np.nonzero(bookings != NONE)
    cell = instance.needs.cell_of(instance.calendar.week_of_day[day], bookings[employee, day])
    members, days = np.unique(
        np.array([cell, employee])[:, cell != NONE], axis=1, return_counts=True
    )
    costs = Costs.of(instance)
    earned = solve_flows(costs, Members(*members, days)).earned.sum() / costs.scale
    assert earned == pytest.approx(points_for_hours(instance, best_hours(*booked)), abs=1e-6)
