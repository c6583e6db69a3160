import numpy as np
import pytest
from hypothesis import given, settings

from parallel_ea.errors import InputError
from parallel_ea.exact.mip import SOLVERS
from parallel_ea.exact.mip.solve import solve_mip
from parallel_ea.model.arrays import NONE
from parallel_ea.model.bans import DatedBans
from parallel_ea.model.needs import Needs
from tests.brute_force import best_score, score_of
from tests.firms import random_firm
from tests.search.runs import firms


@pytest.mark.parametrize("solver", SOLVERS)
@settings(max_examples=5)
@given(firms((2, 2, 2), (1, 1, 9), (1, 2, 5), skills=1))
def test_optimum_is_that_of_brute_force(solver, instance):
    outcome = solve_mip(instance, solver=solver)
    best = best_score(instance)
    assert outcome.status == "optimal"
    assert score_of(instance, outcome.bookings) == pytest.approx(best, abs=1e-4)
    assert outcome.bound == pytest.approx(best, abs=1e-4)


@settings(max_examples=15)
@given(firms((3, 2, 12), (1, 3, 24)))
def test_objective_is_the_score(instance):
    outcome = solve_mip(instance)
    assert outcome.status == "optimal"
    assert outcome.bound == pytest.approx(score_of(instance, outcome.bookings), abs=1e-3)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("factor", [1e-5, 1e6])
def test_the_size_of_the_weights_does_not_matter(solver, factor):
    instance = random_firm(1, employees=3, engagements=3, span=10)
    weights = {name: factor * weight for name, weight in vars(instance.weights).items()}
    outcome = solve_mip(instance.replace(weights=weights), solver=solver)
    assert outcome.bound / factor == pytest.approx(solve_mip(instance).bound, rel=1e-4)


def test_a_week_without_needs_is_bridged_when_that_closes_a_gap():
    instance = random_firm(1, employees=1, engagements=1, span=21, skills=1)
    last = instance.calendar.weeks - 1
    instance = instance.replace(
        weights={"travel": 0, "continuity": 1, "team_size": 0},
        levels=np.array([[1]]),
        dated_bans=DatedBans(),
        absent=np.zeros_like(instance.absent),
        pinned=np.full_like(instance.pinned, NONE),
        needs=Needs.of([0, last], [0, 0], [0, 0], [1, 1], [60, 60]),
    )
    assert (solve_mip(instance).bookings == 0).all()


def test_nothing_to_decide_is_optimal():
    instance = random_firm(0)
    instance = instance.replace(
        absent=np.ones_like(instance.absent), pinned=np.full_like(instance.pinned, NONE)
    )
    outcome = solve_mip(instance)
    assert (outcome.status, outcome.bound) == ("optimal", 0)
    assert (outcome.bookings == NONE).all()


@pytest.mark.parametrize("solver", SOLVERS)
def test_plans_and_true_bounds_are_reported_on_the_way(solver):
    instance, heard = random_firm(2, employees=3, engagements=3, span=10), []
    best = solve_mip(instance, solver=solver, report=heard.append)
    scores = {score_of(instance, step.bookings) for step in heard if step.status == "feasible"}
    assert len(scores) > 1
    assert max(scores) == pytest.approx(best.bound, abs=1e-3)
    assert max(step.bound or 0 for step in heard) > best.bound


def test_a_model_beyond_memory_is_refused_with_its_size():
    with pytest.raises(InputError, match=r"about [\d,]+ variables and [\d,]+ constraints"):
        solve_mip(random_firm(0), memory=1000)
