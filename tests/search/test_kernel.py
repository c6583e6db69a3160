"""Properties that tie the compiled, incremental score to the model's."""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numba import njit

from parallel_ea.model.arrays import NONE
from parallel_ea.model.bans import DatedBans
from parallel_ea.model.formulas import OF_WORK
from parallel_ea.model.hours import best_hours, work_of_plan
from parallel_ea.model.instance import Pairs
from parallel_ea.model.needs import Needs
from parallel_ea.search import paper
from parallel_ea.search.frames import MARGIN, WIDTH
from parallel_ea.search.proposal import clear, new_proposal
from parallel_ea.search.spec import RunSpec
from tests.brute_force import best_score, net_score_of, open_bookings, score_of
from tests.firms import random_baseline, random_bookings, random_firm
from tests.search.runs import (
    firms,
    searcher_of,
    seeds,
    walk,
    whole_part,
)

pytestmark = pytest.mark.usefixtures("compiled")


@pytest.mark.parametrize("search", ["anneal", "paper"])
@settings(max_examples=25)
@given(firms((5, 4, 10), (5, 4, 40), (5, 4, 200)), seeds, st.sampled_from([0, 7.5]))
def test_the_running_score_equals_a_recount(search, instance, seed, change_cost):
    baseline = random_baseline(instance, seed, change_cost)
    start, frozen = open_bookings(instance, baseline), baseline.frozen
    now, counted, _ = walk(instance, start, seed, search, baseline)
    assume((now != start).any())

    gained = net_score_of(instance, now, baseline) - net_score_of(instance, start, baseline)
    assert counted == pytest.approx(gained, abs=1e-6)
    assert (now == start)[frozen].all()


