"""What must hold alike on this machine's cores and on Ray. The tests share one Ray."""

import os
import socket
import subprocess
import sys
import threading

import pytest
import ray

import parallel_ea as pea
from parallel_ea.compiled.cache import cache_folder
from parallel_ea.runner.workers import pool
from parallel_ea.runner.workers.ray_session import ray_session
from tests.solving import Watcher, assert_same_plan, assert_sound, have_ended, wait_until, workers

REPEATABLE = {"runs": 4, "iterations": 50_000, "seed": 5}


@pytest.fixture(scope="module")
def cluster(compiled):
    with ray_session("local", cpus=2):
        yield "auto"


@pytest.fixture(params=["cores", pytest.param("ray", marks=pytest.mark.servers)])
def where(request):
    return {"ray": request.getfixturevalue("cluster")} if request.param == "ray" else {}


@pytest.fixture(scope="module")
def on_one_worker(small_firm):
    return pea.solve(small_firm, workers=1, **REPEATABLE)


def test_counted_runs_repeat_on_any_workers(small_firm, on_one_worker, where):
    result = pea.solve(small_firm, workers=3, **REPEATABLE, **where)  # more than Ray's CPUs
    assert_sound(result)
    assert_same_plan(result, on_one_worker)
    assert result.runs.score.tolist() == on_one_worker.runs.score.tolist()
    assert result.runs.score.nunique() > 1
    assert result.bound == on_one_worker.bound
    wait_until(lambda: not workers())


@pytest.mark.parametrize("strategy", ["cooperative", "independent"])
@pytest.mark.slow
def test_killed_and_frozen_workers_are_replaced(small_firm, where, strategy, monkeypatch):
    monkeypatch.setattr(pool, "SILENCE_SECONDS", 3)
    victims, stop = [], threading.Event()

    def strike():
        victims.extend(workers())
        victims[0].kill()
        victims[1].suspend()

    class Striker(Watcher):
        def progress(self, progress):
            super().progress(progress)
            if victims and have_ended(victims) and progress.workers == 2:
                stop.set()

    listener = Striker(lambda progress: progress.workers == 2 and progress.score > 0, strike)
    options = {"time": "1h", "strategy": strategy, "workers": 2, "no_bound": True}
    result = pea.solve(small_firm, listener=listener, stop=stop, **options, **where)
    assert_sound(result)
    assert (result.status, result.summary.lost_seconds > 0) == ("interrupted", True)
    assert listener.heard("Lost a worker")
    assert listener.heard("silent")


@pytest.mark.servers
def test_the_papers_config_runs_with_a_small_budget(small_firm, cluster):
    result = pea.solve(
        small_firm, config="paper", budget=0.6, run_time=0.3, no_bound=True, ray=cluster
    )
    assert_sound(result)
    assert len(result.runs) == 2
    assert result.summary["options"]["evaluator"] == "ortools"


@pytest.fixture
def taken_cpus(cluster):
    group = ray.util.placement_group([{"CPU": 2}])
    assert group.wait(120)
    yield group
    ray.util.remove_placement_group(group)


@pytest.mark.servers
def test_a_cluster_without_a_free_cpu_says_so(small_firm, cluster, taken_cpus, tmp_path):
    with pytest.raises(pea.SolveError, match="no worker for 2 s"):
        pea.solve(small_firm, ray=cluster, worker_timeout=2, out=tmp_path / "out")
    assert pea.load(tmp_path / "out").status == "failed"


@pytest.mark.servers
def test_cpus_that_come_late_are_used(small_firm, cluster, taken_cpus):
    stop = threading.Event()

    class Latecomer(Watcher):
        def progress(self, progress):
            super().progress(progress)
            if progress.workers == 2 and progress.runs:
                stop.set()

    listener = Latecomer(
        lambda _: len(listener.seen) > 3, lambda: ray.util.remove_placement_group(taken_cpus)
    )
    result = pea.solve(
        small_firm,
        ray=cluster,
        time="1h",
        worker_timeout="1h",
        no_bound=True,
        listener=listener,
        stop=stop,
    )
    assert (result.status, result.summary["workers"]) == ("interrupted", 2)


@pytest.mark.parametrize(
    ("address", "error", "words"),
    [
        ("http://127.0.0.1:8265", pea.InputError, "submit"),
        ("somewhere", pea.InputError, "HOST:PORT"),
        ("local", pea.InputError, "already uses Ray"),
    ],
)
@pytest.mark.servers
def test_a_wrong_address_is_refused(small_firm, cluster, address, error, words):
    with pytest.raises(error, match=words):
        pea.solve(small_firm, ray=address)


def test_an_address_where_nobody_answers_costs_no_result(small_firm, on_one_worker, tmp_path):
    on_one_worker.save(tmp_path / "out")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(pea.SolveError, match="no Ray answers"):
            pea.solve(small_firm, ray=address, out=tmp_path / "out", force=True)
    assert pea.load(tmp_path / "out").score == on_one_worker.score


@pytest.mark.servers
def test_a_private_ray_leaves_home_and_the_environment_alone(tmp_path, compiled):
    script = """
import os, parallel_ea as pea, ray
before, seen = dict(os.environ), []
class Listener(pea.Listener):
    def progress(self, progress):
        if progress.phase == "searching":
            seen.append({n for n in os.environ if n.startswith("RAY_")} - before.keys())
firm = pea.generate(employees=5, weeks=3, engagements=3)
pea.solve(firm, ray="local", budget=1, workers=1, no_bound=True, listener=Listener())
assert seen and not any(seen), seen
"""
    kept = {"HOME": str(tmp_path), "PARALLEL_EA_CACHE": str(cache_folder().parent)}
    subprocess.run([sys.executable, "-c", script], env=os.environ | kept, check=True)
    assert not (tmp_path / ".ray").exists()


@pytest.mark.servers
def test_a_private_ray_always_needs_its_token(tmp_path):
    script = """
import ray
from ray._private.authentication.authentication_utils import is_token_auth_enabled
from parallel_ea.runner.workers.ray_session import ray_session
with ray_session("local", cpus=1):
    assert is_token_auth_enabled()
    assert ray.get(ray.remote(is_token_auth_enabled).remote())
assert not is_token_auth_enabled()
"""
    unguarded = {"HOME": str(tmp_path), "RAY_AUTH_MODE": "disabled"}  # the default of Ray 2.58
    subprocess.run([sys.executable, "-c", script], env=os.environ | unguarded, check=True)


@pytest.mark.servers
def test_a_process_that_used_ray_twice_exits_cleanly_however_slowly():
    """It sleeps after Ray's C++ objects are gone, so any thread that Ray left behind crashes it."""
    script = """
import ctypes, time
libc = ctypes.CDLL(None)
libc.__cxa_atexit(libc.sleep, ctypes.c_void_p(3), None)
from parallel_ea.runner.workers.ray_session import ray_session
for _ in range(2):
    with ray_session("local", cpus=1):
        time.sleep(3)
"""
    environment = os.environ | {"RAY_metrics_report_interval_ms": "1000"}
    subprocess.run([sys.executable, "-c", script], env=environment, check=True)
