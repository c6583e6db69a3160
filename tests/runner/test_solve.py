import random
import subprocess
import sys
import threading
from datetime import date

import numpy as np
import pytest

import parallel_ea as pea
from parallel_ea.cli.summary import show_result
from parallel_ea.formats.results.summary import is_within
from parallel_ea.formats.results.writer import write_result
from parallel_ea.model.arrays import NONE
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.hours import best_hours
from parallel_ea.model.needs import Needs
from parallel_ea.model.plan import Baseline
from parallel_ea.runner.job import Job
from parallel_ea.runner.solve import run_solve
from parallel_ea.runner.strategies.strategy import cycle_at
from tests.firms import random_bookings, random_firm
from tests.solving import PATIENCE, Watcher, assert_same_plan, assert_sound, workers


@pytest.fixture(scope="module")
def solved(small_firm):
    return pea.solve(small_firm, budget="2s", workers=2)


def test_cooperating_runs_log_the_whole_plan(solved):
    assert_sound(solved)
    runs, summary = solved.runs, solved.summary
    assert (solved.status, summary["ended_by"]) == ("finished", "budget")
    assert summary["options"]["strategy"] == "cooperative"
    assert len(runs) == summary["runs"] > 2
    assert runs.score.max() == pytest.approx(solved.score)
    assert solved.gap == pytest.approx((solved.bound - solved.score) / solved.bound)
    assert summary["worker_seconds"] + summary["lost_seconds"] == pytest.approx(runs.seconds.sum())
    assert runs.started.is_monotonic_increasing
    assert solved.trace.score.tolist() == runs.score.dropna().tolist()
    assert all(move["tries"] >= move["accepted"] for move in summary["moves"].values())
    assert summary["moves"]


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


def test_a_budget_is_cut_into_runs_and_the_best_gives_the_plan(small_firm):
    result = pea.solve(small_firm, budget="1.2s", run_time="0.1s", workers=2)
    assert_sound(result)
    assert result.runs.run.tolist() == list(range(12))
    assert result.runs.seed.is_unique
    assert result.score == pytest.approx(result.runs.score.max())
    assert result.trace.groupby("run").score.last().tolist() == result.runs.score.tolist()


def test_a_limit_shorter_than_one_run_gives_that_runs_plan(small_firm):
    listener = Watcher()
    result = pea.solve(small_firm, time=0.01, run_time="7m", workers=1, listener=listener)
    assert_sound(result)
    assert (result.status, result.summary["ended_by"]) == ("finished", "time")
    assert result.runs.status.tolist() == ["stopped"]
    assert result.score == pytest.approx(result.runs.score[0])
    assert listener.heard("--time is too short")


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


@pytest.mark.parametrize("strategy", ["cooperative", "independent"])
def test_a_gap_ends_the_solve_long_before_its_limit(small_firm, strategy):
    result = pea.solve(small_firm, time="10m", gap="10%", strategy=strategy, workers=1)
    assert (result.status, result.summary["ended_by"]) == ("finished", "gap")
    assert result.gap <= 0.1
    assert result.summary["wall_seconds"] < 300


def test_cycles_grow_and_cover_the_budget():
    spans = sorted({cycle_at(share, 100) for share in np.linspace(0, 1, 500)})
    assert spans == [(0, 1 / 64), (1 / 64, 1 / 16), (1 / 16, 1 / 4), (1 / 4, 1)]
    assert cycle_at(0.1, 2) == (0, 1)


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
    assert (result.status, result.runs.status.tolist()) == ("interrupted", ["stopped"])
    assert result.score >= listener.seen[-2].score - 1e-6 > 0
    assert workers() == []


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


@pytest.mark.parametrize("search", ["anneal", "paper"])
@pytest.mark.parametrize("name", dict(odd_firms()))
def test_a_plan_with_nothing_to_move_ends(compiled, name, search):
    result = pea.solve(dict(odd_firms())[name], budget=0.2, search=search, workers=1)
    assert_sound(result)
    assert result.status == "finished"
    assert set(result.runs.status) == {"finished"}


@pytest.mark.parametrize("limit", [{}, {"time": "10m"}])
@pytest.mark.parametrize("name", ["all absent", "all pinned"])
def test_counted_runs_with_nothing_to_move_are_finished(compiled, name, limit):
    result = pea.solve(dict(odd_firms())[name], runs=2, iterations=1000, workers=1, **limit)
    assert result.runs.status.tolist() == ["finished"] * 2


def test_a_score_that_meets_a_bound_of_0_ends_a_solve_with_a_gap(compiled, capsys):
    result = pea.solve(dict(odd_firms())["all absent"], gap="1%", time=20, workers=1)
    assert (result.summary["ended_by"], result.bound, result.gap) == ("gap", 0, None)
    show_result(result)
    assert "meets the bound" in capsys.readouterr().out


def test_a_bound_below_0_that_is_not_met_has_no_gap(capsys):
    assert is_within(0.01, -5.005, -5) and not is_within(0.5, -6, -5)
    firm = dict(odd_firms())["all pinned"].replace(weights={"coverage": 0, "familiarity": 0})
    facts = {"bound": -1.0, "ended_by": "time", "options": {"gap": 0.01}}
    show_result(write_result(None, firm, best_hours(firm, firm.pinned), **facts))
    assert "A gap needs a bound above 0" in capsys.readouterr().out


@pytest.mark.parametrize("strategy", ["cooperative", "independent"])
def test_a_baseline_keeps_frozen_days_and_charges_for_changes(small_firm, strategy):
    old = random_bookings(small_firm, 0)
    frozen = np.zeros(old.shape, bool)
    frozen[:, :40] = True
    stored = []

    def to_plan(instance, bookings):
        stored.append(bookings)
        return best_hours(instance, bookings)

    job = Job(small_firm, baseline=Baseline(old, frozen, change_cost=30), to_plan=to_plan)
    result = run_solve(lambda *_: job, {"budget": 0.4, "strategy": strategy, "workers": 1})
    new, runs = result.plan.bookings(small_firm), result.runs
    np.testing.assert_array_equal(new[frozen], old[frozen])
    np.testing.assert_array_equal(new, stored[-1])
    assert result.summary["changes"] == np.count_nonzero(new != old) > 0
    merit = result.score - 30 * result.summary["changes"]
    assert merit == pytest.approx((runs.score - 30 * runs.changes).max())
    assert result.bound is result.gap is None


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
