import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pandas as pd
import psutil
import pytest

import parallel_ea as pea
from tests.solving import (
    PATIENCE,
    Watcher,
    assert_same_plan,
    assert_sound,
    have_ended,
    run_command,
    running_command,
    wait_until,
)

RUNS = {"runs": 8, "iterations": 150_000, "seed": 2}
EXIT_STATUS = {signal.SIGINT: 130, signal.SIGTERM: 143, signal.SIGKILL: -9}


@pytest.fixture(scope="module")
def unbroken(small_firm, tmp_path_factory):
    return pea.solve(small_firm, out=tmp_path_factory.mktemp("unbroken"), **RUNS)


@pytest.mark.parametrize("where", ["off", "local"])
@pytest.mark.parametrize("sent", EXIT_STATUS, ids=lambda sent: sent.name)
def test_a_signal_loses_no_run_and_leaves_no_process(
    small_firm_folder, unbroken, tmp_path, sent, where
):
    out = tmp_path / "out"
    flags = [f"--{name}={value}" for name, value in (RUNS | {"runs": 10**6, "ray": where}).items()]
    with running_command("solve", small_firm_folder, "--out", out, "--workers=1", *flags) as solve:
        wait_until(lambda: pea.load(out).summary["runs"])
        logged = pd.read_parquet(out / "runs.parquet")
        assert pea.load(out).status == "running"
        children = psutil.Process(solve.pid).children(recursive=True)
        # A terminal sends Ctrl-C to the whole group.
        (os.killpg if sent == signal.SIGINT else os.kill)(solve.pid, sent)
        assert solve.wait(PATIENCE) == EXIT_STATUS[sent]
        assert "Traceback" not in solve.stderr.read()
    assert children
    wait_until(lambda: have_ended(children), seconds=20)  # Ray's own agents would take a minute

    stopped = pea.load(out)
    assert_sound(stopped)
    assert stopped.status == "interrupted"
    assert stopped.score >= logged.score.max() - 1e-6

    runs = max(RUNS["runs"], len(stopped.runs))
    resumed = pea.solve(small_firm_folder, out=out, resume=True, runs=runs)
    assert resumed.runs.status.tolist() == ["finished"] * runs
    pd.testing.assert_frame_equal(resumed.runs[: len(logged)], logged)
    assert resumed.runs.score[: RUNS["runs"]].tolist() == unbroken.runs.score.tolist()
    if runs == RUNS["runs"]:
        assert_same_plan(resumed, unbroken)


@pytest.mark.parametrize("strategy", ["cooperative", "independent"])
def test_resuming_spends_just_the_rest(small_firm, tmp_path, strategy):
    stop, options = threading.Event(), {"out": tmp_path, "workers": 1}
    listener = Watcher(lambda progress: progress.share > 0.3, stop.set)
    limits = {"budget": 2, "strategy": strategy, "no_bound": True}
    first = pea.solve(small_firm, stop=stop, listener=listener, **limits, **options)
    earlier = first.runs
    resumed = pea.solve(small_firm, resume=True, **options)
    assert_sound(resumed)
    assert (first.status, resumed.status) == ("interrupted", "finished")
    assert resumed.score >= first.score
    assert resumed.runs[: len(earlier)].equals(earlier)
    assert 1.9 < resumed.runs.seconds.sum() < 2.5
    assert resumed.runs.started.is_monotonic_increasing


def test_a_finished_solve_has_nothing_left(small_firm, unbroken, tmp_path):
    listener = Watcher()
    out = unbroken.save(tmp_path / "out").path
    resumed = pea.solve(small_firm, out=out, resume=True, listener=listener)
    assert listener.heard("--runs are all made")
    assert resumed.runs.equals(unbroken.runs)
    assert (resumed.status, resumed.bound) == ("finished", unbroken.bound)


