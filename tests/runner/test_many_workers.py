"""The bound in pieces, and workers that never wait. A small firm stands in for a large one."""

import itertools

import pytest

import parallel_ea as pea
from parallel_ea.exact.bound import effort
from parallel_ea.exact.bound.pieces import AuctionPiece, ProofPiece
from parallel_ea.runner.work import Search, SolvePiece
from tests.scripted import (
    DIES,
    FAILS,
    FREEZES,
    SLOW,
    SLOW_SECONDS,
    ScriptedWorkers,
    nth,
    nth_piece,
    scripted_solve,
)
from tests.search.runs import bound_of
from tests.solving import Watcher, assert_same_plan, assert_sound

COUNTED = {"runs": 3, "iterations": 1000}


@pytest.fixture(autouse=True)
def in_pieces(monkeypatch):
    """Eight groups, and 40 rounds where they are counted."""
    monkeypatch.setattr(effort, "SECONDS_PER_WEEK", 1 / (12 * 24))
    monkeypatch.setattr(effort, "SHORTEST_PIECE", 0.12)


@pytest.mark.slow
@pytest.mark.parametrize("cpus", [2, 5])
@pytest.mark.parametrize("fate", [None, DIES, FREEZES, SLOW])
def test_counted_runs_and_their_bound_repeat_on_any_workers(small_firm, cpus, fate):
    alone = scripted_solve(small_firm, ScriptedWorkers(1), **COUNTED)
    workers = ScriptedWorkers(cpus, nth(SolvePiece, {5: fate, 322: fate}))
    result = scripted_solve(small_firm, workers, **COUNTED)
    assert_same_plan(result, alone)
    assert result.bound == alone.bound == bound_of(small_firm).value


@pytest.mark.parametrize("where", ["off", pytest.param("local", marks=pytest.mark.servers)])
def test_real_workers_prove_the_same_bound(small_firm, where):
    bound = pea.bound(small_firm, workers=2, ray=where)
    assert (bound.value, bound.rounds) == (bound_of(small_firm).value, 40)


@pytest.mark.parametrize("fate", [DIES, FREEZES, SLOW])
@pytest.mark.parametrize("kind", [AuctionPiece, ProofPiece])
@pytest.mark.slow
def test_a_lost_or_late_piece_costs_only_time(small_firm, kind, fate):
    workers = ScriptedWorkers(2, nth_piece(kind, {3: fate}))
    result = scripted_solve(small_firm, workers, time=60)
    assert_sound(result)
    assert result.bound > result.score
    assert workers.now <= 60


def test_without_one_piece_of_the_proof_there_is_no_bound(small_firm):
    listener, workers = Watcher(), ScriptedWorkers(2, nth_piece(ProofPiece, {7: FAILS}))
    result = scripted_solve(small_firm, workers, listener, time=30)
    assert (result.status, result.bound, result.score > 0) == ("finished", None, True)
    assert listener.heard("without a bound")


@pytest.mark.slow
def test_a_whole_first_plan_is_stored_before_the_bound_is_done(small_firm, tmp_path):
    stored = []
    listener = Watcher(
        lambda _: (tmp_path / "summary.json").exists() and pea.load(tmp_path).score > 0,
        lambda: stored.append(pea.load(tmp_path)),
    )
    result = scripted_solve(small_firm, listener=listener, time=60, out=tmp_path)
    [first] = stored
    assert (first.bound, first.summary.wall_seconds < 10) == (None, True)
    assert first.summary.covered > 0.7 * result.summary.covered
    phases = [phase for phase, _ in itertools.groupby(seen.phase for seen in listener.seen)]
    assert phases[:5] == ["starting", "bounding", "searching", "bounding", "searching"]


@pytest.mark.slow
@pytest.mark.parametrize("cpus", [2, 6])
def test_nobody_waits_for_a_slow_part_and_it_is_not_dropped(small_firm, cpus):
    workers = ScriptedWorkers(cpus, nth(Search, {9: SLOW}))
    result = scripted_solve(small_firm, workers, time=12, no_bound=True)
    assert_sound(result)
    assert set(result.runs.status) == {"finished"}
    assert result.runs.seconds.sum() + SLOW_SECONDS > 0.95 * cpus * 12
