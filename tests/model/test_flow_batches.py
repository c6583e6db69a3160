from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given

from parallel_ea import generate
from parallel_ea.model import flow_batches, hours
from parallel_ea.model.arrays import NONE
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.final_hours import final_hours
from parallel_ea.model.plan import Plan
from parallel_ea.model.score import count_objectives
from tests.strategies import booked_firms

NEVER = 10**9


def score_with(fewest_crews, instance, bookings):
    with patch.object(flow_batches, "FEWEST_CREWS", fewest_crews):
        plan = hours.best_hours(instance, bookings)
    assert broken_constraints(instance, plan) == []
    assert (plan.bookings(instance) == bookings).all()
    return instance.weights.score(count_objectives(instance, plan))


def crowded(instance, crew):
    """Everyone is booked on the first few engagements of each week."""
    needs, rng = instance.needs, np.random.default_rng(0)
    first = np.searchsorted(needs.cell_week, instance.calendar.week_of_day)
    cells = first + rng.integers(len(instance.employees) // crew, size=instance.absent.shape)
    bookings = needs.cell_engagement.take(cells, mode="clip")
    return np.where(instance.absent, NONE, bookings).astype(np.int16)


@given(booked_firms(employees=7, engagements=2, skills=3))
def test_batches_earn_what_or_tools_earns(booked):
    expected = score_with(NEVER, *booked)
    with patch.object(flow_batches, "solve_flows", side_effect=AssertionError):
        assert score_with(1, *booked) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("weights", [{}, {"overtime": 0}, {"mismatch": 2.000001}])
@pytest.mark.parametrize("crew", [2, 9])
def test_so_do_large_crews_and_fine_weights(weights, crew):
    firm = generate(employees=60, engagements=100, weeks=12).replace(weights=weights)
    bookings = crowded(firm, crew)
    expected = score_with(NEVER, firm, bookings)
    for fewest_crews in 1, 5:
        assert score_with(fewest_crews, firm, bookings) == pytest.approx(expected, abs=1e-6)


def test_rows_that_are_held_to_a_skill_serve_no_other():
    firm = generate(employees=60, engagements=100, weeks=12)
    booked = Plan.of_grid(firm, bookings := crowded(firm, 9))
    skills = np.random.default_rng(1).integers(NONE, 3, bookings.shape)
    skills[:, 30:] = NONE
    plan = final_hours(firm, booked, held=skills[bookings != NONE])
    assert broken_constraints(firm, plan) == []
    assert (plan.bookings(firm) == bookings).all()
    work = plan.rows(plan.hours > 0)
    held = skills[work.employee, firm.calendar.day_of(work.date)]
    assert (held != NONE).any() and (work.skill == held)[held != NONE].all()
