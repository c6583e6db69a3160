"""What a sweep finds in its folder: plans that a power cut has damaged, and users' own files."""

import json
import os

import pytest
from click.testing import CliRunner

import parallel_ea as pea
from parallel_ea.cli import cli
from parallel_ea.runner.sweeps import recorder
from parallel_ea.web.removal import remove
from tests.firms import firm_with_a_gap
from tests.scripted import ScriptedWorkers, scripted_sweep
from tests.solving import assert_sound

FIRM = firm_with_a_gap(people=2)
QUICK = {"vary": "overtime=1,2", "iterations": 100}
DAMAGE = {
    "empty": lambda data: b"",
    "cut": lambda data: data[:-3],
    "zeros": lambda data: bytes(len(data)),
}


@pytest.fixture
def out(compiled, tmp_path):
    return tmp_path / "sweep"


@pytest.fixture(scope="module")
def start(compiled):
    return scripted_sweep(FIRM, **QUICK)["overtime-1"]


@pytest.mark.parametrize(
    ("file", "damage", "limit"),
    [
        ("overtime-1/assignment.parquet", "empty", {"iterations": 100}),
        ("overtime-2/assignment.parquet", "cut", {"time": 9}),
        ("overtime-1/instance/needs.csv", "zeros", {"budget": 9}),
        ("overtime-2/instance/employees.csv", "cut", {"iterations": 100}),
        ("overtime-2/runs.parquet/000000.parquet", "zeros", {"iterations": 100}),
        ("overtime-2/summary.json", "empty", {"iterations": 100}),
    ],
)
def test_a_resume_makes_a_damaged_plan_again(out, file, damage, limit):
    scripted_sweep(FIRM, vary="overtime=1,2", no_bound=True, out=out, **limit)
    (out / file).write_bytes(damaged := DAMAGE[damage]((out / file).read_bytes()))
    (notes := out / file.partition("/")[0] / "notes.csv").write_text("mine")
    scripted_sweep(FIRM, out=out, resume=True)
    assert (out / file).read_bytes() != damaged
    sweep = pea.load(out)
    assert [sweep.status, *sweep.table.status] == ["finished"] * 3
    for plan in sweep.values():
        assert_sound(plan)
        assert len(plan.runs) == plan.summary.runs
    assert notes.read_text() == "mine"


def test_plans_are_on_the_disk_before_the_sweep_is_finished(out, monkeypatch):
    seen, flushed = [], set()
    monkeypatch.setattr(recorder, "MOST_WAITING_TO_SYNC", 0)
    monkeypatch.setattr(os, "fsync", lambda file: flushed.add(os.fstat(file).st_ino))

    def sync():
        seen.append((json.loads((out / "sweep.json").read_text())["status"], len(pea.load(out))))
        assert (out / "sweep.json").stat().st_ino in flushed  # no resume could do without it

    monkeypatch.setattr(os, "sync", sync)
    assert scripted_sweep(FIRM, out=out, **QUICK).status == "finished"
    assert seen == [("running", 2)]


def test_a_users_own_start_file_stays_and_is_not_the_sweeps(out, start):
    scripted_sweep(FIRM, out=out, **QUICK)
    (mine := out / "start.parquet").write_bytes(b"mine")
    scripted_sweep(FIRM, out=out, force=True, **QUICK)
    resumed = scripted_sweep(FIRM, out=out, resume=True)
    assert not (resumed.save(out.with_name("copy")).path / mine.name).exists()
    with pytest.raises(pea.InputError, match=r"start\.parquet is no part of what is stored"):
        scripted_sweep(FIRM, out=out, force=True, start=start, **QUICK)
    assert len(pea.load(out)) == 2
    remove(out)
    assert mine.read_bytes() == b"mine"


def test_a_sweeps_own_start_goes_with_it(out, start):
    scripted_sweep(FIRM, out=out, start=start, **QUICK)
    copy = scripted_sweep(FIRM, out=out, start=start, force=True, **QUICK).save(out.with_name("b"))
    assert (copy.path / "start.parquet").exists()
    scripted_sweep(FIRM, out=out, force=True, **QUICK)
    assert not (out / "start.parquet").exists()
    remove(copy.path)
    assert not copy.path.exists()


@pytest.mark.parametrize("more", [{}, {"gap": "1%"}])
def test_a_resume_does_not_drop_a_bound_that_is_asked_for(out, more):
    scripted_sweep(FIRM, out=out, no_bound=True, **QUICK)
    with pytest.raises(pea.InputError, match="Leave out --bound and --gap"):
        scripted_sweep(FIRM, out=out, resume=True, no_bound=False, **more)


def test_an_edit_to_a_plans_tables_is_named(out):
    scripted_sweep(FIRM, out=out, **QUICK)
    plan, said = out / "overtime-2", "overtime-2/instance has been changed since its plan was made"
    header, first, *rest = (needs := plan / "instance/needs.csv").read_text().splitlines()
    needs.write_text("\n".join([header, *rest, first, ""]))
    assert scripted_sweep(FIRM, out=out, resume=True).status == "finished"
    needs.write_text("\n".join([header, *rest, first.rpartition(",")[0] + ",1", ""]))
    with pytest.raises(pea.InputError, match=said):
        scripted_sweep(FIRM, out=out, resume=True)
    with pytest.warns(pea.InputWarning, match=said):
        pea.report(plan, out.with_name("plan.csv"))
    ran = CliRunner().invoke(cli, ["shortfall", str(plan)])
    assert (ran.exit_code, f"Warning: {out}/{said}" in ran.stderr) == (0, True)


def test_a_borrowed_plan_takes_the_place_of_no_search(out):
    firm = pea.generate(employees=6, weeks=4, engagements=6, skills=3, seed=2)
    asked = {"vary": {"overtime": [3.9, 4, 4.1]}, "iterations": 500, "no_bound": True}
    assert scripted_sweep(firm, out=out, **asked).table.runs.max() == 2
    resumed = scripted_sweep(firm, out=out, resume=True, runs=3)
    for name, plan in scripted_sweep(firm, runs=3, **asked).items():
        seeds = [sorted(each.runs.query("iterations > 0").seed) for each in (plan, resumed[name])]
        assert seeds[0] == seeds[1]


def test_added_samples_get_their_time_after_start_up(out):
    scripted_sweep(FIRM, samples=2, time=4, no_bound=True, out=out)
    workers = ScriptedWorkers(start_seconds=3)
    more = scripted_sweep(FIRM, workers, samples=3, out=out, resume=True)
    assert (more.table.status.tolist(), workers.now < 6) == (["finished"] * 3, True)
