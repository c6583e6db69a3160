"""What a solve asks of its cluster or machine, and how long it waits."""

from dataclasses import replace

import pytest

from parallel_ea.cgroups import usable_memory
from parallel_ea.errors import SolveError
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.options.sweep import SweepOptions
from parallel_ea.runner.solve import run_solve
from parallel_ea.runner.sweeps.run import run_sweep
from parallel_ea.runner.workers.demand import asked_for
from parallel_ea.runner.workers.executor import NOBODY
from parallel_ea.runner.workers.messages import Capacity, Joined, Lost
from tests.scripted import ScriptedWorkers, environment, scripted_solve
from tests.solving import Watcher

FREE, BUSY, GROWING, EMPTY = Capacity(2, 2), Capacity(2, 0), Capacity(0, 0, True), Capacity(0, 0)
LONG = 1000
"""Seconds. Longer than every time-out."""


@pytest.mark.parametrize(
    ("given", "workers"),
    [
        ({"time": "1h"}, 1),
        ({"budget": "1h"}, 6),
        ({"budget": "1h", "time": "1m"}, 60),
        ({"budget": "100h"}, 8 + 256),
        ({"runs": 4, "run_time": "1h"}, 4),
        ({"budget": "100h", "workers": 20}, 20),
        ({"budget": "100h", "workers": 20, "share": "50%"}, 4),
        ({"budget": "100h", "ray": "local"}, 1),
    ],
)
def test_a_cluster_is_asked_for_what_the_budget_needs(given, workers):
    assert asked_for(SolveOptions.of(**{"ray": "auto"} | given), cpus=8) == workers


class Cluster(ScriptedWorkers):
    """Has each capacity from its second on. No worker joins before `joins_at`."""

    def __init__(self, capacities, joins_at=1e9):
        super().__init__(cpus=0)
        self.joins_at = joins_at
        for second, capacity in capacities.items():
            self.report(NOBODY, capacity, after=second)

    def start_worker(self, worker):
        self.report(worker, Joined("node"), after=max(0, self.joins_at - self.now))


def submitted(cluster):
    return replace(environment(cluster), on_queue=lambda is_waiting: None)


WAITS = {
    "busy": {0: BUSY, LONG: FREE},
    "new nodes": {0: EMPTY, 20: GROWING, LONG: FREE},
    "nodes that are up before Ray lists them": {0: GROWING, LONG - 10: EMPTY, LONG: FREE},
    "a launch that is tried again": {0: GROWING, 300: EMPTY, 340: GROWING, LONG: FREE},
    "others come first": {0: BUSY, 100: FREE, 130: BUSY, 500: FREE, 530: BUSY, LONG: FREE},
}


@pytest.mark.parametrize("wait", WAITS)
def test_a_job_gets_all_its_time_after_any_queue(small_firm, wait):
    cluster = Cluster(WAITS[wait], joins_at=LONG + 30)
    options = SolveOptions.of(ray="auto", time=8, strategy="independent", no_bound=True)
    summary = run_solve(small_firm, options, submitted(cluster)).summary
    assert (summary.status, summary.ended_by, summary.workers) == ("finished", "time", 2)
    assert cluster.now - (LONG + 30) == pytest.approx(8, abs=0.5)


def test_a_sweep_outlasts_a_queue_too(small_firm):
    surroundings = submitted(Cluster(WAITS["busy"], joins_at=LONG + 30))
    options = SolveOptions.of(ray="auto", run_time=1, no_bound=True)
    sweep = run_sweep(small_firm, options, SweepOptions.of({"vary": ["travel=1,2"]}), surroundings)
    assert sweep.table.status.tolist() == ["finished"] * 2


def test_a_solve_goes_on_after_a_queue_for_the_successor_of_its_only_worker(small_firm):
    cluster = Cluster({0: Capacity(1, 1), 2: Capacity(1, 0), LONG: Capacity(1, 1)}, joins_at=0)

    def lose_the_worker():
        cluster.joins_at = LONG + 30
        cluster.report(0, Lost("no luck"))

    listener = Watcher(lambda progress: progress.runs, lose_the_worker)
    result = scripted_solve(small_firm, cluster, listener, ray="auto", runs=4, run_time=3)
    assert (result.status, cluster.now > LONG) == ("finished", True)


@pytest.mark.parametrize(
    ("capacities", "given", "seconds"),
    [
        ({0: EMPTY}, {}, 45),
        ({0: GROWING, LONG: EMPTY}, {}, LONG + 45),
        ({0: BUSY, LONG: FREE}, {}, LONG + 45),
        ({0: BUSY}, {"worker_timeout": 100}, 100),
        ({0: GROWING, 90: FREE}, {"worker_timeout": 100}, 100),
    ],
)
def test_a_job_gives_up_on_workers_that_do_not_come(small_firm, capacities, given, seconds):
    cluster = Cluster(capacities)
    with pytest.raises(SolveError, match="no worker for"):
        run_solve(small_firm, SolveOptions.of(ray="auto", **given), submitted(cluster))
    assert cluster.now == pytest.approx(seconds, abs=1)


@pytest.mark.parametrize("capacity", [BUSY, GROWING])
def test_an_attached_solve_queues_for_as_long_as_its_time(small_firm, capacity):
    cluster = Cluster({0: capacity})
    with pytest.raises(SolveError, match="within --time"):
        run_solve(small_firm, SolveOptions.of(ray="auto", time=LONG), environment(cluster))
    assert cluster.now == pytest.approx(LONG, abs=1)


def test_memory_is_limited_by_the_process_own_cgroup(tmp_path):
    files = {"proc/self/cgroup": "0::/jobs/ours", "sys/fs/cgroup/memory.max": "max"}
    files["sys/fs/cgroup/jobs/ours/memory.max"] = "5000"
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert usable_memory(tmp_path) == 5000
