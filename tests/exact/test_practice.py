"""A practice's MIP, bound and search, against the plain recount and each other."""

from itertools import product

import numpy as np
import pytest

from parallel_ea.compiled.firm import CompiledFirm
from parallel_ea.exact.bound.compute import compute_bound
from parallel_ea.exact.bound.links.compute import epoch_bounds
from parallel_ea.exact.bound.links.effort import LinkEffort
from parallel_ea.exact.mip.solve import solve_mip
from parallel_ea.generator import generate_practice
from parallel_ea.model.arrays import NONE
from parallel_ea.model.baseline import Changes
from parallel_ea.model.plan import Plan, pinned_bookings
from parallel_ea.model.practice.flow import best_joint_hours
from parallel_ea.model.practice.staffing import Practice
from parallel_ea.model.rates import ideal_score
from parallel_ea.search.searcher import Searcher
from parallel_ea.search.spec import RunSpec
from tests.practices import random_practice, random_replan, valid_score

pytestmark = pytest.mark.usefixtures("compiled_for_practices")


def best_found(practice, keep_idle, start=None, seeds=(0, 1, 2)):
    searcher = Searcher(CompiledFirm.of_practice(practice, keep_idle), start)
    outcomes = (searcher.run(RunSpec(seed, iterations=15_000)) for seed in seeds)
    return max(
        practice.net_score_of(each.objectives, Changes(each.changes.number)) for each in outcomes
    )


@pytest.mark.parametrize("seed", range(21))
def test_the_search_reaches_the_optimum_of_the_mip_and_the_bound_is_above_it(seed):
    firm = random_practice(seed, employees=3, engagements=2, span=12)
    outcome = solve_mip(firm)
    best = valid_score(firm, outcome.plan)
    assert outcome.status == "optimal" and outcome.bound == pytest.approx(best, abs=1e-3)
    # The hardest of these is solved by one run in five.
    found = (best_found(Practice(firm), True, seeds=[seed]) for seed in range(30))
    assert next((each for each in found if each > best - 1e-3), None) == pytest.approx(
        best, abs=1e-3
    )
    rough, close = (compute_bound(CompiledFirm.of(firm), rounds=n).value for n in (2, 400))
    second = min(
        epoch_bounds(CompiledFirm.of(firm), 20, LinkEffort(*[(14, 2000), (1, 2)][seed % 2]))
    )
    assert min(rough, close, second) >= best - 1e-6
    assert close <= best + 0.1 * abs(best) + 10


@pytest.mark.parametrize("seed", range(7))
def test_the_mip_has_the_best_of_all_bookings(seed):
    firm = random_practice(seed + 7, employees=2, engagements=2, span=2)
    choices, dates = [], firm.calendar.dates
    for who, day in np.argwhere(~firm.absent & (firm.pinned == NONE)):
        each = [[(who, dates[day], at)] for at in (0, 1) if not firm.is_banned(who, at, dates[day])]
        choices.append([[], *each, *([each[0] + each[1]] if firm.hourly[who] and each[1:] else [])])
    best = -np.inf
    for chosen in product(*choices):
        plan, rows = (
            Plan.of_grid(firm, pinned_bookings(firm)),
            [row for day in chosen for row in day],
        )
        plan = plan.joined(Plan.bare(*map(np.array, zip(*rows, strict=True)))) if rows else plan
        best = max(best, valid_score(firm, best_joint_hours(firm, plan)))
    assert solve_mip(firm).bound == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("seed", range(28))
def test_the_bound_is_above_the_best_plan_found_also_in_a_replan(seed):
    firm, keep_idle = random_practice(seed), seed % 4 == 0
    practice, start = random_replan(firm, seed) if seed % 2 else Practice(firm), None
    if practice.baseline:
        start = practice.without_idle(practice.staffing_of(practice.baseline.plan))
    found = best_found(practice, keep_idle, start)
    compiled = CompiledFirm.of_practice(practice, keep_idle)
    bound = compute_bound(compiled, rounds=300).value
    assert found - 1e-6 <= min(epoch_bounds(compiled, 12, LinkEffort()))
    assert found - 1e-6 <= bound <= found + 0.1 * firm.hours_in_demand * firm.weights.coverage


def test_a_bound_that_is_stopped_at_once_proves_nothing():
    firm = CompiledFirm.of(random_practice(6))
    assert compute_bound(firm, keep_going=lambda: False).value is None


def test_no_bound_is_above_the_trivial_one():
    firm = generate_practice(employees=60, weeks=8)
    assert compute_bound(CompiledFirm.of(firm), rounds=1).value <= ideal_score(firm) * (1 + 1e-9)
