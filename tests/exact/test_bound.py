import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parallel_ea.exact.bound import compute_bound
from parallel_ea.exact.mip.solve import solve_mip
from parallel_ea.model.arrays import NONE
from parallel_ea.model.instance import Pairs
from parallel_ea.model.needs import Needs
from parallel_ea.search.searcher import Searcher
from parallel_ea.search.spec import RunSpec
from tests.brute_force import best_score, score_of
from tests.firms import random_bookings, random_firm
from tests.search.runs import firms, seeds

pytestmark = pytest.mark.usefixtures("compiled")


@settings(max_examples=12)
@given(firms((1, 2, 6), (2, 2, 3), (3, 2, 2)))
def test_it_is_never_below_brute_force(instance):
    assert compute_bound(instance).value >= best_score(instance)


@settings(max_examples=16)
@given(firms((3, 2, 12), (1, 3, 24)))
def test_it_is_never_below_the_mip(instance):
    optimum = solve_mip(instance)
    assert optimum.status == "optimal"
    for rounds in 1, 15, 200:
        assert compute_bound(instance, rounds=rounds).value >= score_of(instance, optimum.bookings)


@settings(max_examples=30)
@given(firms((1, 1, 70)), seeds, st.sampled_from([8, 7.6, 4, 7.125]))
def test_it_is_exact_for_one_pair(instance, seed, regular_hours):
    """Nothing is relaxed then, so this checks the chain itself, over gaps, holidays and pins."""
    weeks = np.flatnonzero(np.random.default_rng(seed).random(instance.calendar.weeks) < 0.6)
    zeros = np.zeros_like(weeks)
    instance = instance.replace(
        needs=Needs.of(weeks, zeros, zeros, zeros, hours=(weeks % 4 + 1) * 9.5),
        levels=np.zeros((1, 3), int),
        regular_hours=np.array([regular_hours], float),
        max_hours=np.array([9.0]),
    )
    found = Searcher(instance).run(RunSpec(seed, iterations=60_000)).score
    # The bound allows for regular hours that are not whole hundredths.
    lost_hours = round(regular_hours * 100, 6) % 1 / 100 * instance.calendar.days
    slack = 0.004 * abs(found) + 2 + instance.weights.overtime * lost_hours
    assert found <= compute_bound(instance, rounds=600).value <= found + slack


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
    assert (first.candidates.slots == second.candidates.slots).all()


def test_stopped_at_once_it_claims_nothing(small_firm):
    bound = compute_bound(small_firm, keep_going=lambda: False)
    assert (bound.value, bound.candidates) == (None, None)
