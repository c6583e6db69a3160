"""The search and the bound where no booking may be without hours."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from parallel_ea.exact.bound.links.effort import LinkEffort
from parallel_ea.model.arrays import NONE
from parallel_ea.model.baseline import PERSON
from parallel_ea.model.costs import Costs
from parallel_ea.model.old_hours import with_old_hours
from parallel_ea.model.plan import idle_rows
from parallel_ea.model.practice.hours import plan_from
from parallel_ea.model.practice.staffing import Practice
from parallel_ea.search.spec import RunSpec
from parallel_ea.search.state import PADDING
from tests.brute_force import best_score, net_score_of, open_bookings
from tests.firms import firm_with_a_gap, random_baseline, random_bookings
from tests.search.runs import bound_of, epochs_of, firms, searcher_of, seeds, whole_part

pytestmark = pytest.mark.usefixtures("compiled")


def idle_days(instance, bookings, baseline=None):
    practice = Practice(instance, baseline)
    plan = with_old_hours(practice, plan_from(practice, bookings, None))
    return idle_rows(instance, practice.open_rows(plan)).sum()


@settings(max_examples=40)
@given(firms((5, 4, 10), (14, 2, 20), (5, 4, 100)), seeds, st.sampled_from([0, 7.5]), st.booleans())
def test_the_running_score_is_a_recount_less_what_idle_days_cost_to_give_up(
    instance, seed, change_cost, has_odd_hours
):
    if has_odd_hours:
        factor = np.arange(len(instance.employees)) % 3
        instance = instance.replace(
            regular_hours=instance.regular_hours * (factor == 0),
            max_hours=instance.max_hours * (factor < 2),
        )
    baseline = random_baseline(instance, seed, change_cost)
    given, frozen = open_bookings(instance, baseline), baseline.frozen

    def net_score(bookings):
        idle_cost = instance.weights.continuity + (1 + PERSON) * change_cost
        paid = idle_cost * idle_days(instance, bookings, baseline)
        return net_score_of(instance, bookings, baseline) - paid

    searcher = searcher_of(instance, baseline=baseline, keep_idle=False)
    run = searcher.begin(RunSpec(seed, iterations=4000, cooling=(0, 0.1)))
    start = run.state.grid[:, PADDING:-PADDING].copy()
    outcome, now = run.complete(None), run.state.grid[:, PADDING:-PADDING]
    assume((now != start).any())

    counted = run.state.run["score"] / Costs.of(instance).scale
    assert counted == pytest.approx(net_score(now) - net_score(start), abs=1e-6)
    assert net_score(given) - 1e-6 <= net_score(start) <= net_score(outcome.bookings) + 1e-6
    assert net_score(now) <= net_score(outcome.bookings) + 1e-6
    assert idle_days(instance, outcome.bookings, baseline) == 0
    paid = change_cost * outcome.changes.total
    assert outcome.score - paid == pytest.approx(net_score(outcome.bookings))
    assert (outcome.bookings == given)[frozen].all()


@settings(max_examples=15)
@given(firms((14, 2, 20), (5, 4, 40)), seeds)
def test_a_part_comes_back_without_idle_days(instance, seed):
    given = random_bookings(instance, seed)
    assume(idle_days(instance, given))
    spec = RunSpec(seed, iterations=500, cooling=(0, 0.1), part=whole_part(instance, given))
    outcome = searcher_of(instance, keep_idle=False).run(spec)
    assert idle_days(instance, outcome.bookings) == 0


@settings(max_examples=10)
@given(firms((1, 2, 7), (2, 2, 3), (3, 1, 3)), seeds)
def test_the_search_finds_the_best_plan_without_idle_days(instance, seed):
    found = searcher_of(instance, keep_idle=False).run(RunSpec(seed, iterations=30_000))
    best = best_score(instance, allows=lambda bookings: not idle_days(instance, bookings))
    assert found.score == pytest.approx(best, abs=1e-6)


@pytest.mark.slow
@settings(max_examples=12)
@given(firms((1, 2, 7), (2, 2, 3), (1, 1, 11)))
def test_the_bound_covers_each_plan_whose_days_could_have_a_hundredth(instance):
    needs, weeks = instance.needs, instance.calendar.week_of_day
    who, need = np.nonzero(instance.mismatch.allows(instance.levels[:, needs.skill], needs.level))
    may_work = np.zeros((len(instance.employees), instance.calendar.weeks, 3), bool)
    may_work[who, needs.week[need], needs.engagement[need]] = True
    may_work[..., NONE] = True

    def allows(bookings):
        return (may_work[np.c_[: len(bookings)], weeks, bookings] | (instance.pinned != NONE)).all()

    best = best_score(instance, allows=allows)
    first = bound_of(instance, keep_idle=False).value
    second = min(epochs_of(instance, 30, LinkEffort(), keep_idle=False))
    assert best <= min(first, second) <= best + 0.01 * abs(best) + 3


def test_days_that_the_work_can_do_without_are_given_up():
    """Without travel, more days at the end of a stretch would cost nothing."""
    firm = firm_with_a_gap(hours=[4, 0, 0])
    found = searcher_of(firm, np.zeros((1, 11), np.int16), keep_idle=False)
    assert np.count_nonzero(found.run(RunSpec(0, iterations=2000)).bookings != NONE) == 1
