"""Workers that cannot start, runs that raise, and a disk that fills."""

import errno
import threading

import pytest

import parallel_ea as pea
from parallel_ea.formats.results import store as result_store
from parallel_ea.runner.workers import pool
from tests.solving import Watcher, assert_sound, workers

FAILING_RUNS = """
from parallel_ea.search.searcher import Searcher

run, count = Searcher.run, iter(range(10**9))

def sometimes(self, spec, pulse=None):
    if pulse and next(count) % 2 == 0:
        raise ArithmeticError("no luck")
    return run(self, spec, pulse)

Searcher.run = sometimes
"""
COLD_CACHE = """
import pathlib
from parallel_ea.compiled import cache

cache.cache_folder()
from parallel_ea.exact.bound import compute
from parallel_ea.runner.workers import worker
from parallel_ea.search import searcher

def warm_up(kernels):
    with open("{folder}/compilations", "a") as log:
        log.write(kernels + " ")

cache.cache_folder = lambda: pathlib.Path("{folder}")
worker.warm_up = warm_up
"""


@pytest.fixture
def in_workers(tmp_path, monkeypatch):
    """Puts a module on the path that workers inherit."""

    def add(module, code):
        (tmp_path / f"{module}.py").write_text(code)
        monkeypatch.syspath_prepend(tmp_path)

    return add


def test_a_run_that_raises_is_a_failed_row(small_firm, in_workers):
    in_workers("sitecustomize", FAILING_RUNS)
    result = pea.solve(small_firm, runs=4, iterations=1000, workers=1, no_bound=True)
    assert_sound(result)
    assert result.status == "finished"
    assert result.runs.status.tolist() == ["failed", "finished"] * 2
    assert result.runs.error[0].startswith("ArithmeticError: no luck")


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("raise ImportError('Numba needs another NumPy')", "needs another NumPy"),
        ("import os, sys; print('illegal instruction', file=sys.stderr); os._exit(4)", "illegal"),
    ],
)
def test_a_broken_environment_says_why(small_firm, in_workers, monkeypatch, code, words):
    monkeypatch.setattr(pool, "RESTART_SECONDS", 0)
    in_workers("numba", code)
    with pytest.raises(pea.SolveError, match=f"no worker could start.*{words}"):
        pea.solve(small_firm, workers=2)
    assert workers() == []


def test_cold_workers_compile_once(small_firm, in_workers, tmp_path):
    in_workers("sitecustomize", COLD_CACHE.format(folder=tmp_path))
    listener = Watcher()
    pea.solve(small_firm, runs=6, iterations=100, workers=3, no_bound=True, listener=listener)
    assert (tmp_path / "compilations").read_text() == "for-bounds for-cells "
    assert sum("Compiling" in notice for notice in listener.notices) == 1


def test_after_a_full_disk_the_folder_says_so_and_resumes(small_firm, tmp_path, monkeypatch):
    out, stop, write = tmp_path / "out", threading.Event(), result_store._write

    def write_into_spare_room(path, data, *how):
        if (out / ".spare").exists() or not path.name.endswith("json"):
            path.write_bytes(data[:10])
            raise OSError(errno.ENOSPC, "No space left on device")
        write(path, data, *how)

    class Filler(Watcher):
        def notice(self, text):
            stop.set()

    listener = Filler(
        lambda _: out.exists() and pea.load(out).score > 0,
        lambda: monkeypatch.setattr(result_store, "_write", write_into_spare_room),
    )
    options = {"workers": 1, "no_bound": True, "out": out}
    with pytest.raises(pea.SolveError, match="No space left on device"):
        pea.solve(small_firm, runs=10**6, iterations=9000, listener=listener, stop=stop, **options)
    monkeypatch.undo()
    result = pea.load(out)
    assert_sound(result)
    assert (result.status, result.score > 0) == ("failed", True)
    assert "No space left" in result.summary["error"]

    runs = len(result.runs) + 2
    resumed = pea.solve(small_firm, runs=runs, resume=True, **options)
    assert (resumed.status, resumed.runs.run.tolist()) == ("finished", list(range(runs)))
