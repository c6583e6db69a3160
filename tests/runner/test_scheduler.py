"""Lost, frozen and failing workers, and solves that share them, on a fake clock."""

import logging
from contextlib import ExitStack

import pytest

import parallel_ea as pea
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.driver import Driver
from parallel_ea.runner.limits import GRACE_SECONDS, LONG_GRACE_SECONDS, STOP_AFTER
from parallel_ea.runner.records.checkpoint import open_input
from parallel_ea.runner.session import Session
from parallel_ea.runner.work import ComputeBound, LoadJob, Search
from parallel_ea.runner.workers import messages as m
from parallel_ea.runner.workers.executor import NOBODY
from tests.scripted import DIES, FAILS, FREEZES, ScriptedWorkers, environment, nth, scripted_solve
from tests.solving import Watcher, assert_same_plan, assert_sound

COUNTED = {"runs": 4, "iterations": 1000, "seed": 3}


def always(kind, fate):
    return lambda work: fate if isinstance(work, kind) else None


@pytest.fixture(scope="module")
def undisturbed(small_firm):
    return scripted_solve(small_firm, **COUNTED)


@pytest.mark.parametrize("fate", [DIES, FREEZES])
@pytest.mark.parametrize("kind", [LoadJob, ComputeBound, Search])
def test_lost_work_is_done_again_and_changes_no_result(small_firm, undisturbed, kind, fate):
    listener, workers = Watcher(), ScriptedWorkers(1, nth(kind, {0: fate}))
    result = scripted_solve(small_firm, workers, listener, **COUNTED)
    assert listener.heard("Lost a worker")
    assert workers.killed == [0]
    assert result.runs.score.tolist() == undisturbed.runs.score.tolist()
    assert result.bound == undisturbed.bound
    assert (result.summary.lost_seconds > 0) == (kind is Search)


def test_a_run_is_tried_three_times(small_firm):
    workers = ScriptedWorkers(1, nth(Search, dict.fromkeys(range(3), DIES)))
    result = scripted_solve(small_firm, workers, **COUNTED)
    assert result.runs.status.tolist() == ["lost", "finished", "finished", "finished"]


def test_lost_time_is_made_up_for_by_one_run_a_worker(small_firm):
    workers = ScriptedWorkers(1, nth(Search, {0: FREEZES, 2: FREEZES}))
    result = scripted_solve(small_firm, workers, budget=5, run_time=1, no_bound=True)
    assert (result.runs.status.tolist(), result.summary.lost_seconds) == (["finished"] * 4, 2)


@pytest.mark.slow
@pytest.mark.parametrize("strategy", ["cooperative", "independent"])
@pytest.mark.parametrize("fate", [DIES, FREEZES])
@pytest.mark.parametrize("kind", [ComputeBound, Search])
def test_the_time_limit_holds_with_a_lost_worker(small_firm, strategy, fate, kind):
    workers = ScriptedWorkers(2, nth(kind, {0: fate}))
    result = scripted_solve(small_firm, workers, time=12, strategy=strategy)
    assert_sound(result, may_lack_bound=(kind, fate) == (ComputeBound, FREEZES))
    assert (result.status, result.score > 0, workers.killed != []) == ("finished", True, True)
    assert workers.now <= 12


def test_the_end_does_not_wait_for_a_frozen_run(small_firm):
    workers = ScriptedWorkers(1, nth(Search, {1: FREEZES}))
    result = scripted_solve(small_firm, workers, time=6, run_time=5, no_bound=True)
    assert result.runs.status.tolist() == ["finished", "lost"]
    assert workers.now < 6 + STOP_AFTER + GRACE_SECONDS + 0.11


def test_nor_does_a_stop(small_firm):
    workers = ScriptedWorkers(1, always(Search, FREEZES))
    result = scripted_solve(small_firm, workers, stop_at=2, iterations=10**9)
    assert (result.status, result.runs.status.tolist()) == ("interrupted", ["lost"])
    assert workers.now < 2 + LONG_GRACE_SECONDS + 0.2


