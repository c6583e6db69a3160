import json
from datetime import date

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import parallel_ea as pea
from parallel_ea.cli import cli
from parallel_ea.formats.decisions import Decision
from parallel_ea.formats.results.folder import plan_bytes
from parallel_ea.formats.results.writer import write_result
from parallel_ea.model.arrays import NONE
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.instance import Pairs
from parallel_ea.model.needs import Needs
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.kept_decisions import kept_decisions
from parallel_ea.runner.replan import replanner
from parallel_ea.runner.replan_job import default_change_cost
from tests.analysis.plans import result_of, small_firm
from tests.brute_force import best_score
from tests.firms import random_bookings, random_firm
from tests.scripted import scripted_solve

QUICK = {"iterations": 20_000, "workers": 1}
MONDAY = date(2027, 1, 11)


def two_weeks(hours=(40, 40), **changes):
    """Nord needs one auditor in each week."""
    return small_firm(
        calendar=Calendar(date(2027, 1, 4), date(2027, 1, 15)),
        absent=np.zeros((2, 10), bool),
        pinned=np.full((2, 10), NONE),
    ).replace(**{"needs": Needs.of([0, 1], [0, 0], [0, 0], [2, 2], hours)} | changes)


def on(who, days, value=True, otherwise=False):
    grid = np.full((2, 10), otherwise)
    grid[who, days] = value
    return grid


@pytest.fixture
def old(tmp_path):
    """Ada does it all, but only six hours a day, which no search would choose."""
    plan = result_of(two_weeks(), [[0] * 10, [NONE] * 10]).plan
    plan.hours[:] = 6
    return write_result(tmp_path / "old", two_weeks(), plan)


def first_plan(instance, old, since=MONDAY):
    job = replanner(instance, old, since, None)(SolveOptions(), pea.Listener())
    return job, job.baseline.plan


def test_an_illness_from_the_page_is_kept_and_named_when_it_is_over():
    plan = result_of(two_weeks(), [[NONE] + [0] * 9, [NONE] * 10]).plan
    ill = Decision("absence", "Ada", None, date(2027, 1, 4), date(2027, 1, 4))
    kept = kept_decisions(two_weeks(), [ill], plan, MONDAY, None)
    np.testing.assert_array_equal(kept.instance.absent, on(0, 0))
    assert kept.lacking == [{"decision": "Ada absent on 2027-01-04", "kept": True, "cause": None}]


def test_a_colleague_stands_in_for_someone_ill(old):
    new = pea.replan(two_weeks(absent=on(0, slice(7, 10))), old, MONDAY, **QUICK)
    ada, bob = new.plan.bookings(new.instance).tolist()
    assert (ada, bob[:5], bob[5:].count(0)) == ([0] * 7 + [NONE] * 3, [NONE] * 5, 3)  # any three
    assert new.plan.hours.tolist() == [6] * 5 + [8] * 5
    assert new.summary["changes"] == 3
    assert new.score <= new.bound < new.score + 20  # the past's short days lost 100
    assert new.score == 70 * 10 - 2 * 10 - 2 * 5 * 2
    dates = ["2027-01-13", "2027-01-14", "2027-01-15"]
    dropped = {"employee": "Ada", "engagement": "Nord", "cause": "absent", "dates": dates}
    assert new.summary["replan"] == {"from": "2027-01-11", "dropped": [dropped]}


def test_nobody_is_moved_for_less_than_the_change_cost(old):
    ill = two_weeks(absent=on(0, slice(7, 10)))
    assert pea.replan(ill, old, MONDAY, change_cost=1e9, **QUICK).summary["changes"] == 0


def test_the_default_cost_follows_the_weights():
    assert default_change_cost(two_weeks()) == 20
    assert default_change_cost(two_weeks(weights={"coverage": 1000})) == 2000


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_past_of_a_random_plan_stays_whole(seed):
    firm = random_firm(seed, span=40)
    old, since = result_of(firm, random_bookings(firm, seed)), firm.calendar.mondays[3].item()
    limit = (
        {"runs": 8, "iterations": 20_000, "strategy": "cooperative", "workers": 2}
        if seed
        else QUICK
    )
    new = pea.replan(old.instance, old, since, change_cost=0, **limit)
    before, after = (rows[rows["date"] < since] for rows in (old.assignment, new.assignment))
    assert len(before) and before.to_csv(index=False) == after.to_csv(index=False)
    assert broken_constraints(new.instance, new.plan) == []
    assert new.score > old.score


