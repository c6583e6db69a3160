"""The bound's second stage."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parallel_ea.exact.bound.links.effort import LinkEffort
from parallel_ea.exact.bound.links.solver import LinkSolver
from parallel_ea.exact.bound.links.tightening import Tightening
from parallel_ea.exact.mip.solve import solve_mip
from parallel_ea.generator import generate
from parallel_ea.search.spec import RunSpec
from tests.brute_force import best_score, score_of
from tests.firms import baseline_of, random_baseline, random_bookings, random_firm
from tests.search.runs import bound_of, epochs_of, firms, searcher_of, seeds, solving

pytestmark = pytest.mark.usefixtures("compiled")

# With few places, some who want a link have none. With few nodes, searches are cut short.
efforts = st.sampled_from(
    [LinkEffort(places, nodes) for places in (14, 2, 1) for nodes in (2000, 5, 2, 1)]
)


@settings(max_examples=12)
@given(firms((1, 2, 6), (2, 2, 3), (3, 2, 2)), efforts)
def test_no_epoch_is_below_brute_force(instance, effort):
    assert min(epochs_of(instance, 15, effort)) >= best_score(instance)


@pytest.mark.slow
@settings(max_examples=24)
@given(firms((3, 2, 12), (1, 3, 24), (6, 2, 5)), efforts)
def test_no_epoch_is_below_the_mip(instance, effort):
    optimum = solve_mip(instance)
    assert optimum.status == "optimal"
    assert min(epochs_of(instance, 20, effort)) >= score_of(instance, optimum.bookings)


@pytest.mark.slow
@settings(max_examples=20)
@given(firms((1, 2, 7), (2, 2, 3), (1, 1, 11)), seeds, st.sampled_from([20, 0.37, 0, 300]))
def test_both_stages_bound_a_replan_closely_and_never_below_brute_force(instance, seed, cost):
    baseline = random_baseline(instance, seed, cost)
    best = best_score(instance, baseline)
    first = bound_of(instance, baseline=baseline).value
    second = min(epochs_of(instance, 30, LinkEffort(), baseline))
    assert best <= min(first, second) <= best + 0.01 * abs(best) + 3


def test_a_replan_with_no_day_left_is_bounded_by_its_past():
    instance = random_firm(0, 2, 2, 5)
    baseline = baseline_of(instance, random_bookings(instance, 0), instance.calendar.days, 5)
    bounds = epochs_of(instance, 3, LinkEffort(), baseline)
    assert bounds == pytest.approx([best_score(instance, baseline)] * 3, abs=0.1)


@settings(max_examples=10)
@given(firms((8, 6, 40)), seeds, st.sampled_from([2, 20]))
def test_no_search_from_a_baseline_passes_its_bound(instance, seed, cost):
    baseline = random_baseline(instance, seed, cost)
    found = searcher_of(instance, baseline=baseline).run(RunSpec(seed, iterations=100_000))
    net_score = found.score - cost * found.changes.number
    assert net_score <= min(epochs_of(instance, 16, LinkEffort(), baseline))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_it_closes_most_of_what_the_first_stage_leaves(seed):
    instance = generate(employees=4, weeks=2, engagements=3, skills=2, seed=seed)
    optimum = score_of(instance, solve_mip(instance).bookings)
    second = min(epochs_of(instance, 60, LinkEffort()))
    assert 0 <= second - optimum <= 0.2 * (bound_of(instance).value - optimum)


def test_a_bound_is_rounded_down_to_what_a_plan_can_score():
    instance = generate(employees=4, weeks=2, engagements=3, seed=0)
    optimum = score_of(instance, solve_mip(instance).bookings)
    assert optimum <= min(epochs_of(instance, 60, LinkEffort())) < optimum + 1e-6


def under_way(instance, effort):
    relaxed, solver = solving(instance, LinkSolver)
    return Tightening(relaxed, bound_of(instance, rounds=40), effort), solver


def crews_piece(tightening, solver, epoch):
    while True:
        between = tightening.is_between_epochs
        piece, prices = tightening.next_piece()
        if not between and tightening.epochs == epoch:
            return piece, prices
        tightening.take(piece, solver.solve(piece, prices, lambda: True), seconds=0)


@settings(max_examples=10)
@given(firms((12, 2, 9)))
def test_a_search_for_crews_that_is_cut_short_gives_more_and_never_less(instance):
    tightening, solver = under_way(instance, LinkEffort())
    piece, prices = crews_piece(tightening, solver, epoch=4)
    values = [
        solver.solve(piece._replace(most_nodes=nodes, tolerance=0), prices, lambda: True).value
        for nodes in (1, 3, 10, 10_000)
    ]
    assert values == sorted(values, reverse=True)


@settings(max_examples=8)
@given(firms((4, 2, 12)), seeds)
def test_pieces_may_come_in_any_order_and_a_missing_one_leaves_no_bound(instance, seed):
    rng, optimum = np.random.default_rng(seed), score_of(instance, solve_mip(instance).bookings)
    tightening, solver = under_way(instance, LinkEffort(workers=3))
    out, split = [], False
    while tightening.epochs < 12:
        out += iter(tightening.next_piece, None)
        split |= len(out) > 1
        between = tightening.is_between_epochs or out[0][1] is None
        piece, prices = out.pop(rng.integers(len(out)))
        value = tightening.take(piece, solver.solve(piece, prices, lambda: True), seconds=1)
        assert (value is None) == (between or bool(out))
        assert value is None or value >= optimum
    assert split


def test_a_piece_that_is_stopped_gives_nothing(small_firm):
    tightening, solver = under_way(small_firm, LinkEffort())
    for piece, prices in crews_piece(tightening, solver, 1), (tightening._rounds_piece(), None):
        answers = itertools.chain([True], itertools.repeat(False))
        assert solver.solve(piece, prices, answers.__next__) is None
