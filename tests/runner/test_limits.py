"""Limits and strategies, on a fake clock."""

import math

import numpy as np
import pytest

import parallel_ea as pea
from parallel_ea.cooperation.schedule import cycle_at
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.job import Job
from parallel_ea.runner.limits import FIRST_RUN_SECONDS, Limits, Spent, time_limit
from parallel_ea.runner.work import ComputeBound, LoadJob, Search
from tests.brute_force import net_score_of
from tests.firms import baseline_of, random_bookings
from tests.scripted import COMPILE_SECONDS, COMPILES, ScriptedWorkers, nth, scripted_solve
from tests.solving import Watcher, assert_sound

either_strategy = pytest.mark.parametrize("strategy", ["cooperative", "independent"])


@pytest.mark.parametrize(
    ("given", "cooperative", "limit"),
    [
        ({}, True, 30),
        ({"gap": "2%"}, True, 30),
        ({"budget": 60}, True, math.inf),
        ({"runs": 4}, False, 30),
        ({"run_time": 1}, False, 30),
        ({"runs": 4, "run_time": 1}, False, math.inf),
        ({"iterations": "1e6"}, False, math.inf),
        ({"search": "paper", "time": 5}, False, 5),
        ({"iterations": 10, "strategy": "cooperative"}, True, 30),
    ],
)
def test_strategy_and_time_limit_unless_given(given, cooperative, limit):
    options = SolveOptions.of(**given)
    assert (options.cooperative, time_limit(options)) == (cooperative, limit)


def test_the_papers_budget_makes_857_runs():
    assert Limits(SolveOptions.of(config="paper"), lambda: 0).runs.planned == 857


@pytest.mark.parametrize(("given", "left"), [({"time": 60}, 15), ({"time": 60, "budget": 99}, 55)])
def test_time_is_a_total_unless_the_budget_ends_the_solve(given, left):
    assert Limits(SolveOptions.of(**given), lambda: 5, Spent(wall=40)).time.left() == left


@either_strategy
def test_time_covers_the_whole_command_and_is_used(small_firm, strategy):
    workers = ScriptedWorkers(start_seconds=3)
    result = scripted_solve(small_firm, workers, time=20, strategy=strategy)
    assert_sound(result)
    assert (result.status, result.summary.ended_by) == ("finished", "time")
    assert 19.9 < workers.now <= 20
    assert result.summary.wall_seconds == pytest.approx(workers.now, abs=1e-3)
    assert set(result.runs.status) == {"finished"}


@either_strategy
def test_a_budget_is_spent_in_runs_and_the_bound_is_extra(small_firm, strategy):
    result = scripted_solve(small_firm, ScriptedWorkers(3), budget=30, strategy=strategy)
    assert_sound(result)
    assert result.summary.ended_by == "budget"
    assert result.runs.seconds.sum() == pytest.approx(30, abs=0.02)
    assert result.summary.worker_seconds == pytest.approx(result.runs.seconds.sum())
    assert result.gap == pytest.approx((result.bound - result.score) / result.bound)


def test_cooperating_runs_log_the_whole_plan(small_firm):
    result = scripted_solve(small_firm, budget=4)
    runs, summary = result.runs, result.summary
    assert summary.options["strategy"] == "cooperative"
    assert len(runs) == summary.runs > 2
    assert runs.score.max() == pytest.approx(result.score)
    assert runs.started.is_monotonic_increasing
    assert result.trace.score.tolist() == runs.score.tolist()
    assert summary.moves
    assert all(move["tries"] >= move["accepted"] for move in summary.moves.values())


def test_cooperating_workers_cool_from_start_to_end(small_firm):
    scripted_solve(small_firm, workers := ScriptedWorkers(), time=10)
    stretches = [work.spec.cooling for work in workers.given if isinstance(work, Search)]
    guided = stretches[max(at for at, (start, _) in enumerate(stretches) if start == 0) :]
    assert guided == sorted(guided)
    assert (len(guided) > 30, guided[-1][1]) == (True, 1)


@pytest.mark.parametrize(
    ("limits", "lengths", "ended_by"),
    [
        ({"budget": 13, "run_time": 2}, [2] * 6, "budget"),
        ({"budget": 13, "run_time": 2, "runs": 3}, [2] * 3, "runs"),
        ({"budget": 12, "runs": 4}, [3] * 4, "runs"),
        ({"budget": 1, "run_time": 7}, [1], "budget"),
        ({"iterations": 1500}, [1.5], "runs"),
        ({"time": 8.2, "runs": 4}, [4] * 4, "runs"),
        ({"time": 5.2, "run_time": 3}, [3, 3, 2, 2], "time"),
    ],
)
def test_limits_are_cut_into_runs(small_firm, limits, lengths, ended_by):
    result = scripted_solve(small_firm, no_bound=True, **limits)
    assert result.runs.seconds.tolist() == pytest.approx(lengths, abs=0.01)
    assert result.summary.ended_by == ended_by
    assert result.runs.seed.is_unique
    assert result.score == pytest.approx(result.runs.score.max())
    assert result.trace.groupby("run").score.last().tolist() == result.runs.score.tolist()


