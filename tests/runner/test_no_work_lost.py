"""Ways in which a user could lose a result or get another than they asked for."""

import dataclasses
import json
import shutil
import time
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import parallel_ea as pea
from parallel_ea.cli import cli
from parallel_ea.formats.results.writer import write_result
from parallel_ea.runner.job import Job
from tests.firms import random_firm
from tests.scripted import scripted_solve

QUICK = {"iterations": 2000, "workers": 1, "no_bound": True}
FLAGS = "--iterations 2000 --workers 1 --no-bound"
FIRM = random_firm(2, employees=3, engagements=3, span=10)

pytestmark = pytest.mark.usefixtures("compiled")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def solved(compiled):
    return pea.solve(FIRM, **QUICK)


def run(line):
    done = CliRunner().invoke(cli, line.split(), obj=time.monotonic(), catch_exceptions=False)
    assert done.exit_code == 0, done.stderr
    return done.stdout


def files_of(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("[!.]*") if path.is_file()}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "kept", "written"),
    [
        (f"replan firm.v2.xlsx results/firm --from 2027-01-11 {FLAGS}", "firm", "firm.v2-replan"),
        ("mip firm.v2.xlsx", "firm", "firm.v2-mip"),
        ("mip firm.v2", "firm", "firm.v2-mip"),
        ("mip firm", "firm-mip", "firm-mip-2"),
        (f"solve firm --start results/firm {FLAGS}", "firm", "firm-2"),
        (f"solve firm --start results/firm/assignment.parquet {FLAGS}", "firm", "firm-2"),
        (f"solve results/firm {FLAGS}", "firm", "firm-2"),
    ],
)
def test_a_default_folder_is_no_input_and_no_other_commands_result(solved, line, kept, written):
    for name in ("firm", "firm.v2"):
        pea.write_instance(FIRM, name)
    run("init firm.v2.xlsx")
    (pea.solve("firm.v2.xlsx", **QUICK) if "replan" in line else solved).save(f"results/{kept}")
    before = files_of(f"results/{kept}")
    assert f"Saved in results/{written}\n" in run(f"{line} --force")
    assert files_of(f"results/{kept}") == before


def test_replanning_a_replan_keeps_it(solved):
    pea.write_instance(FIRM, "firm")
    pea.replan(FIRM, solved, "2027-01-11", out="results/firm-replan", **QUICK)
    before = files_of("results/firm-replan")
    run(f"replan firm results/firm-replan --from 2027-01-12 --force {FLAGS}")
    assert files_of("results/firm-replan") == before


def stored_options(*names):
    options = json.loads(Path("out/summary.json").read_text())["options"]
    return [options[name] for name in names]


def test_a_new_limit_changes_only_that_limit_and_bound_undoes_no_bound():
    pea.write_instance(FIRM, "firm")
    run(f"solve firm --out out --runs 1 --time 1h {FLAGS}")
    run("solve firm --out out --resume --runs 2 --workers 1")
    assert stored_options("runs", "time", "no_bound") == [2, 3600, True]
    run("solve firm --out out --resume --runs 3 --gap 0 --bound --workers 1")
    assert stored_options("runs", "time", "gap", "no_bound") == [3, 3600, 0, False]
    assert pea.load("out").bound is not None


@pytest.mark.slow
@pytest.mark.parametrize("use", ["runs", "trace", "save"])
@pytest.mark.parametrize("event", ["force", "resume", "delete"])
def test_a_result_never_shows_the_runs_of_another_solve(solved, use, event):
    first = solved.save("out")
    results = first, pea.load("out")
    if event == "delete":
        shutil.rmtree("out")
    else:
        pea.solve(FIRM, out="out", runs=2, **QUICK, **{event: True})
    for result in results:
        with pytest.raises(pea.InputError, match="has changed"):
            result.save("copy") if use == "save" else getattr(result, use)
        assert pea.score(FIRM, result.assignment).score == pytest.approx(solved.score)


def weights_with(firm, **options):
    return vars(pea.solve(firm, **QUICK, **options).instance.weights)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("preset", "changed"),
    [
        ("no-overtime", {"overtime": 5000}),
        ("less-travel", {"travel": 20}),
        ("right-level", {"mismatch": 600}),
        ("stable-teams", {"team_size": 15000, "continuity": 1200}),
    ],
)
def test_a_preset_sets_only_its_own_weights_on_the_firms_scale(preset, changed):
    own = {name: 100 * weight for name, weight in vars(pea.Weights(familiarity=3)).items()}
    firm = FIRM.replace(weights=own, priority=np.ones(3))
    assert weights_with(firm, config=preset) == own | changed


def test_a_weights_replaces_all_weights_and_a_mapping_those_it_names():
    assert weights_with(FIRM, weight=pea.Weights(overtime=7)) == vars(pea.Weights(overtime=7))
    assert weights_with(FIRM, weight={"overtime": 7}) == vars(FIRM.weights) | {"overtime": 7}
    exact = pea.mip(FIRM, time="1h", weight=pea.Weights())
    assert pea.bound(exact, weight=pea.Weights()).value >= exact.score > 0


def test_a_result_serves_as_instance_and_as_plan(solved):
    assert pea.solve(solved, start=solved.plan, **QUICK).score >= solved.score
    assert pea.replan(solved, solved.plan, "2030-01-01", **QUICK).score == solved.score


def test_an_instance_that_was_changed_in_place_is_refused():
    firm = FIRM.replace(pinned=FIRM.pinned.copy())
    firm.pinned[0, 0] = 999
    with pytest.raises(pea.InputError, match="pinned"):
        pea.solve(firm, **QUICK)


def test_a_broken_plan_never_replaces_a_valid_one(solved):
    class FaultyJob(Job):
        def plan_of(self, bookings, hours):
            plan = super().plan_of(bookings, hours)
            return dataclasses.replace(plan, hours=plan.hours * 3)

    job = FaultyJob(FIRM, solved.plan)
    with pytest.raises(pea.SolveError, match="breaks a hard rule"):
        scripted_solve(lambda *_: job, out="out", **QUICK)
    stored = pea.load("out")
    assert (stored.status, stored.score) == ("failed", pytest.approx(solved.score))

    broken = dataclasses.replace(solved.plan, hours=3 * solved.plan.hours)
    with pytest.raises(pea.SolveError, match="above their limit"):
        write_result("out", FIRM, broken, force=True)
    assert pea.score(FIRM, "out").broken == []