@settings(max_examples=40)
@given(firms((4, 2, 20), (12, 2, 20), (60, 2, 20)), seeds)
def test_the_compiled_flow_equals_ortools(instance, seed):
    bookings = random_bookings(instance, seed)
    spec = RunSpec(0, iterations=0, part=whole_part(instance, bookings))
    signs = [instance.weights.signed(name) for name in OF_WORK]
    compiled = searcher_of(instance).run(spec).work
    exact = work_of_plan(instance, best_hours(instance, bookings))
    assert compiled @ signs == pytest.approx(exact @ signs, abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_the_compiled_flow_equals_ortools_in_cells_with_many_needs(seed):
    instance = random_firm(seed, 30, 1, 20, skills=40).replace(bans=Pairs(), dated_bans=DatedBans())
    rng, count = np.random.default_rng(seed), 40
    kinds = np.ones(count, int), np.zeros(count, int), np.arange(count), rng.integers(0, 3, count)
    instance = instance.replace(needs=Needs.of(*kinds, hours=rng.choice([0.5, 4, 12], count)))
    bookings = random_bookings(instance, seed)
    signs = [instance.weights.signed(name) for name in OF_WORK]
    spec = RunSpec(0, iterations=0, part=whole_part(instance, bookings))
    compiled = searcher_of(instance).run(spec).work
    assert compiled.any()
    exact = work_of_plan(instance, best_hours(instance, bookings))
    assert compiled @ signs == pytest.approx(exact @ signs, abs=1e-6)


@settings(max_examples=12)
@given(firms((7, 3, 24)), seeds)
def test_both_evaluators_take_the_same_path(instance, seed):
    """OR-Tools solves every flow, so a wrong rejection by the price bound would part them."""
    spec = RunSpec(seed, iterations=800, search="paper")
    compiled = searcher_of(instance).run(spec)
    assume((compiled.bookings != instance.pinned).any())
    exact = searcher_of(instance).run(replace(spec, evaluator="ortools"))
    assert (compiled.bookings == exact.bookings).all()


@settings(max_examples=8)
@given(firms((8, 3, 14)))
def test_no_bound_on_a_crew_is_below_its_flow(instance):
    """Short runs from one start meet the same crews: cold ones bound them, hot ones solve them."""
    bounds, values = {}, {}
    for cooling in (0.9, 1), (0, 0):
        searcher = searcher_of(instance, random_bookings(instance, 0))
        for attempt in range(40):
            searcher.run(RunSpec(attempt, iterations=60, cooling=cooling))
            memory = searcher._memory.memory
            for key, value in memory[memory["key"] != 0].tolist():
                (values if value >= 0 else bounds)[key] = value if value >= 0 else ~value
    both = bounds.keys() & values.keys()
    assume(both)
    assert all(bounds[key] >= values[key] for key in both)


@settings(max_examples=12)
@given(firms((1, 2, 6), (2, 2, 3), (3, 2, 2)), seeds)
def test_the_search_finds_what_brute_force_finds(instance, seed):
    found = searcher_of(instance).run(RunSpec(seed, iterations=30_000))
    assert found.score == pytest.approx(best_score(instance), abs=1e-6)


@pytest.mark.parametrize("small", [1e-4, 1])
@pytest.mark.parametrize("large", ["coverage", "familiarity", "travel", "continuity", "overtime"])
def test_weights_of_very_different_sizes(large, small):
    weights = {"coverage": 3, "mismatch": small, "team_size": small, large: 1e6}
    instance = random_firm(5).replace(weights=weights)
    outcome = searcher_of(instance).run(RunSpec(0, iterations=20_000))
    assert outcome.score == pytest.approx(score_of(instance, outcome.bookings), rel=1e-9, abs=1e-3)


def test_a_run_repeats_whatever_its_searcher_did_before():
    instance, spec = random_firm(3, 12, 8, 90), RunSpec(7, iterations=30_000)
    used = searcher_of(instance)
    other = used.run(replace(spec, seed=8))
    assert (used.run(spec).bookings == searcher_of(instance).run(spec).bookings).all()
    assert (used.run(spec).bookings != other.bookings).any()


def test_a_snapshot_leaves_the_run_undisturbed():
    instance, spec = random_firm(3, 12, 8, 90), RunSpec(7, iterations=10_000)
    seen = []
    watched = searcher_of(instance).run(spec, lambda now: seen.append(now.snapshot()) is None)
    assert (watched.bookings == searcher_of(instance).run(spec).bookings).all()
    assert seen[30].score == pytest.approx(score_of(instance, seen[30].bookings))


def test_a_stopped_run_is_no_worse_than_its_start():
    instance = random_firm(3, 12, 8, 90)
    good = searcher_of(instance).run(RunSpec(0, iterations=200_000))
    spec = RunSpec(1, iterations=200_000)
    stopped = searcher_of(instance, good.bookings).run(spec, lambda now: now.iterations < 5000)
    assert stopped.stopped
    assert stopped.score >= good.score


@njit
def draw_counts(run):
    return paper.mutation_count(run), paper.block_length(run)


def test_the_paper_draws_from_its_distributions():
    instance = random_firm(0)
    run = searcher_of(instance, random_bookings(instance, 0)).begin(RunSpec(0))
    mutations, lengths = np.transpose([draw_counts(run.state.run) for _ in range(100_000)])
    assert (mutations.min(), mutations.mean(), mutations.var()) == pytest.approx((1, 2, 1), 0.03)
    assert (lengths.mean(), lengths.var()) == pytest.approx((10, 5), 0.03)
    assert np.bincount(paper.POOL).tolist() == [1, 1, 1, 1, 2, 2]


@njit
def propose(problem, state, proposal, operator):
    clear(proposal)
    return paper.propose_mutation(problem, state, proposal, operator)


def patches_of(operator):
    """The old and the new days of many mutations, and the days that were open."""
    instance = random_firm(1, span=60).replace(bans=Pairs(), dated_bans=DatedBans())
    run = searcher_of(instance, random_bookings(instance, 0)).begin(RunSpec(0))
    proposal, patches = new_proposal(), []
    for _ in range(300):
        assert propose(run._scope.problem, run.state, proposal, operator)
        employee, origin = proposal.patches[0].tolist()
        frame = employee, slice(origin, origin + WIDTH)
        patches.append((run.state.grid[frame], proposal.frames[0].copy(), run.state.open[frame]))
    return np.swapaxes(patches, 0, 1)


@pytest.mark.parametrize("operator", range(6))
def test_each_of_the_papers_operators_does_what_it_says(operator):
    old, new, is_open = patches_of(operator)
    changed = old != new
    assert is_open[changed].all()
    assert max(len(set(days[where])) for days, where in zip(new, changed, strict=True)) == 1
    assert (old[changed] != NONE).any() == (operator not in (paper.ADD, paper.ADD_BLOCK))
    assert (new[changed] == NONE).any() == (operator in (paper.DELETE, paper.DELETE_BLOCK))
    assert (changed.sum(axis=1).max() == 1) == (operator in (paper.ADD, paper.DELETE))


def test_cleansing_a_block_brings_in_no_new_engagement():
    for old, new, _ in zip(*patches_of(paper.CLEANSE_BLOCK), strict=True):
        assert set(new[old != new]) <= set(old[MARGIN : MARGIN + paper.BLOCK_TRIALS])


@pytest.mark.recompiles
def test_no_kernel_reads_or_writes_outside_its_arrays():
    command = [sys.executable, "-m", "tests.search.exercise"]
    done = subprocess.run(command, env=os.environ | {"NUMBA_BOUNDSCHECK": "1"}, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
