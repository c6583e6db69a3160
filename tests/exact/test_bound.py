import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parallel_ea.compiled.firm import CompiledFirm
from parallel_ea.exact.bound.descent import Descent
from parallel_ea.exact.bound.effort import Effort
from parallel_ea.exact.bound.pieces import NeedPrices, ProofPiece
from parallel_ea.exact.bound.relaxed_firm import RelaxedFirm
from parallel_ea.exact.bound.solver import PieceSolver
from parallel_ea.exact.mip.solve import solve_mip
from parallel_ea.generator import generate
from parallel_ea.model.arrays import NONE
from parallel_ea.model.bans import DatedBans
from parallel_ea.model.costs import Costs
from parallel_ea.model.instance import Pairs
from parallel_ea.model.needs import Needs
from parallel_ea.model.rates import hourly_worth
from parallel_ea.search.spec import RunSpec
from tests.brute_force import best_score, score_of
from tests.firms import firm_with_a_gap, random_bookings, random_firm
from tests.search.runs import bound_of, firms, searcher_of, seeds, solving

pytestmark = pytest.mark.usefixtures("compiled")


@settings(max_examples=12)
@given(firms((1, 2, 6), (2, 2, 3), (3, 2, 2)))
def test_it_is_never_below_brute_force(instance):
    assert bound_of(instance).value >= best_score(instance)


@settings(max_examples=16)
@given(firms((3, 2, 12), (1, 3, 24)))
def test_it_is_never_below_the_mip(instance):
    optimum = solve_mip(instance)
    assert optimum.status == "optimal"
    for rounds in 1, 15, 200:
        assert bound_of(instance, rounds=rounds).value >= score_of(instance, optimum.bookings)


@settings(max_examples=25)
@given(firms((3, 2, 9), (4, 1, 7)), seeds, st.sampled_from([0.6, 1, 3]))
def test_it_is_never_below_the_mip_where_needs_take_several_people(instance, seed, overtime):
    """Overtime is dear, yet it may pay: the limits by whole people have to allow for that."""
    needs, rng = instance.needs, np.random.default_rng(seed)
    hours = rng.choice([8, 42, 45, 48, 56, 85], len(needs))
    instance = instance.replace(
        needs=Needs.of(needs.week, needs.engagement, needs.skill, needs.level, hours),
        weights={"team_size": rng.choice([10, 150]), "coverage": 10},
    )
    instance = instance.replace(weights={"overtime": overtime * hourly_worth(instance)})
    found = score_of(instance, solve_mip(instance).bookings)
    for rounds in 70, 400:
        assert bound_of(instance, rounds=rounds).value >= found


@pytest.mark.parametrize("overtime", [30, 7, 5])
def test_a_need_of_six_days_is_charged_two_members(overtime):
    firm = firm_with_a_gap((48, 0, 0), people=3)
    free = dict.fromkeys(["familiarity", "continuity", "travel", "mismatch"], 0)
    firm = firm.replace(weights=free | {"coverage": 10, "team_size": 40, "overtime": overtime})
    assert 400 <= bound_of(firm, rounds=600).value <= 412  # 1.2 members would give 432


@pytest.mark.slow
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
    found = score_of(instance, solve_mip(instance).bookings)
    # The bound allows for regular hours that are not whole hundredths.
    lost_hours = round(regular_hours * 100, 6) % 1 / 100 * instance.calendar.days
    slack = 0.004 * abs(found) + 2 + instance.weights.overtime * lost_hours
    assert found <= bound_of(instance, rounds=600).value <= found + slack


def test_it_is_exact_when_every_day_is_pinned():
    instance = random_firm(2).replace(bans=Pairs(), dated_bans=DatedBans())
    pinned = np.where(instance.absent, NONE, random_bookings(instance, 0).clip(0))
    instance = instance.replace(pinned=pinned)
    score = score_of(instance, pinned.astype(np.int16))
    assert score <= bound_of(instance, rounds=600).value <= score + 0.005 * abs(score)


def test_it_is_close_and_its_candidates_help(small_firm):
    bound = bound_of(small_firm)
    spec = RunSpec(0, iterations=30_000)
    guided = searcher_of(small_firm, candidates=bound.candidates).run(spec).score
    assert 0.95 * bound.value < guided < bound.value
    assert guided > searcher_of(small_firm).run(spec).score


