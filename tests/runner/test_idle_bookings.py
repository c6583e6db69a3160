"""A solve stores no booking without hours, unless it is told to or begins from some."""

import json

import numpy as np
import pytest
from click.testing import CliRunner

import parallel_ea as pea
from parallel_ea.cli.bound import command as bound_command
from parallel_ea.formats.results.summary import FORMAT
from parallel_ea.model.needs import Needs
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.bound import run_bound
from parallel_ea.runner.replan import replanner
from tests.firms import firm_with_a_gap
from tests.scripted import ScriptedWorkers, environment, scripted_solve
from tests.solving import Watcher, assert_sound

pytestmark = pytest.mark.usefixtures("compiled")

FIRM = firm_with_a_gap()
ALL_WORK = 80 * 10 - 10 - 5 * 2
"""Coverage, team size and one start. The day between the two weeks costs 2 more, unless booked."""


def idle(result):
    return int((result.plan.hours == 0).sum())


@pytest.fixture
def with_idle(tmp_path):
    return scripted_solve(FIRM, runs=1, iterations=3000, keep_idle=True, out=tmp_path / "idle")


@pytest.mark.parametrize("limit", [{"time": 3}, {"runs": 2, "iterations": 3000}])
@pytest.mark.parametrize(
    ("options", "days"), [({}, 0), ({"keep_idle": False}, 0), ({"keep_idle": True}, 1)]
)
def test_an_idle_day_is_booked_only_where_that_is_allowed(limit, options, days):
    result = scripted_solve(FIRM, **limit, **options)
    assert_sound(result)
    assert (idle(result), result.score) == (days, ALL_WORK - 2 + 2 * days)
    assert result.bound == pytest.approx(result.score, abs=1)
    assert result.summary.options["keep_idle"] is bool(days)


def test_a_pinned_day_stays_without_hours():
    pinned = FIRM.pinned.copy()
    pinned[0, 5] = 0
    assert idle(scripted_solve(FIRM.replace(pinned=pinned), time=2)) == 1


def test_the_papers_search_allows_them():
    assert scripted_solve(FIRM, search="paper", iterations=10).summary.options["keep_idle"]
    with pytest.raises(pea.InputError, match="leave out --no-keep-idle"):
        scripted_solve(FIRM, search="paper", keep_idle=False)


@pytest.mark.parametrize("how", ["start", "replan"])
def test_a_plan_that_has_some_keeps_them_unless_told_otherwise(with_idle, how):
    source, options = FIRM, {"start": with_idle}
    if how == "replan":
        source, options = replanner(FIRM, with_idle, "2027-01-04", None), {}
    watcher = Watcher()
    kept = scripted_solve(source, listener=watcher, time=2, **options)
    assert (idle(kept), kept.score) == (1, with_idle.score)
    assert watcher.heard("--no-keep-idle drops them")
    dropped = scripted_solve(source, listener=watcher, time=2, keep_idle=False, **options)
    assert_sound(dropped)
    assert (idle(dropped), dropped.score) == (0, ALL_WORK - 2)
    assert watcher.heard("Dropped 1 booking without hours")


def test_a_replan_keeps_the_idle_past_and_drops_days_whose_work_has_gone(with_idle):
    less = FIRM.replace(needs=Needs.of([0], [0], [0], [1], [40]))
    result = scripted_solve(replanner(less, with_idle, "2027-01-19", 500), time=2)
    assert result.plan.hours.tolist() == [8] * 5 + [0, 8]
    assert result.bound == pytest.approx(result.score, abs=1)


def test_a_resume_keeps_the_choice_and_may_change_it(with_idle):
    def resume(runs, **options):
        return scripted_solve(FIRM, out=with_idle.path, resume=True, runs=runs, **options)

    assert idle(resume(2)) == 1
    assert idle(resume(2, keep_idle=False)) == idle(pea.load(with_idle.path)) == 0
    without = resume(3)
    assert (idle(without), without.score) == (0, ALL_WORK - 2)
    again = resume(4, keep_idle=True)
    assert again.bound >= again.score == ALL_WORK


def test_a_result_from_before_the_choice_keeps_its_idle_bookings(with_idle):
    path = with_idle.path / "summary.json"
    stored = json.loads(path.read_text()) | {"format": 1}
    del stored["options"]["keep_idle"]
    path.write_text(json.dumps(stored))
    watcher = Watcher()
    resumed = scripted_solve(FIRM, listener=watcher, out=with_idle.path, resume=True, runs=2)
    assert (idle(resumed), resumed.summary.format) == (1, FORMAT)
    assert watcher.heard("--no-keep-idle drops them")


def test_a_start_is_not_lost_because_its_best_hours_would_leave_a_day_idle():
    """A hundredth for the less suited person bridges their two stretches of work."""
    firm = firm_with_a_gap(hours=[40, 8, 40], people=2).replace(levels=[[2], [1]])
    absent = np.zeros((2, 11), bool)
    absent[1], absent[1, 5] = True, False
    firm = firm.replace(absent=absent, weights={"team_size": 0, "continuity": 1})
    start = scripted_solve(firm, iterations=3000, keep_idle=True).assignment
    start.loc[start.hours == 0, ["skill", "level", "hours"]] = ["Audit", 1, 0.01]
    start.loc[start.employee == "P1", "hours"] = 7.99
    result = scripted_solve(firm, start=start, iterations=3000)
    assert (idle(result), result.score) == (0, pea.score(firm, start).score)


@pytest.mark.parametrize(("flags", "best"), [([], ALL_WORK - 2), (["--keep-idle"], ALL_WORK)])
def test_a_bound_says_which_plans_it_covers(tmp_path, flags, best):
    pea.write_instance(FIRM, tmp_path / "firm")
    arguments = [str(tmp_path / "firm"), "--workers", "1", "--json", *flags]
    facts = json.loads(CliRunner().invoke(bound_command, arguments).stdout)
    assert best <= facts["bound"] < best + 1
    assert facts["keep_idle"] is bool(flags)


def test_the_bound_of_a_result_covers_its_own_plan(with_idle):
    for source in with_idle, with_idle.path:
        bound = run_bound(source, SolveOptions.of(), environment(ScriptedWorkers()))
        assert bound.keeps_idle and bound.value >= with_idle.score
