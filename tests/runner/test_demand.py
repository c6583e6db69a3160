"""What a solve asks of its cluster or machine, and how long it waits."""

import pytest

from parallel_ea.cgroups import usable_memory
from parallel_ea.errors import SolveError
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.workers.demand import asked_for, why_waiting
from parallel_ea.runner.workers.messages import Capacity

BUSY, GROWING, EMPTY = Capacity(8, 0), Capacity(0, 0, True), Capacity(0, 0)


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


@pytest.mark.parametrize("capacity", [BUSY, GROWING])
def test_a_queue_is_waited_in_until_a_limit_that_was_given(capacity):
    options = SolveOptions.of(ray="auto")
    assert why_waiting(options, capacity, 3600, is_late=False)
    with pytest.raises(SolveError, match="within --time"):
        why_waiting(options, capacity, 20, is_late=True)
    with pytest.raises(SolveError, match="no worker for 10 s"):
        why_waiting(options.changed(worker_timeout=10), capacity, 10, is_late=False)


def test_a_cluster_without_cpus_is_given_up():
    with pytest.raises(SolveError, match="no worker for 45 s"):
        why_waiting(SolveOptions.of(ray="auto"), EMPTY, 45, is_late=False)


def test_memory_is_limited_by_the_process_own_cgroup(tmp_path):
    files = {"proc/self/cgroup": "0::/jobs/ours", "sys/fs/cgroup/memory.max": "max"}
    files["sys/fs/cgroup/jobs/ours/memory.max"] = "5000"
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert usable_memory(tmp_path) == 5000
