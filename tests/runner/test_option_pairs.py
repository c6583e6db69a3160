"""Options that come together either work, or are refused by name. None is dropped."""

import random
import shutil
from itertools import combinations

import numpy as np
import pytest

import parallel_ea as pea
from parallel_ea.model.hours import best_hours
from parallel_ea.options.declaration import OPTIONS, flag
from parallel_ea.options.sweep import SWEEP_HELP, SweepOptions
from parallel_ea.runner.replan import replanner
from parallel_ea.runner.sweeps.work import MakePlan
from tests.firms import firm_with_a_gap
from tests.scripted import ScriptedWorkers, scripted_solve, scripted_sweep
from tests.solving import Watcher, assert_sound

FIRM = firm_with_a_gap(people=2).replace(probability=[0.5])
PLAN, OTHER = (
    best_hours(FIRM, np.array([[0] * days + [-1] * (11 - days), [-1] * 11], np.int16))
    for days in (5, 3)
)
SHARED = {
    **{"time": 2.0, "budget": 2.0, "run_time": 0.2, "runs": 3, "iterations": 200, "gap": 0.5},
    **{"no_bound": True, "search": "paper", "evaluator": "ortools", "workers": 1, "seed": 3},
    **{"weight": {"overtime": 7.0}, "start": PLAN, "resume": True, "force": True, "out": True},
    **{"ray": "local", "worker_timeout": 9.0, "share": 0.5, "config": "stable-teams"},
}
SETTINGS = [*SHARED.items(), ("keep_idle", True), ("keep_idle", False)]
SETTINGS += [("strategy", "cooperative"), ("strategy", "independent")]
OWN = {
    "solve": {},
    "replan": {"change_cost": 3.0, "keep_decisions": True},
    "sweep": {
        **{"vary": {"overtime": [1, 2]}, "front": "coverage,overtime", "plans": 3, "samples": 2},
        "scenarios": {"short": {"lose": "P0"}},
    },
}


def run(kind, options):
    options = dict(options)
    if kind == "sweep":
        SweepOptions.of(options)
        asks = options.keys() & SWEEP_HELP.keys()
        return scripted_sweep(FIRM, **options, **({} if asks else {"vary": "travel=1,2"}))
    own = [options.pop(name, None) for name in OWN["replan"]]
    source = replanner(FIRM, PLAN, "2027-01-11", *own) if kind == "replan" else FIRM
    return scripted_solve(source, **options)


def check(kind, settings, folder):
    options = dict(settings)
    if not options.keys() & {"time", "budget", "iterations", "run_time"}:
        options["time"] = 1.0
    try:
        if "out" in options:
            shutil.rmtree(folder, ignore_errors=True)
            options["out"] = folder
            if "resume" in options or "force" in options:
                run(kind, options | {"resume": None, "force": None})
        made = run(kind, options)
    except pea.InputError as error:
        flags = [flag(f"no_{name}" if value is False else name) for name, value in options.items()]
        assert any(each in str(error) for each in flags), (options, error)
        return
    assert made.status == "finished", options
    for result in made.values() if kind == "sweep" else [made]:
        assert_sound(result)
    stored = made.summary.options
    for name in (options.keys() & stored.keys()) - {"out", "start", "resume", "strategy", "weight"}:
        assert stored[name] == options[name], (name, options)
    if "weight" in options:
        assert all(
            r.instance.weights.overtime == 7 for r in (made.values() if kind == "sweep" else [made])
        )


def test_these_are_all_the_options():
    assert dict(SETTINGS).keys() == OPTIONS.keys()
    assert OWN["sweep"].keys() == SWEEP_HELP.keys()


@pytest.mark.slow
@pytest.mark.parametrize("kind", OWN)
def test_every_pair(compiled, tmp_path, kind):
    for pair in combinations([*SETTINGS, *OWN[kind].items()], 2):
        check(kind, pair, tmp_path / "out")


@pytest.mark.parametrize("kind", OWN)
def test_many_at_once(compiled, tmp_path, kind):
    rng = random.Random(kind)
    for _ in range(40):
        check(kind, rng.sample([*SETTINGS, *OWN[kind].items()], 5), tmp_path / "out")


def test_a_sweep_of_counted_runs_needs_no_bound(compiled):
    sweep = scripted_sweep(FIRM, vary="overtime=1,2", runs=6, run_time=0.2, no_bound=True)
    assert (sweep.table.runs >= 6).all()
    assert sweep.table.seconds.tolist() == pytest.approx([1.2, 1.2])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"vary": "overtime=1,2", "weight": "overtime=7"}, "--weight and --vary both set overtime"),
        ({"front": "coverage,overtime", "weight": {"overtime": 7}}, "--weight and --front"),
        (
            {"vary": "overtime=1,2", "scenarios": {"calm": {"weights": {"overtime": 9}}}},
            r"\[calm\]: its weights and --vary both set overtime",
        ),
        ({"samples": 2, "bound": True, "no_bound": True}, "bound and no_bound contradict"),
        ({"samples": 2, "strategy": "cooperative"}, "leave out --strategy"),
    ],
)
def test_a_clash_is_refused_by_name(compiled, options, words):
    with pytest.raises(pea.InputError, match=words):
        pea.sweep(FIRM, iterations=10, **options)


@pytest.mark.parametrize("kind", ["solve", "sweep"])
def test_a_resume_takes_its_own_start_and_no_other(compiled, tmp_path, kind):
    options = {"out": tmp_path / "with", "iterations": 1, "runs": 1}
    run(kind, options | {"start": PLAN})
    assert run(kind, options | {"start": PLAN, "resume": True}).summary.options["start"]
    run(kind, options | {"out": tmp_path / "without"})
    for out in "with", "without":
        with pytest.raises(pea.InputError, match="--start and --resume clash"):
            run(kind, {"out": tmp_path / out, "start": OTHER, "resume": True})


def test_a_resumed_sweep_keeps_its_start(compiled, tmp_path):
    options = {"vary": "travel=1,2,3,4", "iterations": 1, "out": tmp_path / "out"}
    first = scripted_sweep(FIRM, ScriptedWorkers(1), stop_at=1.5, start=PLAN, **options)
    copy, workers = first.save(tmp_path / "copy"), ScriptedWorkers()
    resumed = scripted_sweep(FIRM, workers, out=copy.path, resume=True)
    assert len(first) < len(resumed) == 4
    trace = resumed["travel-4"].trace
    assert any(isinstance(work, MakePlan) for work in workers.given)
    assert trace.score[0] == pea.score(resumed["travel-4"].instance, PLAN).score > 0


@pytest.mark.parametrize("limit", [{"iterations": 100}, {"time": 9}, {"budget": 9}])
def test_a_resume_makes_more_samples(compiled, tmp_path, limit):
    first = scripted_sweep(FIRM, vary="travel=1", samples=9, out=tmp_path, **limit)
    more = scripted_sweep(FIRM, samples=12, out=tmp_path, resume=True)
    assert list(more) == [*first, *(f"travel-1_sample-{n}" for n in (10, 11, 12))]
    with pytest.raises(pea.InputError, match="--samples can only grow"):
        scripted_sweep(FIRM, samples=3, out=tmp_path, resume=True)


def test_a_sweep_says_that_it_passes_a_cluster_by(compiled, monkeypatch):
    monkeypatch.setenv("RAY_API_SERVER_ADDRESS", "http://127.0.0.1:1")
    pea.sweep(FIRM, vary="travel=1", iterations=10, workers=1, listener=(listener := Watcher()))
    assert listener.heard("runs on this machine")
