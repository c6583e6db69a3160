import random
import subprocess
import sys
import threading
from datetime import date

import numpy as np
import pytest

import parallel_ea as pea
from parallel_ea.cli.summary import show_result
from parallel_ea.formats.results.writer import write_result
from parallel_ea.model.arrays import NONE
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.gap import is_within
from parallel_ea.model.hours import best_hours
from parallel_ea.model.needs import Needs
from tests.firms import random_firm
from tests.solving import PATIENCE, Watcher, assert_same_plan, assert_sound, workers


@pytest.fixture(scope="module")
def solved(small_firm):
    return pea.solve(small_firm, runs=6, iterations=100_000, strategy="cooperative", workers=2)


def test_real_workers_cooperate(solved):
    assert_sound(solved)
    assert (solved.status, solved.summary.ended_by, len(solved.runs)) == ("finished", "runs", 6)
    assert 0 < solved.gap < 0.2


def test_a_result_in_memory_can_be_saved(solved, tmp_path):
    assert solved.path is None
    solved.save(tmp_path / "kept")
    loaded = pea.load(tmp_path / "kept")
    assert_same_plan(loaded, solved)
    assert (loaded.score, loaded.bound) == (solved.score, solved.bound)
    assert loaded.runs.equals(solved.runs)
    assert loaded.trace.equals(solved.trace)
    with pytest.raises(pea.InputError, match="force=True"):
        solved.save(tmp_path / "kept")


@pytest.mark.parametrize("strategy", ["cooperative", "independent"])
def test_a_start_is_never_made_worse(solved, strategy):
    result = pea.solve(
        solved.instance, start=solved, budget=0.05, strategy=strategy, workers=1, no_bound=True
    )
    assert result.score >= solved.score
    assert result.bound is result.gap is None


def test_a_broken_start_is_refused_by_name(solved):
    away = solved.instance.replace(absent=np.ones_like(solved.instance.absent))
    with pytest.raises(pea.InputError, match=r"--start: .* while absent"):
        pea.solve(away, start=solved.assignment, workers=1)
    assert workers() == []


def test_another_thread_stops_a_long_run_whose_best_is_stored_meanwhile(small_firm, tmp_path):
    stop, out, results = threading.Event(), tmp_path / "out", []
    listener = Watcher(lambda _: out.exists() and pea.load(out).score > 0, stop.set)
    options = {"iterations": 10**12, "workers": 1, "no_bound": True, "out": out}
    thread = threading.Thread(
        target=lambda: results.append(
            pea.solve(small_firm, stop=stop, listener=listener, **options)
        )
    )
    thread.start()
    thread.join(PATIENCE)
    [result] = results
    assert_sound(result)
    assert (result.status, len(result.runs), result.score > 0) == ("interrupted", 1, True)
    assert workers() == []


STRATEGIES = {"anneal": "cooperative", "paper": "independent"}


def odd_firms():
    firm = random_firm(3, employees=4, engagements=3, span=21)
    nobody, free = np.full_like(firm.pinned, NONE), np.zeros_like(firm.absent)
    plain = firm.replace(pinned=nobody, absent=free, bans=type(firm.bans)())
    yield "all absent", plain.replace(absent=~free)
    yield "all pinned", plain.replace(pinned=np.zeros_like(nobody))
    yield "no needs", plain.replace(needs=Needs.of([], [], [], [], []))
    alone = random_firm(4, employees=1, engagements=1)
    yield (
        "one employee, one day",
        alone.replace(
            calendar=Calendar(date(2027, 1, 4), date(2027, 1, 4)),
            absent=np.zeros((1, 1), bool),
            pinned=np.full((1, 1), NONE),
            needs=Needs.of([0], [0], [0], [1], [8]),
        ),
    )


@pytest.mark.slow
@pytest.mark.parametrize("search", ["anneal", "paper"])
@pytest.mark.parametrize("name", dict(odd_firms()))
def test_a_plan_with_nothing_to_move_ends(compiled, name, search):
    options = {"runs": 2, "iterations": 5000, "strategy": STRATEGIES[search], "workers": 1}
    result = pea.solve(dict(odd_firms())[name], search=search, **options)
    assert_sound(result)
    assert result.status == "finished"
    assert set(result.runs.status) == {"finished"}


@pytest.mark.slow
@pytest.mark.parametrize("limit", [{}, {"time": "10m"}])
@pytest.mark.parametrize("name", ["all absent", "all pinned"])
def test_counted_runs_with_nothing_to_move_are_finished(compiled, name, limit):
    result = pea.solve(dict(odd_firms())[name], runs=2, iterations=1000, workers=1, **limit)
    assert result.runs.status.tolist() == ["finished"] * 2


def test_a_score_that_meets_a_bound_of_0_ends_a_solve_with_a_gap(compiled, capsys):
    result = pea.solve(dict(odd_firms())["all absent"], gap="1%", time="1h", workers=1)
    assert (result.summary["ended_by"], result.bound, result.gap) == ("gap", 0, None)
    show_result(result)
    assert "proven to be the best possible" in capsys.readouterr().out


def test_a_bound_below_0_that_is_not_met_has_no_gap(capsys):
    assert is_within(0.01, -5.005, -5) and not is_within(0.5, -6, -5)
    firm = dict(odd_firms())["all pinned"].replace(weights={"coverage": 0, "familiarity": 0})
    facts = {"bound": -1.0, "ended_by": "time", "options": {"gap": 0.01}}
    show_result(write_result(None, firm, best_hours(firm, firm.pinned), **facts))
    assert "A gap needs a bound above 0" in capsys.readouterr().out


def test_global_random_state_is_left_alone(small_firm):
    before = random.getstate(), np.random.get_state()[1].tolist()
    pea.solve(small_firm, iterations=100, workers=1, no_bound=True)
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before


SCRIPT = """
import os, signal, sys
import parallel_ea as pea

class Interrupt(pea.Listener):
    def progress(self, progress):
        if progress.score > 0:
            os.kill(os.getpid(), signal.SIGINT)

first = pea.solve(sys.argv[1], iterations=1000, workers=1)
second = pea.solve(sys.argv[1], time="1h", workers=1, no_bound=True, listener=Interrupt())
print(first.status, second.status, second.score > 0)
print(signal.getsignal(signal.SIGINT) is signal.default_int_handler)
print(sorted({"numba", "pandas", "plotly", "ray"} & sys.modules.keys()))
"""


def test_a_script_without_a_main_guard_solves_twice_and_survives_ctrl_c(
    small_firm_folder, tmp_path
):
    script = tmp_path / "script.py"
    script.write_text(f"import signal; signal.signal(2, signal.default_int_handler){SCRIPT}")
    command = [sys.executable, script, small_firm_folder]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=PATIENCE)
    assert done.stdout.splitlines() == ["finished interrupted True", "True", "[]"], done.stderr
    assert list(tmp_path.iterdir()) == [script]