@pytest.mark.parametrize(
    ("needed", "since", "as_table", "hours"),
    [
        (40, "2027-01-11", False, 30),
        (40, "2027-01-09", True, 30),
        (40, "2027-01-08", False, 32),  # only Friday is still open
        (35, "2027-W02", False, 30),
        (20, "2027-01-11", True, 30),
        (0, "2027-01-11", True, 30),
    ],
)
def test_past_hours_stay_whatever_is_needed_now(old, needed, since, as_table, hours):
    instance = two_weeks(hours=(needed, 40))
    job, plan = first_plan(instance, old.assignment if as_table else old.path, since)
    assert plan.hours[plan.date < np.datetime64(MONDAY)].sum() == hours
    assert broken_constraints(job.instance, plan) == []


@pytest.mark.parametrize(
    ("since", "hours"), [("2027-01-08", [6] * 4 + [8]), ("2027-01-09", [6] * 5)]
)
def test_a_changed_need_gets_new_hours_only_on_days_ahead(old, since, hours):
    new = pea.replan(two_weeks(hours=(35, 40)), old, since, **QUICK)
    assert new.plan.hours[new.plan.date < np.datetime64(MONDAY)].tolist() == hours


@pytest.mark.parametrize(
    "how", [{}, {"search": "paper"}, {"strategy": "cooperative", "runs": 4, "keep_idle": True}]
)
def test_from_midweek_a_free_colleague_gets_what_the_past_has_left(how):
    """Ada's three days could have held all 15 hours, but they are over."""
    firm = two_weeks(hours=(15, 0))
    plan = result_of(firm, [[0] * 5 + [NONE] * 5, [NONE] * 10]).plan
    ill = firm.replace(absent=on(0, slice(3, 5)))
    new = pea.replan(ill, write_result(None, firm, plan), "2027-01-07", **QUICK | how)
    ada, bob = (new.plan.hours[new.plan.employee == who] for who in (0, 1))
    assert ada.tolist() == [3] * 3 and bob.tolist() == [6]
    assert new.runs.score.max() == pytest.approx(new.score)
    assert 0 <= new.gap < 0.01


@pytest.mark.parametrize("since", ["2027-01-05", "2027-01-06"])
@pytest.mark.parametrize("hours", [11, 18, 30])
def test_from_midweek_the_bound_holds_when_later_days_of_that_week_are_dropped(hours, since):
    firm = two_weeks(hours=(hours, 0), absent=on(1, slice(None)))
    old = result_of(firm, [[0] * 4 + [NONE] * 6, [NONE] * 10])
    absent = firm.absent | on(0, [2, 3, *range(5, 10)])
    job = replanner(firm.replace(absent=absent), old, since, None)
    new, job = scripted_solve(job, runs=1, iterations=3000), job(SolveOptions(), pea.Listener())
    paid = new.summary.changes * job.change_cost
    best = best_score(job.instance, job.baseline)
    assert new.score - paid == pytest.approx(best)
    assert best - 1e-6 <= new.bound - paid <= best + 1


def test_a_replan_whose_past_had_other_hours_resumes_with_those_that_were_worked(old, tmp_path):
    """As format 4 first stored it: a raised need gave a finished week more hours."""
    out, line = tmp_path / "new", {"iterations": 2000, "workers": 1}
    pea.replan(two_weeks(), old, MONDAY, out=out, **line)
    summary = json.loads((out / "summary.json").read_text())
    del summary["fingerprint"]["past"]
    summary["fingerprint"]["old_plan"] = "0" * 15
    (out / "summary.json").write_text(json.dumps(summary | {"bound": 0.0}))
    longer = result_of(two_weeks(), [[0] * 10, [NONE] * 10]).plan
    (out / "assignment.parquet").write_bytes(plan_bytes(two_weeks(), longer))
    new = pea.replan(two_weeks(), old, MONDAY, out=out, resume=True, runs=2, **line)
    assert new.plan.hours.tolist() == [6] * 5 + [8] * 5
    assert new.score <= new.bound < new.score + 20
    with pytest.raises(pea.InputError, match="the same PLAN"):
        pea.replan(two_weeks(), old, "2027-01-12", out=out, resume=True, runs=3, **line)


