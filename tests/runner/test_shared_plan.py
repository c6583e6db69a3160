import numpy as np
import pytest

from parallel_ea.exact.bound import compute_bound
from parallel_ea.generator import generate
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.hours import best_hours
from parallel_ea.runner.strategies.shared_plan import SharedPlan
from parallel_ea.search.searcher import Searcher
from parallel_ea.search.spec import RunSpec
from tests.brute_force import score_of
from tests.firms import random_bookings, random_firm

pytestmark = pytest.mark.usefixtures("compiled")


@pytest.mark.parametrize("seed", range(16))
def test_a_merged_plan_scores_what_a_recount_does_even_with_lost_parts(seed):
    instance, rng = random_firm(seed, 10, 14, [12, 60][seed % 2]), np.random.default_rng(seed)
    candidates = compute_bound(instance, rounds=20).candidates if seed % 3 else None
    start = random_bookings(instance, seed)
    searcher, plan = Searcher(instance), SharedPlan(instance, start, candidates=candidates)
    for workers in 1, 3, 24:
        parts = plan.next_round(workers, rng, None).parts
        assert len(parts) == workers
        tasks = [RunSpec(n, iterations=90, part=part) for n, part in enumerate(parts) if n % 4 != 2]
        plan.merge([(task.part, searcher.run(task)) for task in tasks])
        assert plan.score == pytest.approx(score_of(instance, plan.bookings), abs=1e-6)
    assert broken_constraints(instance, best_hours(instance, plan.bookings)) == []
    assert (plan.bookings != start).any()


@pytest.mark.parametrize("seed", range(8))
def test_a_part_sees_the_true_change_in_the_whole_score(seed):
    instance, rng = random_firm(seed, 10, 14, 40), np.random.default_rng(seed)
    plan = SharedPlan(instance, random_bookings(instance, seed))
    part, before, claims = plan.next_round(12, rng, None).parts[5], plan.score, []
    task = RunSpec(0, iterations=3000, part=part, cooling=(1, 1))
    outcome = Searcher(instance).run(task, lambda now: claims.append(now.score) is None)
    plan.merge([(part, outcome)])
    unchanged = Searcher(instance).run(RunSpec(0, iterations=0, part=part)).score
    assert plan.score - before == pytest.approx(claims[-1] - unchanged, abs=1e-6)


@pytest.mark.parametrize("workers", [2, 7, 100])
def test_parts_share_no_day_and_no_cell_and_leave_none_out(workers):
    instance = generate(employees=30, weeks=12, engagements=60)
    plan, calendar = SharedPlan(instance, random_bookings(instance, 0)), instance.calendar
    days, cells = np.zeros(instance.absent.shape, int), np.zeros((calendar.weeks, 60), int)
    parts = set(plan.next_round(workers, np.random.default_rng(0), None).parts)
    for part in parts:
        first, end = calendar.first_day[[part.weeks.start, part.weeks.stop]]
        days[part.employees, first:end] += part.owned
        cells[part.weeks] += part.engagements
    assert len(parts) > workers // 2
    assert (days == 1).all()
    assert cells.max() == 1


def test_cuts_shift_from_round_to_round(small_firm):
    plan, rng = SharedPlan(small_firm), np.random.default_rng(0)
    assert len({plan.next_round(2, rng, None).parts[0].weeks for _ in range(20)}) > 4
