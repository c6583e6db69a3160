"""A replan moves no hours without need."""

from datetime import date

import numpy as np
import pytest

import parallel_ea as pea
from parallel_ea.formats.results.writer import write_result
from parallel_ea.model.arrays import NONE
from parallel_ea.model.baseline import Baseline
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.hours import best_hours
from parallel_ea.model.old_hours import with_old_hours
from parallel_ea.model.plan import Plan
from parallel_ea.model.practice.staffing import Practice
from parallel_ea.model.score import count_objectives
from parallel_ea.model.windows import Windows
from parallel_ea.runner.carry_over import possible_rows
from tests.analysis.plans import small_firm
from tests.firms import random_bookings, random_firm
from tests.solving import assert_sound

QUICK = {"iterations": 20_000, "workers": 1, "no_bound": True}


def rows_of(result):
    return set(result.assignment.itertuples(index=False))


def at_no_cost(firm, plan, old):
    return Practice(firm, Baseline(plan, np.zeros_like(firm.absent), 0, old))


def test_hours_that_are_as_good_as_any_stay(compiled):
    firm = small_firm([(0, 0, 2, 50)])
    bare = Plan.of_grid(firm, np.zeros((2, 5), np.int16))
    hours = np.array([1.0, 2, 3, 4, 5, 8, 8, 8, 8, 3])
    kinds = np.zeros(10, int), np.full(10, 2)
    old = write_result(None, firm, Plan(bare.employee, bare.date, bare.engagement, *kinds, hours))
    new = pea.replan(firm, old, "2027-01-04", change_cost=1e6, **QUICK)
    assert rows_of(new) == rows_of(old)


@pytest.mark.parametrize("seed", range(12))
def test_old_hours_cost_no_score_and_break_no_rule(seed):
    before, rng = random_firm(seed), np.random.default_rng(seed)
    bookings = random_bookings(before, seed)
    old = best_hours(before, bookings)
    shorter = rng.choice([1, 1, 0.7], (2, len(before.employees)))
    firm = before.replace(
        regular_hours=before.regular_hours * shorter[0], max_hours=before.max_hours * shorter[1]
    )
    bookings[(rng.random(bookings.shape) < 0.1) & (firm.pinned == NONE)] = NONE
    best = best_hours(firm, bookings)
    plan = with_old_hours(at_no_cost(firm, best, possible_rows(firm, old)), best)
    assert broken_constraints(firm, plan) == []
    assert plan.bookings(firm).tolist() == bookings.tolist()
    scores = [firm.weights.score(count_objectives(firm, each)) for each in (plan, best)]
    assert scores[0] == pytest.approx(scores[1], abs=1e-4)


def test_only_the_weeks_of_changed_bookings_get_other_hours(small_firm):
    old, absent = pea.solve(small_firm, iterations=200_000, workers=1), small_firm.absent.copy()
    absent[0, 20:25] = True
    new = pea.replan(
        small_firm.replace(absent=absent), old, small_firm.calendar.mondays[4], **QUICK
    )
    changed = pea.diff(old, new).bookings
    week = small_firm.calendar.week_of
    cells = {
        (int(week(row.date)), name)
        for row in changed.itertuples()
        for name in (row.before, row.after)
    }
    moved = {(int(week(row.date)), row.engagement) for row in rows_of(old) ^ rows_of(new)}
    assert moved and moved <= cells


@pytest.mark.parametrize("seed", range(2))
def test_a_practice_keeps_its_hours_on_their_days(compiled_for_practices, seed):
    firm = pea.generate_practice(12, 6, seed=seed)
    old = pea.solve(firm, **QUICK)
    new = pea.replan(firm, old, "2027-01-13", change_cost=1e6, **QUICK)
    assert_sound(new)
    assert rows_of(new) == rows_of(old)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("is_practice", [False, True])
def test_an_illness_on_thursday_is_not_covered_on_monday(
    compiled_for_practices, small_firm, is_practice, seed
):
    firm = pea.generate_practice(12, 6, seed=seed) if is_practice else small_firm
    firm = firm.replace(weights={"overtime": 0.1}, pinned=np.full_like(firm.pinned, NONE))
    old, thursday = pea.solve(firm, seed=seed, **QUICK), firm.calendar.first_day[3] + 3
    absent, since = firm.absent.copy(), firm.calendar.dates[thursday]
    absent[::2, thursday : thursday + 2] = True
    new = pea.replan(firm.replace(absent=absent), old, str(since), **QUICK)
    assert broken_constraints(new.instance, new.plan) == []
    was, now = ({row for row in rows_of(each) if row.date < since} for each in (old, new))
    assert was == now
    assert new.score < old.score


def test_the_hours_of_a_window_keep_their_weeks():
    calendar = Calendar(date(2027, 1, 4), date(2027, 1, 15))
    firm = small_firm([(0, 0, 2, 0)]).replace(
        calendar=calendar,
        absent=np.zeros((2, 10), bool),
        pinned=np.full((2, 10), NONE),
        hourly=[True, True],
        windows=Windows.of([0], [calendar.start], [calendar.end], [0], [2], [8.5]),
    )
    none, levels = np.zeros(2, int), np.full(2, 2)
    old = Plan(none, calendar.dates[[0, 5]], none, none, levels, np.array([8, 0.5]))
    assert with_old_hours(at_no_cost(firm, old, old), old).hours.tolist() == [8, 0.5]