@pytest.mark.parametrize(("strategy", "overlaps"), [("cooperative", True), ("independent", False)])
def test_only_independent_runs_wait_for_the_bound(small_firm, strategy, overlaps):
    scripted = ScriptedWorkers()
    result = scripted_solve(small_firm, scripted, budget=40, strategy=strategy)
    [bound] = (work for work in scripted.given if isinstance(work, ComputeBound))
    assert (result.runs.started[0] < bound.seconds) == overlaps


def test_a_limit_that_is_over_before_a_worker_is_ready_still_gives_a_plan(small_firm):
    listener, workers = Watcher(), ScriptedWorkers(start_seconds=5)
    result = scripted_solve(small_firm, workers, listener, time=1, run_time="7m")
    assert (result.status, result.summary.ended_by) == ("finished", "time")
    assert set(zip(result.runs.status, result.runs.seconds, strict=True)) == {
        ("stopped", FIRST_RUN_SECONDS)
    }
    assert result.score == pytest.approx(result.runs.score.max())
    assert listener.heard("--time is too short")


def test_compiling_is_off_the_clock(small_firm):
    listener, workers = Watcher(), ScriptedWorkers(1, nth(LoadJob, {0: COMPILES}))
    result = scripted_solve(small_firm, workers, listener, time=5)
    assert result.summary.compile_seconds == pytest.approx(COMPILE_SECONDS, abs=0.2)
    assert result.runs.seconds.sum() > 3
    assert listener.heard("Compiling")
    assert not listener.heard("too short")


@either_strategy
def test_a_gap_ends_the_solve_long_before_its_limit(small_firm, strategy):
    workers = ScriptedWorkers()
    result = scripted_solve(small_firm, workers, time="10m", gap="30%", strategy=strategy)
    assert (result.status, result.summary.ended_by) == ("finished", "gap")
    assert result.gap <= 0.3
    assert workers.now < 60


def test_cycles_grow_and_cover_the_budget():
    spans = sorted({cycle_at(share, 100) for share in np.linspace(0, 1, 500)})
    assert spans == [(0, 1 / 64), (1 / 64, 1 / 16), (1 / 16, 1 / 4), (1 / 4, 1)]
    assert cycle_at(0.1, 2) == (0, 1)


@either_strategy
def test_a_stop_ends_the_runs_and_keeps_their_plans(small_firm, strategy):
    workers = ScriptedWorkers()
    result = scripted_solve(small_firm, workers, stop_at=9.9, time="1m", strategy=strategy)
    assert_sound(result)
    assert (result.status, result.summary.ended_by) == ("interrupted", "stop")
    assert result.runs.status.tolist()[-2:] == ["stopped"] * 2
    assert workers.now < 10.1


def test_the_best_plan_of_a_long_run_is_stored_while_it_goes_on(small_firm, tmp_path):
    stored = []
    listener = Watcher(lambda now: now.seconds > 5, lambda: stored.append(pea.load(tmp_path)))
    result = scripted_solve(small_firm, listener=listener, stop_at=6, run_time="7m", out=tmp_path)
    assert (stored[0].status, stored[0].summary.runs) == ("running", 0)
    assert stored[0].score == result.score > 0


@either_strategy
def test_a_baseline_keeps_frozen_days_and_charges_for_changes(small_firm, strategy):
    old = random_bookings(small_firm, 0)
    baseline = baseline_of(small_firm, old, past_days=42, change_cost=30)
    job, frozen = Job(small_firm, baseline=baseline), baseline.frozen
    result = scripted_solve(lambda *_: job, budget=2, strategy=strategy)
    new, runs = result.plan.bookings(small_firm), result.runs
    np.testing.assert_array_equal(new[frozen], old[frozen])
    paid = 30 * job.changes(result.plan).total
    assert result.score - paid == pytest.approx(net_score_of(small_firm, new, baseline))
    assert result.summary.changes == np.count_nonzero(new != old) > 0
    is_stored = np.isclose(runs.score, result.score) & (runs.changes == result.summary.changes)
    assert is_stored.any()
    assert result.bound >= result.score


@pytest.mark.parametrize("limit", [{"budget": 0.05}, {"runs": 1, "run_time": 0.05}])
def test_a_hurried_solve_books_the_whole_calendar(small_firm, limit):
    result = scripted_solve(small_firm, strategy="cooperative", no_bound=True, **limit)
    calendar = small_firm.calendar
    booked = calendar.week_of_day[calendar.day_of(result.plan.date)]
    assert set(booked) == set(small_firm.needs.week)
