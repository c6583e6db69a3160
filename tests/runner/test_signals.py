"""Real solves that are interrupted or killed, and then resumed."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest

import parallel_ea as pea
from tests.solving import (
    PATIENCE,
    assert_sound,
    have_ended,
    is_stored,
    run_command,
    running_command,
    wait_until,
)

RUNS = {"runs": 8, "iterations": 150_000, "seed": 2}
EXIT_STATUS = {signal.SIGINT: 130, signal.SIGTERM: 143, signal.SIGKILL: -9}


@pytest.fixture(scope="module")
def unbroken(small_firm, tmp_path_factory):
    return pea.solve(small_firm, out=tmp_path_factory.mktemp("unbroken"), **RUNS)


@pytest.mark.parametrize("where", ["off", pytest.param("local", marks=pytest.mark.servers)])
@pytest.mark.parametrize("sent", EXIT_STATUS, ids=lambda sent: sent.name)
@pytest.mark.slow
def test_a_signal_loses_no_run_and_leaves_no_process(
    small_firm_folder, unbroken, tmp_path, sent, where
):
    out = tmp_path / "out"
    flags = [f"--{name}={value}" for name, value in (RUNS | {"runs": 10**6, "ray": where}).items()]
    with running_command("solve", small_firm_folder, "--out", out, "--workers=1", *flags) as solve:
        wait_until(lambda: is_stored(out) and pea.load(out).summary.runs)
        logged = pd.read_parquet(out / "runs.parquet")
        assert pea.load(out).status == "running"
        children = psutil.Process(solve.pid).children(recursive=True)
        # A terminal sends Ctrl-C to the whole group.
        (os.killpg if sent == signal.SIGINT else os.kill)(solve.pid, sent)
        assert solve.wait(PATIENCE) == EXIT_STATUS[sent]
        assert "Traceback" not in solve.stderr.read()
    assert children
    wait_until(lambda: have_ended(children))

    stopped = pea.load(out)
    assert_sound(stopped)
    assert stopped.status == "interrupted"
    assert stopped.score >= logged.score.max() - 1e-6

    runs = max(RUNS["runs"], len(stopped.runs))
    resumed = pea.solve(small_firm_folder, out=out, resume=True, runs=runs)
    assert resumed.runs.status.tolist() == ["finished"] * runs
    pd.testing.assert_frame_equal(resumed.runs[: len(logged)], logged)
    assert resumed.runs.score[: RUNS["runs"]].tolist() == unbroken.runs.score.tolist()
    assert resumed.score == pytest.approx(resumed.runs.score.max())


@pytest.mark.slow
def test_two_solves_cannot_write_one_folder(small_firm_folder, tmp_path):
    solve = "solve", small_firm_folder, "--out", tmp_path / "out", "--workers=1"
    with running_command(*solve, "--time=1h"):
        wait_until(lambda: is_stored(tmp_path / "out"))
        for flag in ("--force", "--resume"):
            second = run_command(*solve, flag)
            assert (second.returncode, "another solve" in second.stderr) == (2, True)
        assert pea.load(tmp_path / "out").status == "running"


@pytest.mark.slow
def test_kills_at_random_moments_leave_folders_that_open(small_firm_folder):
    script = Path(__file__).parents[2] / "scripts/benchmarks/driver_kills.py"
    command = [sys.executable, script, small_firm_folder, "--kills=4", "--within=1.5"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "opened" in done.stdout
