"""Resuming, on a fake clock."""

import shutil
from pathlib import Path

import pytest

import parallel_ea as pea
from tests.scripted import ScriptedWorkers, scripted_solve
from tests.solving import Watcher, assert_same_plan, assert_sound

RUNS = {"runs": 8, "iterations": 2000, "seed": 2}


@pytest.fixture(scope="module")
def unbroken(small_firm, tmp_path_factory):
    return scripted_solve(small_firm, out=tmp_path_factory.mktemp("unbroken"), **RUNS)


@pytest.fixture
def solve(small_firm, tmp_path):
    return lambda *on, **options: scripted_solve(small_firm, *on, out=tmp_path, **options)


@pytest.mark.parametrize("stop_at", [0, 0.3, 1, 4, 7.5])
def test_counted_runs_end_as_if_they_had_never_stopped(solve, unbroken, stop_at):
    assert solve(stop_at=stop_at, **RUNS).status == "interrupted"
    resumed = solve(resume=True)
    assert_same_plan(resumed, unbroken)
    assert resumed.runs.score.tolist() == unbroken.runs.score.tolist()
    assert resumed.summary.run_counts == {"finished": 8}


@pytest.mark.parametrize("strategy", ["cooperative", "independent"])
def test_resuming_spends_just_the_rest_of_the_budget(solve, strategy):
    first = solve(stop_at=4, budget=20, strategy=strategy)
    earlier, resumed = first.runs, solve(resume=True)
    assert_sound(resumed)
    assert (first.status, resumed.status) == ("interrupted", "finished")
    assert resumed.score >= first.score
    assert resumed.runs[: len(earlier)].equals(earlier)
    assert resumed.runs.seconds.sum() == pytest.approx(20, abs=0.02)
    assert resumed.runs.started.is_monotonic_increasing


@pytest.mark.slow
@pytest.mark.parametrize(("change", "seconds"), [({}, 6), ({"gap": 0}, 6), ({"time": 15}, 11)])
def test_resuming_spends_just_the_rest_of_the_time(solve, change, seconds):
    solve(stop_at=4, time=10)
    resumed = solve(workers := ScriptedWorkers(), resume=True, **change)
    assert (resumed.summary.ended_by, workers.now) == ("time", pytest.approx(seconds, abs=0.2))


def test_a_new_time_keeps_the_gap_until_the_bound_is_turned_off(solve):
    solve(stop_at=2, time=10, gap=0)
    assert solve(stop_at=1, resume=True, time=20).summary.options["gap"] == 0
    assert solve(stop_at=1, resume=True, no_bound=True).summary.options["gap"] is None
    with pytest.raises(pea.InputError, match="or --bound"):
        solve(resume=True, gap=0)


def test_a_bound_can_be_added_to_a_finished_search(solve):
    first = solve(no_bound=True, **RUNS)
    runs, resumed = first.runs, solve(resume=True, bound=True)
    assert first.bound is None
    assert resumed.bound > resumed.score == first.score
    assert (resumed.status, resumed.runs.equals(runs)) == ("finished", True)


def test_a_preset_is_scaled_once(solve):
    first = solve(stop_at=2, config="stable-teams")
    for again in ({}, {"config": "stable-teams"}):
        assert solve(stop_at=1, resume=True, **again).instance.weights == first.instance.weights


def test_a_preset_counts_once_on_a_result_that_has_it(small_firm, tmp_path):
    def team_size(source, **options):
        result = scripted_solve(source, iterations=1, no_bound=True, **options)
        return result.instance.weights.team_size

    firm, preset = small_firm.replace(weights={"team_size": 200}), {"config": "stable-teams"}
    assert team_size(firm, out=tmp_path / "a", **preset) == 300
    assert team_size(tmp_path / "a", out=tmp_path / "b") == 300
    again = pea.load(tmp_path / "b").instance
    for source in tmp_path / "a", tmp_path / "b" / "instance", again:
        assert team_size(source, **preset) == 300
    assert team_size(again.replace(weights={"team_size": 400}), **preset) == 600


def files_of(folder):
    return {path: path.read_bytes() for path in folder.rglob("[!.]*") if path.is_file()}


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"runs": 1, "iterations": 10**12, "gap": "90%"}, "--gap is reached"),
        ({"run_time": "7m", "time": 3}, "--time is used up"),
        ({"budget": 2}, "--budget is used up"),
        (RUNS, "--runs are all made"),
    ],
)
def test_a_resume_with_nothing_to_do_changes_nothing(solve, tmp_path, limits, words):
    solve(**limits)
    before, listener = files_of(tmp_path), Watcher()
    resumed = solve(resume=True, listener=listener)
    assert listener.heard(words)
    assert files_of(tmp_path) == before
    assert len(resumed.runs) == resumed.summary.runs > 0


def test_a_run_that_was_cut_off_stays_until_the_rest_of_the_budget_redoes_it(solve):
    first = solve(stop_at=2, budget=5, run_time="7m", no_bound=True)
    runs, trace, left = first.runs, first.trace, first.summary.left_seconds
    assert runs.status.tolist() == ["stopped"]
    assert left == pytest.approx(5 - runs.seconds[0])

    stopped_at_once = solve(stop_at=0, resume=True)
    assert stopped_at_once.runs.equals(runs)
    assert stopped_at_once.trace.equals(trace)
    assert stopped_at_once.summary.workers == 2

    resumed = solve(resume=True)
    assert_sound(resumed)
    assert resumed.runs.seconds.tolist() == [pytest.approx(left)]
    summary = resumed.summary
    assert (summary.runs, summary.run_counts) == (1, {"stopped": 1})
    assert summary.iterations == resumed.runs.iterations.sum()
    assert (summary.ended_by, summary.left_seconds) == ("budget", 0)


def test_a_resumed_solve_begins_from_the_same_start(solve, unbroken):
    solve(runs=1, iterations=2000, start=unbroken)
    firsts = solve(runs=2, resume=True).trace.groupby("run").score.first()
    assert firsts.tolist() == [pytest.approx(unbroken.score)] * 2


def test_a_result_of_format_1_can_be_resumed(compiled, tmp_path):
    out = shutil.copytree(Path(__file__).parents[1] / "formats/result-format-1", tmp_path / "out")
    resumed = scripted_solve(out, out=out, resume=True, runs=3)
    assert_sound(resumed)
    assert resumed.runs.run.tolist() == [0, 1, 2]


def test_resuming_names_what_has_changed(small_firm, unbroken):
    def refusal(instance=small_firm, **options):
        with pytest.raises(pea.InputError) as refused:
            scripted_solve(instance, out=unbroken.path, resume=True, **options)
        return str(refused.value)

    absent = small_firm.absent.copy()
    absent[3] = True
    change = refusal(small_firm.replace(absent=absent))
    assert "absences.csv has changed" in change
    assert small_firm.employees[3] in change
    assert "overtime was 1, and is now 77" in refusal(weight={"overtime": 77})
    assert "--seed is 3, but" in refusal(seed=3)
    assert pea.load(unbroken.path).status == "finished"