def test_a_partner_without_work_leaves_a_replan_its_small_flows(old):
    firm = two_weeks(absent=on(0, 9), hourly=[False, True], levels=np.array([[2, 2], [NONE] * 2]))
    assert not first_plan(firm, old)[0].practice.is_joined
    new = pea.replan(firm, old, "2027-01-12", **QUICK)
    assert new.plan.hours.tolist() == [6] * 6 + [8] * 3
    assert new.score <= new.bound < new.score + 1


def test_names_may_be_new_and_in_another_order(old):
    instance = two_weeks(
        employees=("Cem", "Ada"),
        engagements=("West", "Nord"),
        needs=Needs.of([0, 1], [1, 1], [0, 0], [2, 2], [40, 40]),
    )
    _, plan = first_plan(instance, old)
    assert plan.bookings(instance).tolist() == [[NONE] * 10, [1] * 10]
    assert plan.hours.tolist() == [6] * 5 + [8] * 5


HOLIDAY = Calendar(date(2027, 1, 4), date(2027, 1, 18), holidays=(date(2027, 1, 5),))
IMPOSSIBLE = {
    "absent": {"absent": on(0, 1)},
    "banned": {"bans": Pairs.of([0], [0])},
    "pinned elsewhere": {"pinned": on(0, 1, 1, NONE)},
    "no work day": {"calendar": HOLIDAY},
    "unknown employee": {"employees": ("Cem", "Bob")},
    "unknown engagement": {"engagements": ("West", "Süd")},
}


@pytest.mark.parametrize("cause", IMPOSSIBLE)
def test_an_impossible_booking_is_dropped_ahead_and_stays_in_the_past(old, cause):
    instance = two_weeks(**IMPOSSIBLE[cause])
    job, plan = first_plan(instance, old, "2027-01-04")
    assert [group["cause"] for group in job.replan["dropped"]] == [cause]
    assert broken_constraints(instance, plan) == []
    job, plan = first_plan(instance, old)
    assert plan.hours[plan.date < np.datetime64(MONDAY)].tolist() == [6] * (5 - (cause == "absent"))
    assert broken_constraints(job.instance, plan) == []


def test_a_day_that_is_booked_twice_keeps_one_booking():
    table = pd.DataFrame({"employee": "Ada", "date": MONDAY, "engagement": ["Nord", "Süd"]})
    job, plan = first_plan(two_weeks(), table)
    assert (len(plan), job.replan["dropped"][0]["cause"]) == (1, "booked twice")


def run(line):
    return CliRunner().invoke(cli, line.split(), catch_exceptions=False)


def test_the_command(old, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pea.write_instance(two_weeks(absent=on(0, slice(7, 10))), "now")
    line = "replan now old --from 11.01.2027 --out new --iterations 20000 --workers 1"
    ran = run(line)
    assert ran.exit_code == 0
    assert "Ada on Nord, 3 days from 2027-01-13 to 2027-01-15: absent" in ran.stdout
    assert "Changed 3 days" in ran.stdout
    assert json.loads((tmp_path / "new/summary.json").read_text())["change_cost"] == 20
    assert run(f"{line} --resume --runs 2").exit_code == 0
    refused = run("solve now --out new --resume")
    assert refused.exit_code == 2 and "needs the command that began" in refused.stderr


@pytest.mark.parametrize(
    "flags",
    [
        "--from soon",
        "--from 2027-01-11 --change-cost -1",
        "--from 2027-W02 --change-cost nan",
        "--from 2027-W02 --catch-up 1.5",
        "--from 2027-W02 --catch-up -1",
        "--from 2027-W02 --only Adam",
    ],
)
def test_bad_flags(old, flags):
    ran = run(f"replan {old.path} {old.path} {flags}")
    assert ran.exit_code == 2 and repr(flags.split()[-1]) in ran.stderr
