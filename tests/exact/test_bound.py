import numpy as np
import pytest

from parallel_ea.exact.bound import compute_bound
from parallel_ea.exact.mip.solve import solve_mip
from parallel_ea.model.arrays import NONE
from parallel_ea.model.instance import Pairs
from parallel_ea.model.needs import Needs
from parallel_ea.search.searcher import Searcher
from parallel_ea.search.spec import RunSpec
from tests.brute_force import best_score, score_of
from tests.firms import random_bookings, random_firm

pytestmark = pytest.mark.usefixtures("compiled")


@pytest.mark.parametrize("seed", range(100, 112))
def test_it_is_never_below_brute_force(seed):
    employees, span = [(1, 6), (2, 3), (3, 2)][seed % 3]
    instance = random_firm(seed, employees, engagements=2, span=span)
    assert compute_bound(instance).value >= best_score(instance)


@pytest.mark.parametrize("seed", range(16))
def test_it_is_never_below_the_mip(seed):
    instance = random_firm(seed, employees=3, engagements=3, span=17)
    optimum = solve_mip(instance, seconds=60)
    assert optimum.status == "optimal"
    for rounds in 1, 15, 200:
        assert compute_bound(instance, rounds=rounds).value >= score_of(instance, optimum.bookings)


@pytest.mark.parametrize("seed", range(40))
def test_it_is_exact_for_one_pair(seed):
    """Nothing is relaxed then, so this checks the chain itself, over gaps, holidays and pins."""
    instance = random_firm(seed, employees=1, engagements=1, span=70)
    weeks = np.flatnonzero(np.random.default_rng(seed).random(instance.calendar.weeks) < 0.6)
    zeros = np.zeros_like(weeks)
    instance = instance.replace(
        needs=Needs.of(weeks, zeros, zeros, zeros, hours=(weeks % 4 + 1) * 9.5),
        levels=np.zeros((1, 3), int),
        regular_hours=np.array([7.125]) if seed % 5 == 0 else instance.regular_hours,
        max_hours=np.array([9.0]),
    )
    found = Searcher(instance).run(RunSpec(seed, iterations=60_000)).score
    assert found <= compute_bound(instance, rounds=600).value <= found + 0.004 * abs(found) + 2


def test_it_is_exact_when_every_day_is_pinned():
    instance = random_firm(2).replace(bans=Pairs())
    pinned = np.where(instance.absent, NONE, random_bookings(instance, 0).clip(0))
    instance = instance.replace(pinned=pinned)
    score = score_of(instance, pinned.astype(np.int16))
    assert score <= compute_bound(instance, rounds=600).value <= score + 0.005 * abs(score)


def test_it_is_close_and_its_candidates_help(small_firm):
    bound = compute_bound(small_firm)
    spec = RunSpec(0, iterations=30_000)
    guided = Searcher(small_firm, candidates=bound.candidates).run(spec).score
    assert 0.95 * bound.value < guided < bound.value
    assert guided > Searcher(small_firm).run(spec).score


def test_a_fixed_number_of_rounds_repeats(small_firm):
    first, second = (compute_bound(small_firm, rounds=30) for _ in range(2))
    assert (first.value, first.rounds) == (second.value, 30)
    assert (first.candidates.tickets == second.candidates.tickets).all()


def test_stopped_at_once_it_claims_nothing(small_firm):
    bound = compute_bound(small_firm, keep_going=lambda: False)
    assert (bound.value, bound.candidates) == (None, None)