def test_a_fixed_number_of_rounds_repeats(small_firm):
    first, second = (bound_of(small_firm, rounds=30) for _ in range(2))
    assert (first.value, first.rounds) == (second.value, 30)
    assert (first.candidates.slots == second.candidates.slots).all()


def test_stopped_at_once_it_claims_nothing(small_firm):
    bound = bound_of(small_firm, keep_going=lambda: False)
    assert (bound.value, bound.candidates) == (None, None)


def proof_at(firm, relaxation, prices, days):
    solver, everyone = PieceSolver(firm.problem, relaxation, firm.coupling), np.arange(len(days))
    value = solver.solve(ProofPiece(0, everyone, days), prices, lambda: True).value
    return value, solver._screen.counts[: len(days)].sum()


def screened_and_not(instance, rounds):
    """Proofs at the prices of some rounds, where many chains are close to paying."""
    firm, costs = CompiledFirm.of(instance), Costs.of(instance)
    relaxation, bound = RelaxedFirm(firm.practice).arrays, bound_of(instance, rounds=rounds)
    hours = (bound.need_prices * costs.scale / 100)[relaxation.need_index].astype(np.float32)
    prices = (
        NeedPrices(hours, hours[:0]),
        (0.97 * bound.day_prices * costs.scale).astype(np.float32),
    )
    people, engagements = len(instance.employees), len(instance.engagements)
    unscreened = relaxation._replace(
        own=np.tile(np.arange(engagements, dtype=np.int16), people),
        first_own=np.arange(people + 1) * engagements,
    )
    return proof_at(firm, relaxation, *prices), proof_at(firm, unscreened, *prices)


@settings(max_examples=60)
@given(firms((8, 12, 40), (30, 5, 70), (3, 30, 9)), st.sampled_from([1, 5, 40]))
def test_the_screen_misses_no_chain(instance, rounds):
    (screened, _), (unscreened, _) = screened_and_not(instance, rounds)
    assert screened == unscreened


def test_the_screen_rules_out_most_chains():
    (screened, passed), (unscreened, _) = screened_and_not(generate(30, 20, 60), 40)
    assert screened == unscreened
    assert 0 < passed < 30 * 60 / 2


@settings(max_examples=12)
@given(firms((4, 2, 12)), seeds, st.integers(0, 40))
def test_pieces_in_any_order_give_a_true_bound_and_a_missing_one_gives_none(instance, seed, bids):
    (relaxed, solver), rng, out = solving(instance, PieceSolver), np.random.default_rng(seed), []
    descent = Descent(relaxed, Effort(1e9, 50, 50, 4, sample=1, prices_excess=True))
    for step in itertools.count():
        if step == bids:
            descent.stop_bidding()
        out += iter(descent.next_piece, None)
        piece, prices = out.pop(rng.integers(len(out)))
        assert descent.bound(0).value is None
        descent.take(piece, solver.solve(piece, prices, lambda: True), seconds=1, wall=1)
        if descent.is_proven:
            break
    assert descent.bound(0).value >= score_of(instance, solve_mip(instance).bookings)


def test_stopped_later_it_proves_what_it_has(small_firm):
    answers = itertools.chain([True] * 5, itertools.repeat(False))
    bound = bound_of(small_firm, keep_going=lambda: next(answers))
    assert (bound.rounds, bound.value > bound_of(small_firm).value) == (5, True)


def test_prices_stay_steady_however_many_workers_ask_for_pieces():
    (relaxed, solver), values = solving(generate(320, 10, 300), PieceSolver), []
    for workers in 1, 1000:
        descent, out = Descent(relaxed, Effort(1e9, 20, 20, 32, 250, False, workers)), []
        while not descent.is_proven:
            out += itertools.islice(iter(descent.next_piece, None), workers - len(out))
            piece, prices = out.pop(0)
            descent.take(piece, solver.solve(piece, prices, lambda: True), seconds=1, wall=1)
        values.append(descent.bound(0).value)
    assert values[1] < 1.02 * values[0]
