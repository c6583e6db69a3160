import signal
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest
from click.testing import CliRunner
from ortools.linear_solver.python import model_builder

import parallel_ea as pea
from parallel_ea.cli import cli
from parallel_ea.exact.mip.process import follow_mip
from tests.firms import random_firm
from tests.solving import PATIENCE, have_ended, is_stored, wait_until


@contextmanager
def solving(folder):
    """A MIP too hard to finish, with its solver's process, once its first plan is stored."""

    pea.write_instance(pea.generate(8, 5, 8, 4), folder / "firm")
    command = [sys.executable, "-m", "parallel_ea", "mip", folder / "firm", "--out", folder / "out"]
    with subprocess.Popen([*command, "--time", "10m"], stdout=subprocess.PIPE) as driver:
        try:
            wait_until(lambda: is_stored(folder / "out") and pea.load(folder / "out").score > 0)
            [solver] = psutil.Process(driver.pid).children()
            yield driver, solver
        finally:
            driver.kill()


def test_the_result_is_an_ordinary_one(tmp_path):
    instance = random_firm(2, employees=3, engagements=3, span=10)
    pea.mip(instance, time="1h", weight={"overtime": 7}, out=tmp_path)
    result = pea.load(tmp_path)
    assert (result.status, result.summary["mip"]["status"]) == ("finished", "optimal")
    assert result.bound == pytest.approx(result.score)
    assert result.instance.weights.overtime == 7
    assert pea.score(result.instance, tmp_path).broken == []
    with pytest.raises(pea.InputError, match="already holds a result"):
        pea.mip(instance, out=tmp_path)


def test_no_time_for_a_plan_is_said_so():
    result = pea.mip(random_firm(0), time=0.01)
    assert (result.summary["mip"]["status"], result.bound) == ("unsolved", None)
    assert pea.score(result.instance, result.assignment).broken == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)]
)
def test_a_signal_keeps_the_plan_and_ends_the_solver(number, status, tmp_path):
    with solving(tmp_path) as (driver, solver):
        driver.send_signal(number)
        assert driver.wait(PATIENCE) == status
    wait_until(lambda: have_ended([solver]))
    result = pea.load(tmp_path / "out")
    assert result.status == "interrupted"
    assert result.score > 0


def test_the_limit_holds_with_a_frozen_solver():
    others = psutil.Process().children()
    left = [3600]
    outcomes = follow_mip(pea.generate(8, 5, 8, 4), lambda: left[0], "highs", memory=1e10)
    next(outcomes)
    [solver] = set(psutil.Process().children()) - set(others)
    solver.suspend()
    left[0] = 0
    assert "optimal" not in [outcome.status for outcome in outcomes]
    assert have_ended([solver])


def test_a_killed_solver_is_a_failure_that_keeps_the_plan(tmp_path):
    with solving(tmp_path) as (driver, solver):
        solver.kill()
        assert driver.wait(PATIENCE) == 1
    result = pea.load(tmp_path / "out")
    assert result.status == "failed"
    assert result.score > 0


def test_a_refused_model_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("parallel_ea.runner.mip.usable_memory", lambda: 1000)
    with pytest.raises(pea.InputError, match="variables"):
        pea.mip(random_firm(0), out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_the_exported_model_has_the_same_optimum(tmp_path):
    instance, file = random_firm(1, employees=3, engagements=3, span=10), str(tmp_path / "a.mps")
    pea.write_instance(instance, tmp_path / "firm")
    assert CliRunner().invoke(cli, ["mip", str(tmp_path / "firm"), "--mps", file]).exit_code == 0
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(file)
    assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    assert solver.objective_value == pytest.approx(pea.mip(instance, time="1h").score)
