"""Of equally good hours, a plan has those that people can work by."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.hours import best_hours
from parallel_ea.model.needs import Needs
from parallel_ea.model.score import count_objectives, daily_hours
from tests.firms import firm_with_a_gap


def plan_for(hours, days, **changes):
    """One week with needs at several levels, which all earn the same."""
    firm = firm_with_a_gap(people=len(days))
    needs = Needs.of(*np.zeros((3, len(hours)), int), np.arange(len(hours)), hours)
    firm = firm.replace(needs=needs, weights={"mismatch": 0}, **changes)
    plan = best_hours(firm, np.where(np.arange(11) < np.c_[days], 0, -1).astype(np.int16))
    assert broken_constraints(firm, plan) == []
    return firm, plan


@pytest.mark.parametrize(
    ("hours", "days", "rows"),
    [
        ([6.5, 3.5], [3], [3.34, 3.16, 3.5]),
        ([8.02, 7.98], [2], [1, 7, 6.98, 1.02]),
        ([8.02], [1, 1], [1, 7.02]),
        ([9.9, 6], [1], [4, 6]),
        ([8], [1, 1], [1, 7]),
        ([0.02], [1], [0.02]),
    ],
)
def test_tiny_rows_and_empty_days_go_where_that_costs_nothing(hours, days, rows):
    assert sorted(plan_for(hours, days)[1].hours) == pytest.approx(sorted(rows))


def test_a_tiny_row_stays_where_any_other_plan_is_worse():
    firm, plan = plan_for([8.02], [1, 1], cost=[0, 1])
    cheap_first = best_hours(firm.replace(weights={"cost": 1}), plan.bookings(firm))
    assert cheap_first.hours.tolist() == [8, 0.02]


def test_a_day_that_must_be_empty_is_a_pinned_one():
    pinned = np.full((1, 11), -1)
    pinned[0, 0] = 0
    assert plan_for([0.02], [3], pinned=pinned)[1].hours.tolist() == [0, 0.01, 0.01]


@given(st.lists(st.integers(100, 1700), min_size=1, max_size=5), st.integers(1, 5))
@example([100, 100], 5)
def test_laying_hours_out_on_days_makes_no_tiny_row_and_no_overtime(hundredths, days):
    firm, plan = plan_for(np.array(hundredths) / 100, [days])
    worked = min(sum(hundredths) / 100, 10 * days)
    assert plan.hours.sum() == pytest.approx(worked)
    assert count_objectives(firm, plan).overtime == pytest.approx(max(0, worked - 8 * days))
    assert np.ptp(daily_hours(firm, plan)[0, :days]) < 1
    assert plan.hours.min() >= min(0.25, np.floor(100 * worked / days) / 100)
