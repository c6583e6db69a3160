from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parallel_ea.cooperation import cutting
from parallel_ea.cooperation.search_pass import SearchPass
from parallel_ea.cooperation.shared_plan import SharedPlan
from parallel_ea.generator import generate
from parallel_ea.model.arrays import NONE
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.hours import best_hours
from parallel_ea.model.instance import Pairs
from parallel_ea.model.objectives import Weights
from parallel_ea.model.practice.staffing import Practice
from parallel_ea.search.spec import RunSpec
from tests.brute_force import changed_days, net_score_of, plan_of, score_of
from tests.firms import random_baseline, random_bookings
from tests.search.runs import bound_of, firms, searcher_of, seeds

pytestmark = pytest.mark.usefixtures("compiled")


@pytest.fixture(autouse=True, scope="module")
def groups_of_any_size():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cutting, "LEAST_EMPLOYEES", 1)
        yield


def shared(instance, seed=0, baseline=None):
    practice = Practice(instance, baseline)
    old = practice.old_work.hours if baseline else None
    return SharedPlan(practice, plan_of(instance, random_bookings(instance, seed), baseline, old))


def regions_of(plan, workers, rng, seconds=600):
    return [region for region, _ in iter(SearchPass(plan, workers, seconds, rng).next_region, None)]


@pytest.mark.slow
@settings(max_examples=25)
@given(firms((10, 14, 12), (10, 14, 60)), seeds, st.booleans())
def test_parts_that_come_late_or_never_leave_the_score_of_a_recount(instance, seed, guided):
    rng = np.random.default_rng(seed)
    baseline = random_baseline(instance, seed, change_cost=1)
    plan, out = shared(instance, seed, baseline), []
    plan.cutter.candidates = bound_of(instance, rounds=20).candidates if guided else None
    searcher = searcher_of(instance, baseline=baseline, candidates=plan.cutter.candidates)
    for workers in 1, 3, 12, 2, 0:
        for region in regions_of(plan, workers, rng) if workers else ():
            spec = RunSpec(len(out), iterations=90, part=plan.part(region), rebuild=workers == 3)
            out.append((region, searcher.run(spec)))
        while len(out) > workers // 2:  # the others stay out into the next pass
            region, outcome = out.pop(rng.integers(len(out)))
            plan.release(region)
            if rng.random() < 0.8:
                plan.merge(region, outcome)
        net_score = net_score_of(instance, plan.bookings, baseline)
        assert plan.score - plan.changes.total == pytest.approx(net_score, abs=1e-6)
        assert plan.changes.number == changed_days(instance, plan.bookings, baseline).sum()
        np.testing.assert_array_equal(plan.snapshot().bookings, plan.bookings)
    assert broken_constraints(instance, plan_of(instance, plan.bookings, baseline)) == []
    assert (plan.bookings[baseline.frozen] == NONE).all()


@settings(max_examples=10)
@given(firms((10, 14, 40)), seeds)
def test_a_part_sees_the_true_change_in_the_whole_score(instance, seed):
    plan, searcher = shared(instance, seed), searcher_of(instance)
    for region in regions_of(plan, 6, np.random.default_rng(seed)):
        before = plan.score
        outcome = searcher.run(RunSpec(0, iterations=1000, part=plan.part(region), cooling=(1, 1)))
        plan.merge(region, outcome)
        assert plan.score - before == pytest.approx(outcome.score, abs=1e-6)


def test_a_late_part_is_merged_only_if_it_improves_the_plan(small_firm):
    plan, searcher = shared(small_firm), searcher_of(small_firm)
    region = regions_of(plan, 2, np.random.default_rng(0))[1]
    spec = RunSpec(0, iterations=0, part=plan.part(region))
    unchanged, better = searcher.run(spec), searcher.run(replace(spec, iterations=5000))
    assert plan.merge(region, better, only_if_better=True)
    best = plan.snapshot()
    assert not plan.merge(region, unchanged, only_if_better=True)
    assert plan.score == best.score
    assert plan.merge(region, unchanged)
    assert score_of(small_firm, best.bookings) == pytest.approx(best.score) != plan.score


@pytest.mark.parametrize("workers", [2, 7, 100])
def test_parts_outnumber_workers_share_nothing_and_leave_nothing_out(workers):
    instance = generate(employees=60, weeks=12, engagements=300)
    plan, calendar = shared(instance), instance.calendar
    days, cells = np.zeros(instance.absent.shape, int), np.zeros((calendar.weeks, 300), int)
    regions = regions_of(plan, workers, np.random.default_rng(0))
    for weeks, employees, engagements, owned, *_ in regions:
        first, end = calendar.first_day[[weeks.start, weeks.stop]]
        days[employees, first:end] += owned
        cells[weeks.start : weeks.stop, engagements] += 1
        assert np.isin(plan.bookings[employees, first:end][owned], [NONE, *engagements]).all()
    assert len(regions) > workers
    assert (days == 1).all()
    assert cells.max() == 1
    assert regions_of(plan, workers, np.random.default_rng(1)) == []


def test_cuts_shift_from_pass_to_pass(small_firm):
    cutter, rng = shared(small_firm).cutter, np.random.default_rng(0)
    assert len({cutter.periods(4, 1, rng)[0].weeks for _ in range(20)}) > 4


def test_periods_are_not_cut_into_more_groups_than_pay(monkeypatch):
    instance, rng = generate(employees=60, weeks=12, engagements=300), np.random.default_rng(0)
    assert len(regions_of(shared(instance), 100, rng, seconds=1)) <= 12
    monkeypatch.setattr(cutting, "LEAST_EMPLOYEES", 30)
    assert 12 <= len(regions_of(shared(instance), 100, rng)) <= 24


def test_periods_stay_wide_where_joining_a_team_is_dear(small_firm):
    stable = small_firm.replace(weights=Weights(team_size=200, continuity=20))
    cutter, rng = shared(stable).cutter, np.random.default_rng(0)
    assert {len(cutter.periods(100, 1, rng)) for _ in range(20)} == {4, 6}


@pytest.mark.parametrize(("team_size", "most"), [(1, 3), (200, 1)])
def test_a_calendar_is_not_cut_if_no_half_would_repay_joining_a_team(team_size, most):
    firm = generate(employees=5, engagements=4, weeks=3).replace(weights={"team_size": team_size})
    cutter, rng = shared(firm).cutter, np.random.default_rng(0)
    assert max(len(cutter.periods(4, 1, rng)) for _ in range(20)) == most


def test_a_part_keeps_the_bans(small_firm):
    even = Pairs.key(np.arange(12)[:, None], np.arange(0, 14, 2))
    instance = small_firm.replace(bans=Pairs(even.ravel()))
    plan = SharedPlan(
        Practice(instance), best_hours(instance, np.full(instance.absent.shape, NONE))
    )
    searcher = searcher_of(instance)
    for region in regions_of(plan, 20, np.random.default_rng(0)):
        plan.merge(region, searcher.run(RunSpec(0, iterations=2000, part=plan.part(region))))
    assert set(plan.bookings[plan.bookings != NONE] % 2) == {1}
