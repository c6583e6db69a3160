"""A practice's search against the plain recount, with every rule in any mix."""

import numpy as np
import pytest

from parallel_ea.compiled.firm import CompiledFirm
from parallel_ea.cooperation import cutting
from parallel_ea.cooperation.search_pass import SearchPass
from parallel_ea.cooperation.shared_plan import SharedPlan
from parallel_ea.model.arrays import NONE
from parallel_ea.model.baseline import PERSON, Changes
from parallel_ea.model.costs import Costs
from parallel_ea.model.hours import best_hours
from parallel_ea.model.plan import Plan, idle_rows
from parallel_ea.model.practice.flow import best_joint_hours
from parallel_ea.model.practice.hours import on_every_day, tidy_plan
from parallel_ea.model.practice.staffing import Practice, Staffing
from parallel_ea.model.practice.weekly_hours import visits_in
from parallel_ea.model.score import count_objectives
from parallel_ea.search.joint.hours import DAY_CHARGE
from parallel_ea.search.searcher import Searcher
from parallel_ea.search.spec import RunSpec
from tests.brute_force import changed_days, changed_hours
from tests.firms import random_firm
from tests.practices import random_plan, random_practice, random_replan, valid_score

pytestmark = pytest.mark.usefixtures("compiled_for_practices")


def begun(seed, keep_idle):
    firm = random_practice(seed)
    practice = random_replan(firm, seed) if seed % 3 == 0 else Practice(firm)
    if not practice.is_joined:
        return begun(seed + 100, keep_idle)
    start = practice.staffing_of(
        practice.baseline.plan if practice.baseline else random_plan(firm, seed)
    )
    start = start if keep_idle else practice.without_idle(start)
    return practice, start, Searcher(CompiledFirm.of_practice(practice, keep_idle), start)


def open_visits(practice, run):
    """As rows on the first day of their week, with hours or without."""
    firm, members = practice.instance, run.hours.evaluator.flow.members
    visits = members[(members["days"] > 0) & firm.hourly[members["employee"]]]
    dates = firm.calendar.dates[firm.calendar.first_day[visits["week"]]]
    return Plan.bare(visits["employee"], dates, firm.all_needs.cell_engagement[visits["cell"]])


def recounted(practice, run):
    """What the search maximises: a visit without hours costs too, and so does an idle day."""
    firm, staffing, visits = practice.instance, run.hours.staffing(), open_visits(practice, run)
    plan = practice.plan_of(staffing)
    valid_score(firm, plan)
    net_score = firm.weights.score(count_objectives(firm, plan.joined(visits)))
    if baseline := practice.baseline:
        moved = np.setxor1d(visits_in(firm, visits), practice.old_work.visits) % len(firm.employees)
        days = changed_days(firm, staffing.bookings, baseline)
        changes = days.sum() + len(moved) + PERSON * len({*np.flatnonzero(days), *moved})
        net_score -= baseline.change_cost * (changes + changed_hours(firm, plan, baseline))
    return net_score - run.hours.evaluator.flow.members["idle"].sum() / Costs.of(firm).scale


@pytest.mark.parametrize("seed", range(42))
def test_the_running_score_is_the_recount(seed):
    practice, _, searcher = begun(seed, keep_idle=seed % 2 == 0)
    run = searcher.begin(RunSpec(seed, iterations=4000, cooling=(0, 0.6)))
    firm, first, scale = (
        practice.instance,
        recounted(practice, run),
        Costs.of(practice.instance).scale,
    )
    ties = 2 * DAY_CHARGE * firm.absent.size / scale

    def pulse(progress):
        if progress.iterations % 7 == 0 or progress.iterations == 4000:
            gained = run.state.run["score"] / scale
            assert gained == pytest.approx(recounted(practice, run) - first, abs=ties)
        return True

    run.complete(pulse)
    assert ties < 0.5