def test_a_run_that_raises_is_a_failed_row(small_firm):
    result = scripted_solve(small_firm, ScriptedWorkers(1, nth(Search, {1: FAILS})), **COUNTED)
    assert result.runs.status.tolist() == ["finished", "failed", "finished", "finished"]
    assert (result.status, result.runs.error[1]) == ("finished", "no luck")


@pytest.mark.parametrize("limit", [COUNTED, {"time": "1h"}])
def test_if_all_runs_fail_so_does_the_solve(small_firm, tmp_path, limit):
    with pytest.raises(pea.SolveError, match="no luck"):
        scripted_solve(small_firm, ScriptedWorkers(1, always(Search, FAILS)), out=tmp_path, **limit)
    result = pea.load(tmp_path)
    assert_sound(result)
    assert (result.status, set(result.runs.status)) == ("failed", {"failed"})
    assert "no luck" in result.summary.error


def test_a_bound_that_fails_costs_only_the_bound(small_firm):
    listener, workers = Watcher(), ScriptedWorkers(1, always(ComputeBound, FAILS))
    result = scripted_solve(small_firm, workers, listener, **COUNTED)
    assert (result.status, result.bound) == ("finished", None)
    assert listener.heard("without a bound: no luck")


@pytest.mark.parametrize("fate", [DIES, FAILS])
def test_workers_that_cannot_start_fail_the_solve(small_firm, fate):
    with pytest.raises(pea.SolveError, match="no worker could start: no luck"):
        scripted_solve(small_firm, ScriptedWorkers(2, always(LoadJob, fate)))


def test_one_worker_that_cannot_start_is_left_out(small_firm, undisturbed):
    listener, workers = Watcher(), ScriptedWorkers(2, nth(LoadJob, {0: FAILS}))
    assert_same_plan(scripted_solve(small_firm, workers, listener, **COUNTED), undisturbed)
    assert listener.heard("could not start")


def test_waiting_for_workers_ends_at_the_timeout(small_firm):
    listener, workers = Watcher(), ScriptedWorkers(start_seconds=1e6)
    with pytest.raises(pea.SolveError, match="no worker for 100 s: the cluster has no free CPU"):
        scripted_solve(small_firm, workers, listener, ray="auto", worker_timeout=100)
    assert 100 <= workers.now < 101
    assert listener.heard("Waiting for workers")


def test_cpus_that_come_late_are_used(small_firm):
    workers = ScriptedWorkers(1)
    workers.report(NOBODY, m.Capacity(3), after=4)
    assert scripted_solve(small_firm, workers, time=8).summary.workers == 3


def test_every_task_is_logged(small_firm, caplog):
    caplog.set_level(logging.DEBUG, "parallel_ea.tasks")
    scripted_solve(small_firm, ScriptedWorkers(1, nth(Search, {0: DIES})), iterations=1000)
    assert caplog.messages == [
        "the bound: done after 0.500 s on node",
        "run 0: no luck after 0.100 s on node",
        "run 0: done after 1.000 s on node",
    ]


def test_two_solves_share_the_workers(small_firm, undisturbed):
    workers, options = ScriptedWorkers(2), SolveOptions.of(**COUNTED)
    firms = small_firm, small_firm.replace(weights={"travel": 5})
    with Session(options, environment(workers)) as session, ExitStack() as stack:
        requests = [open_input(session, firm, options, session.listener) for firm in firms]
        drivers = [Driver(session, request) for request in requests]
        for driver in drivers:
            stack.enter_context(driver.running())
        while sum(driver.step() for driver in drivers):
            session.scheduler.step()
    first, second = (driver.result for driver in drivers)
    assert_same_plan(first, undisturbed)
    assert_same_plan(second, scripted_solve(firms[1], **COUNTED))
    assert second.runs.started[0] < first.runs.started[3]
