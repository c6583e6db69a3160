"""Whole sweeps, on scripted workers unless real ones are the point."""

import signal

import numpy as np
import pandas as pd
import pytest

import parallel_ea as pea
from parallel_ea.model.dropping import without_work
from parallel_ea.model.objectives import OBJECTIVES
from parallel_ea.runner.sweeps.work import MakePlan
from tests.firms import random_firm
from tests.scripted import DIES, FAILS, FREEZES, ScriptedWorkers, nth, scripted_sweep
from tests.solving import Watcher, assert_sound, run_command, running_command, wait_until

GRID = {"overtime": [0, 4, 40], "team_size": [1, 60]}
SIGNS = np.array([objective.sign for objective in OBJECTIVES.values()])


@pytest.fixture(scope="module")
def firm(compiled):
    return pea.generate(employees=6, weeks=4, engagements=6, skills=3, seed=2)


@pytest.fixture(scope="module")
def grid(firm, tmp_path_factory):
    workers = ScriptedWorkers()
    out = tmp_path_factory.mktemp("sweeps") / "grid"
    return scripted_sweep(firm, workers, vary=GRID, time=60, out=out), workers


def runs_given(workers):
    return [work for work in workers.given if isinstance(work, MakePlan)]


def test_each_plan_is_a_result_at_its_own_weights(grid, firm):
    sweep, workers = grid
    table = pd.read_parquet(sweep.path / "sweep.parquet")
    assert table.name.tolist()[:2] == ["overtime-0_team_size-1", "overtime-0_team_size-60"]
    assert sorted(table.name) == sorted(p.name for p in sweep.path.iterdir() if p.is_dir())
    assert pea.load(sweep.path).table.equals(sweep.table)
    assert (sweep.status, len(sweep), workers.now <= 60) == ("finished", 6, True)
    for row in table.itertuples():
        assert_sound(plan := pea.load(sweep.path / row.name))
        changes = {"overtime": row.weight_overtime, "team_size": row.weight_team_size}
        assert plan.instance.weights == firm.replace(weights=changes).weights
        assert (row.score, row.bound, row.gap) == pytest.approx((plan.score, plan.bound, plan.gap))
        assert (row.overtime, row.runs) == (plan.objectives["overtime"], len(plan.runs))


def test_neighbours_lend_and_no_plan_is_beaten_at_its_own_weights(grid):
    sweep, workers = grid
    assert len(workers.given) - len(runs_given(workers)) == 2  # the firm goes to each worker once
    assert all(work.plan and work.prices for work in runs_given(workers)[2:])
    weights = sweep.table.filter(like="weight_").to_numpy() * SIGNS
    scores = weights @ sweep.table[list(OBJECTIVES)].to_numpy().T
    assert scores.max(axis=1) == pytest.approx(sweep.table.score.to_numpy())


def test_runs_that_borrow_nothing_still_take_the_last_offers_and_repeat(firm):
    options = {"vary": {"overtime": [3.9, 4, 4.1]}, "iterations": 500}
    one, other = (scripted_sweep(firm, ScriptedWorkers(n), **options) for n in (1, 3))
    assert one.table.score.tolist() == other.table.score.tolist()
    assert one.table.runs.max() == 2
    assert one.table.coverage.nunique() == 1
    assert one.summary.ended_by == "runs"
    for plan in one.values():
        assert_sound(plan)


def test_a_budget_is_shared_out_and_the_bound_is_extra(firm):
    sweep = scripted_sweep(firm, vary=GRID, budget=120)
    assert sweep.table.seconds.sum() == pytest.approx(120, rel=0.02)
    assert sweep.table.seconds.min() > 10
    assert sweep.summary.ended_by == "budget"


def test_spare_workers_search_the_same_plans_with_other_seeds(firm):
    sweep = scripted_sweep(firm, ScriptedWorkers(6), vary="overtime=1,2", time=20, no_bound=True)
    assert all(plan.runs.seed.nunique() >= 3 and plan.bound is None for plan in sweep.values())


def test_a_gap_ends_a_sweep_early(firm):
    sweep = scripted_sweep(firm, workers := ScriptedWorkers(), vary=GRID, time="1h", gap="50%")
    assert (sweep.summary.ended_by, workers.now < 10) == ("gap", True)


def test_no_plan_is_worse_than_the_start(firm, grid):
    start = grid[0]["overtime-4_team_size-1"]
    sweep = scripted_sweep(firm, vary="team_size=1", iterations=1, start=start, weight="overtime=4")
    assert sweep["team_size-1"].score >= start.score - 1e-6


@pytest.mark.parametrize("fate", [DIES, FREEZES])
def test_a_lost_worker_loses_no_plan(firm, fate):
    workers, watcher = ScriptedWorkers(script=nth(MakePlan, {2: fate})), Watcher()
    sweep = scripted_sweep(firm, workers, watcher, vary=GRID, time=120)
    assert sweep.table.status.tolist() == ["finished"] * 6
    assert watcher.heard("Lost a worker")