@pytest.mark.parametrize("seed", range(21))
def test_the_flow_stays_as_good_as_one_from_scratch(seed):
    practice, _, searcher = begun(seed, keep_idle=True)
    run = searcher.begin(RunSpec(seed, iterations=3000, cooling=(0, 0.3)))
    run.complete(None)
    firm, staffing = practice.instance, run.hours.staffing()
    # A vacant role is kept for someone who does not exist.
    holder = np.where(
        run.hours.evaluator.flow.holders == NONE,
        len(firm.employees),
        run.hours.evaluator.flow.holders,
    )
    booked = on_every_day(firm, open_visits(practice, run))
    booked = booked.joined(Plan.of_grid(firm, staffing.bookings))
    booked = booked.rows(~practice.is_settled(booked))
    old = practice.old_work and practice.old_work.hours
    plain = best_joint_hours(firm, booked, practice.settled, holder=holder, old=old)

    def earned(each):
        amounts = practice.objectives(each)._replace(team_size=0, travel=0)
        moved = practice.old_work.tally(*each).hours if old else 0
        return practice.net_score_of(amounts, Changes(0, moved))

    theirs = staffing._replace(hours=practice.staffing_of(plain).hours)
    assert earned(staffing) == pytest.approx(earned(theirs), abs=1e-6)


@pytest.mark.parametrize("seed", range(42))
def test_an_outcome_is_a_valid_plan_with_its_score_and_no_idle_booking(seed):
    practice, start, searcher = begun(seed, keep_idle=False)
    outcome = searcher.run(RunSpec(seed, iterations=3000))
    firm, staffing = practice.instance, Staffing(outcome.bookings, outcome.hours)
    plan, frozen = practice.plan_of(staffing), practice.baseline and practice.baseline.frozen
    assert valid_score(firm, plan) == pytest.approx(outcome.score, abs=1e-6)
    assert not idle_rows(firm, practice.open_rows(plan)).any()
    assert practice.net_score(staffing) >= practice.net_score(start) - 1e-6
    assert valid_score(firm, tidy_plan(practice, staffing)) >= outcome.score - 1e-6
    if practice.baseline:
        old, new = (
            p.rows(frozen[p.employee, firm.calendar.day_of(p.date)])
            for p in (practice.baseline.plan, plan)
        )
        assert set(old.booking_keys(firm)) == set(new.booking_keys(firm))


@pytest.mark.parametrize("seed", range(21))
def test_parts_merge_into_a_valid_plan_with_the_score_of_a_recount(seed, monkeypatch):
    monkeypatch.setattr(cutting, "LEAST_IN_WHOLE", 1)
    practice, start, searcher = begun(seed, keep_idle=seed % 2 == 0)
    plan, rng = SharedPlan(practice, practice.plan_of(start)), np.random.default_rng(seed)
    for workers in 2, 3, 1:
        regions = list(iter(SearchPass(plan, workers, 600, rng, workers).next_region, None))
        specs = [RunSpec(seed, iterations=700, part=plan.part(region)) for region, _ in regions]
        for (region, _), spec in zip(regions, specs, strict=True):
            plan.release(region)
            plan.merge(region, searcher.run(spec))
        now = plan.snapshot()
        whole = Staffing(now.bookings, now.hours)
        recount = valid_score(practice.instance, practice.plan_of(whole))
        assert (now.score, *now.changes) == pytest.approx((recount, *practice.changes(whole)))


def test_a_partner_without_work_leaves_the_cells_unjoined():
    firm = random_firm(3, 6, 3, 20)
    partner = np.arange(6) == 0
    firm = firm.replace(hourly=partner, pinned=np.where(partner[:, None], NONE, firm.pinned))
    idle = firm.replace(levels=np.where(partner[:, None], NONE, firm.levels))
    assert (Practice(firm).is_joined, Practice(idle).is_joined) == (True, False)
    outcome = Searcher(CompiledFirm.of(idle)).run(RunSpec(0, iterations=5000))
    assert valid_score(idle, best_hours(idle, outcome.bookings)) == pytest.approx(outcome.score)


def test_a_counted_run_repeats():
    first, second = (begun(6, False)[2].run(RunSpec(1, iterations=5000)) for _ in range(2))
    assert first.score == second.score and (first.bookings == second.bookings).all()