def files_of(folder):
    return {path: path.read_bytes() for path in folder.rglob("[!.]*") if path.is_file()}


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"runs": 1, "iterations": 10**12, "gap": "90%"}, "--gap is reached"),
        ({"run_time": "7m", "time": 1}, "--time is used up"),
        ({"budget": 0.2}, "--budget is used up"),
    ],
)
def test_a_resume_with_nothing_to_do_changes_nothing(small_firm, tmp_path, limits, words):
    pea.solve(small_firm, out=tmp_path, workers=1, **limits)
    before, listener = files_of(tmp_path), Watcher()
    resumed = pea.solve(small_firm, out=tmp_path, workers=1, resume=True, listener=listener)
    assert listener.heard(words)
    assert files_of(tmp_path) == before
    assert len(resumed.runs) == resumed.summary["runs"] > 0


def test_a_run_that_was_cut_off_stays_until_the_rest_of_the_budget_redoes_it(small_firm, tmp_path):
    stop, options = threading.Event(), {"out": tmp_path, "workers": 1}
    listener = Watcher(lambda progress: progress.share > 0.3, stop.set)
    limits = {"budget": 3, "run_time": "7m", "no_bound": True}
    first = pea.solve(small_firm, stop=stop, listener=listener, **limits, **options)
    runs, trace, left = first.runs, first.trace, first.summary["left_seconds"]
    assert runs.status.tolist() == ["stopped"]

    stopped_at_once = pea.solve(small_firm, resume=True, stop=stop, **options)
    assert stopped_at_once.runs.equals(runs)
    assert stopped_at_once.trace.equals(trace)
    assert stopped_at_once.summary["workers"] == 1

    resumed = pea.solve(small_firm, resume=True, **options)
    assert_sound(resumed)
    assert resumed.runs.seconds.tolist() == [pytest.approx(left, abs=0.4)]
    assert resumed.trace.seconds.is_monotonic_increasing
    summary = resumed.summary
    assert (summary["runs"], summary["run_counts"]) == (1, {"stopped": 1})
    assert summary["iterations"] == resumed.runs.iterations.sum()
    assert (summary["ended_by"], summary["left_seconds"]) == ("budget", pytest.approx(0, abs=0.1))


def test_a_resumed_solve_begins_from_the_same_start(small_firm, unbroken, tmp_path):
    options = {"iterations": 2000, "workers": 1, "no_bound": True}
    pea.solve(small_firm, runs=1, start=unbroken, out=tmp_path, **options)
    resumed = pea.solve(small_firm, runs=2, resume=True, out=tmp_path, **options)
    assert (
        resumed.trace.groupby("run").score.first().tolist() == [pytest.approx(unbroken.score)] * 2
    )


def test_resuming_names_what_has_changed(small_firm, unbroken):
    def refusal(instance=small_firm, **options):
        with pytest.raises(pea.InputError) as refused:
            pea.solve(instance, out=unbroken.path, resume=True, workers=1, **options)
        return str(refused.value)

    absent = small_firm.absent.copy()
    absent[3] = True
    change = refusal(small_firm.replace(absent=absent))
    assert "absences.csv has changed" in change
    assert small_firm.employees[3] in change
    assert "now has 'overtime = 77" in refusal(weight={"overtime": 77})
    assert "--seed is 3, but" in refusal(seed=3)
    assert pea.load(unbroken.path).status == "finished"


def test_two_solves_cannot_write_one_folder(small_firm_folder, tmp_path):
    solve = "solve", small_firm_folder, "--out", tmp_path / "out", "--workers=1"
    with running_command(*solve, "--time=1h"):
        wait_until(lambda: pea.load(tmp_path / "out"))
        for flag in ("--force", "--resume"):
            second = run_command(*solve, flag)
            assert (second.returncode, "another solve" in second.stderr) == (2, True)
        assert pea.load(tmp_path / "out").status == "running"


def test_kills_at_random_moments_leave_folders_that_open(small_firm_folder):
    script = Path(__file__).parents[2] / "scripts/benchmarks/driver_kills.py"
    command = [sys.executable, script, small_firm_folder, "--kills=4", "--within=1.5"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "opened" in done.stdout