def test_a_plan_that_had_next_to_no_search_is_left_for_a_resume(firm, tmp_path, monkeypatch):
    options = {"vary": {"overtime": [0, 4]}, "out": tmp_path}
    with monkeypatch.context() as patch:
        patch.setattr("tests.scripted.REAL_ITERATIONS", 1)
        first = scripted_sweep(firm, time=2, **options)
    assert first.table.status.tolist() == ["interrupted"] * 2
    again = scripted_sweep(firm, time=60, resume=True, **options)
    assert again.table.status.tolist() == ["finished"] * 2
    assert (again.table.score > first.table.score).all()


def test_after_a_failure_the_plans_stay_and_a_resume_makes_the_rest(firm, tmp_path):
    options = {"vary": GRID, "iterations": 100, "out": tmp_path / "out"}
    with pytest.raises(pea.SolveError, match="overtime-4_team_size-60 could not be made: no luck"):
        scripted_sweep(firm, ScriptedWorkers(1, nth(MakePlan, {3: FAILS})), **options)
    assert (pea.load(options["out"]).status, len(pea.load(options["out"]))) == ("failed", 3)
    sweep = scripted_sweep(firm, workers := ScriptedWorkers(), out=options["out"], resume=True)
    assert (len(sweep), len(runs_given(workers))) == (6, 3)


@pytest.mark.parametrize("asked", [{"vary": GRID}, {"front": "coverage,overtime", "plans": 6}])
def test_a_stopped_sweep_goes_on_in_the_rest_of_its_time(firm, asked, tmp_path):
    first = scripted_sweep(firm, stop_at=20, time=60, out=tmp_path, **asked)
    assert (first.status, 0 < len(first) < 6) == ("interrupted", True)
    again = scripted_sweep(firm, workers := ScriptedWorkers(), out=tmp_path, resume=True, **asked)
    assert (again.status, len(again), workers.now <= 40) == ("finished", 6, True)
    assert all(again[name].score >= score for name, score in first.table[["name", "score"]].values)


def test_a_resume_needs_the_same_sweep(firm, grid):
    out = grid[0].path
    with pytest.raises(pea.InputError, match="had another --vary"):
        scripted_sweep(firm, vary="overtime=1", out=out, resume=True)
    with pytest.raises(pea.InputError, match="have changed since"):
        scripted_sweep(firm.replace(priority=2 * firm.priority), out=out, resume=True)
    with pytest.raises(pea.InputError, match="already holds a sweep"):
        scripted_sweep(firm, vary=GRID, out=out)


def test_force_replaces_a_sweeps_plans_and_nothing_else(firm, grid, tmp_path):
    copy = grid[0].save(tmp_path / "copy")
    (copy.path / "notes.txt").write_text("mine")
    copy["overtime-0_team_size-1"].save(tmp_path / "plan")
    scripted_sweep(firm, vary="travel=1", iterations=10, out=copy.path, force=True)
    names = {path.name for path in copy.path.iterdir()}
    assert names == {".lock", "notes.txt", "sweep.json", "sweep.parquet", "travel-1"}
    with pytest.raises(pea.InputError, match=r"other than a sweep \(a result\)"):
        scripted_sweep(firm, vary=GRID, out=tmp_path / "plan", force=True)
    with pytest.raises(pea.InputError, match=r"other than a result \(a sweep\)"):
        pea.solve(firm, out=copy.path, force=True)
    for command in pea.shortfall, pea.read_instance:
        with pytest.raises(pea.InputError, match="is a sweep: name one of its plans"):
            command(copy.path)


def test_force_keeps_copies_of_plans_and_files_that_were_put_into_them(firm, tmp_path):
    asked = {"vary": "travel=1,2", "iterations": 10, "out": tmp_path}
    scripted_sweep(firm, **asked)["travel-1"].save(tmp_path / "favourite")
    for plan in "travel-1", "travel-2":
        (tmp_path / plan / "notes.txt").write_text("mine")
    assert list(pea.load(tmp_path)) == ["travel-1", "travel-2"]
    scripted_sweep(firm, force=True, **asked | {"vary": "travel=1,3"})
    assert list(pea.load(tmp_path)) == ["travel-1", "travel-3"]
    for plan in "favourite", "travel-1":
        assert_sound(pea.load(tmp_path / plan))
    assert (tmp_path / "travel-1" / "notes.txt").read_text() == "mine"
    assert [path.name for path in (tmp_path / "travel-2").iterdir()] == ["notes.txt"]


@pytest.mark.slow
def test_a_front_runs_from_no_overtime_to_the_most_that_pays(small_firm):
    sweep = scripted_sweep(small_firm, front="overtime,coverage", plans=8, iterations=60_000)
    hours = np.sort(sweep.table.overtime)
    assert hours[0] == 0
    assert np.diff(hours).max() < 0.3 * hours[-1]
    for plan in sweep.values():
        assert_sound(plan)
    assert sweep.table.weight_coverage.nunique() == 1


