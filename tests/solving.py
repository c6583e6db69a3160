"""What the tests of whole solves share."""

import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import numpy as np
import psutil
import pytest

import parallel_ea as pea
from tests.recount import Recount

COMMAND = [sys.executable, "-m", "parallel_ea"]
PATIENCE = 120
"""Only a hang takes this long, even on a loaded machine."""


class Watcher(pea.Listener):
    """Does `then` once, as soon as `when` holds of the progress."""

    def __init__(self, when=lambda progress: False, then=None):
        self.when, self.then, self.notices, self.seen = when, then, [], []

    def progress(self, progress):
        self.seen.append(progress)
        if self.then and self.when(progress):
            then, self.then = self.then, None
            then()

    def notice(self, text):
        self.notices.append(text)

    def heard(self, words):
        return any(words in notice for notice in self.notices)


def assert_sound(result, may_lack_bound=False, lost_idle=False):
    """A valid plan, with its true score, no logged run that is better, and its bound."""
    recount, summary = Recount(result.instance, result.plan), result.summary
    assert result.score == pytest.approx(recount.score)
    assert result.objectives == pytest.approx(
        {name: recount.amounts[name] for name in result.objectives}
    )
    paid = result.runs.changes.fillna(0).sub(summary.changes or 0) * (summary.change_cost or 0)
    assert lost_idle or not (result.runs.score - paid > result.score + 1e-6).any()
    assert result.runs.run.is_unique
    if result.bound is not None:
        assert result.bound >= result.score
    elif not may_lack_bound:
        assert result.status != "finished" or summary.options.get("no_bound", True)


def assert_same_plan(one, other):
    np.testing.assert_array_equal(
        one.plan.bookings(one.instance), other.plan.bookings(other.instance)
    )


def run_command(*arguments, **settings):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=PATIENCE,
        **settings,
    )


@contextmanager
def running_command(*arguments):
    command = [*COMMAND, *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        if found := condition():
            return found
        time.sleep(0.1)
    raise AssertionError("waited in vain")


def is_stored(out):
    return (out / "summary.json").exists()


def workers():
    """This process's own, on either executor."""
    found = []
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):  # it has ended since it was listed
            command = " ".join(process.cmdline())
            if "runner.workers.worker_process" in command or command.startswith("ray::RayWorker"):
                found.append(process)
    return found


def have_ended(processes):
    def is_alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    return not any(map(is_alive, processes))