def test_samples_that_are_certain_agree_with_a_solve(compiled):
    firm = pea.generate(employees=4, weeks=2, engagements=4, skills=2, seed=3)
    is_lost = np.array([False, True, False, False])
    sweep = scripted_sweep(firm.replace(probability=1.0 - is_lost), samples=2, iterations=50_000)
    plain = pea.solve(without_work(firm, is_lost), iterations=50_000, workers=1)
    assert sweep.table.score.tolist() == pytest.approx([plain.score] * 2)
    missing = plain.instance.hours_in_demand - plain.assignment.hours.sum()
    assert sweep.shortfall()["mean"].sum() == pytest.approx(missing)
    assert set(sweep.shortfall().chance) == {1}
    assert sweep.expected_load().hours.sum() == pytest.approx(plain.assignment.hours.sum())


def test_a_seed_draws_its_own_samples_and_scenarios_share_them(firm):
    tentative = firm.replace(probability=[1, 0, 0.5, 0.5, 0.5, 0.5])

    def draws(seed, **more):
        sweep = scripted_sweep(tentative, samples=4, iterations=1, no_bound=True, seed=seed, **more)
        return [plan.instance.probability.tolist() for plan in sweep.values()]

    first = draws(1)
    assert first == draws(1, scenarios={"other": {"weights": {"travel": 1}}})[::2] != draws(2)
    assert {tuple(draw[:2]) for draw in first} == {(1, 0)}


@pytest.mark.parametrize("seed", range(3))
def test_plans_are_lent_between_firms_with_every_rule(compiled, seed):
    firm = random_firm(seed).replace(probability=[0.5] * 4)
    scenarios = {"less": {"lose": "P0", "hire": {"like": "P1"}, "drop": "E1"}}
    for plan in scripted_sweep(firm, samples=2, scenarios=scenarios, time=30).values():
        assert_sound(plan)


@pytest.mark.slow
def test_plans_are_lent_between_practices(compiled, compiled_for_practices):
    firm = pea.generate_practice(9, 5, 4).replace(probability=[0.6] * 4)
    manager = firm.employees[int(firm.hourly.argmax())]
    changes = {"lose": manager, "win": {"engagement": "New", "like": firm.engagements[0]}}
    sweep = scripted_sweep(firm, samples=4, scenarios={"other": changes}, time=30)
    assert len(sweep) == 8
    for plan in sweep.values():
        assert_sound(plan)


@pytest.mark.slow
@pytest.mark.parametrize("where", [[], pytest.param(["--ray", "local"], marks=pytest.mark.servers)])
def test_after_a_kill_finished_plans_stay_and_a_resume_makes_the_rest(
    small_firm_folder, where, tmp_path
):
    out, weights = tmp_path / "out", ",".join(map(str, range(16)))
    command = "sweep", small_firm_folder, "--vary", f"overtime={weights}", "--run-time", 0.3
    with running_command(*command, "--out", out, "--workers", 1) as process:
        wait_until(lambda: len(list(out.glob("overtime-*"))) >= 3)
        process.send_signal(signal.SIGKILL)
    killed = pea.load(out)
    assert (killed.status, killed.summary.ended_by, len(killed) < 16) == (
        "interrupted",
        "kill",
        True,
    )
    done = run_command(*command, "--out", out, "--resume", *where)
    assert done.returncode == 0, done.stderr
    whole = pea.load(out)
    assert whole.table.status.tolist() == ["finished"] * 16
    for name, score in killed.table[["name", "score"]].values:
        assert whole[name].score >= score
        assert whole[name].runs.iterations.gt(0).sum() == 1
    for plan in whole.values():
        assert_sound(plan)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({}, "needs --vary, --front"),
        ({"vary": "overtme=1,2"}, "did you mean 'overtime'"),
        ({"vary": "overtime"}, "must be like overtime=1,4,8"),
        ({"vary": "overtime=1,,2"}, "has '', which must be a number"),
        ({"vary": {"overtime": [-1]}}, "from 0 to"),
        ({"vary": {"overtime": []}}, "must be a number"),
        ({"vary": "overtime=1,1.0"}, "values twice"),
        ({"vary": ["travel=1", "travel=2"]}, "has travel twice"),
        ({"samples": 2, "weight": ["travel=1", "travel =2"]}, "--weight .* has travel twice"),
        ({"front": "coverage"}, "two or three different"),
        ({"front": "coverage,coverage"}, "two or three different"),
        ({"front": "coverage,cost"}, "the firm has no costs"),
        ({"front": "coverage,overtime", "samples": 2}, "stands alone"),
        ({"front": "coverage,overtime", "plans": 1}, "has 2 ends"),
        ({"plans": 3, "samples": 2}, "give both"),
        ({"samples": 0}, "whole number from 1"),
        ({"samples": 60_000, "vary": "travel=1,2"}, "120,000 plans"),
        ({"scenarios": "nowhere.toml"}, "nowhere.toml cannot be read"),
        ({"samples": 2, "weight": "speed=1"}, "speed"),
    ],
)
def test_bad_options_are_refused_before_any_work(firm, asked, message, tmp_path):
    with pytest.raises(pea.InputError, match=message):
        scripted_sweep(firm, workers := ScriptedWorkers(), out=tmp_path / "out", **asked)
    assert (workers.given, list(tmp_path.iterdir())) == ([], [])
