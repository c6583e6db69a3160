"""Calls every kernel on odd shapes. A test runs this with Numba's bounds checks on."""

import numpy as np
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st
from numba import config

from parallel_ea.compiled.firm import CompiledFirm
from parallel_ea.cooperation import cutting
from parallel_ea.cooperation.search_pass import SearchPass
from parallel_ea.cooperation.shared_plan import SharedPlan
from parallel_ea.exact.bound.compute import compute_bound
from parallel_ea.exact.bound.links.compute import epoch_bounds
from parallel_ea.exact.bound.links.effort import LinkEffort
from parallel_ea.model.arrays import NONE
from parallel_ea.model.practice.staffing import Practice, Staffing
from parallel_ea.search.searcher import Searcher
from parallel_ea.search.spec import Part, RunSpec
from tests.firms import baseline_of, random_firm
from tests.practices import random_practice, random_replan, valid_score
from tests.search.runs import bound_of, epochs_of, searcher_of


def random_part(instance, bookings, rng):
    """Some weeks of some engagements, which own their bookings and most of the free days."""
    weeks = range(*np.sort(rng.choice(instance.calendar.weeks + 1, 2, replace=False)))
    first, end = instance.calendar.first_day[[weeks.start, weeks.stop]]
    engagements = rng.random(len(instance.engagements)) < rng.choice([0.5, 1])
    booked = bookings[:, first:end]
    owned = np.where(booked == NONE, rng.random(booked.shape) < 0.8, engagements[booked])
    rows = np.flatnonzero(owned.any(axis=1))
    start = Staffing(bookings[rows])
    return Part(weeks, rows, np.flatnonzero(engagements), start, owned[rows], 0 * rows)


@settings(
    max_examples=50,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
@given(
    seed=st.integers(0, 2**32),
    employees=st.sampled_from([1, 2, 9, 40]),
    engagements=st.sampled_from([1, 3, 70]),
    span=st.sampled_from([1, 6, 30, 93, 200]),
    guided=st.booleans(),
)
@example(seed=0, employees=40, engagements=70, span=200, guided=True)
def exercise(seed, employees, engagements, span, guided):
    instance = random_firm(seed, employees, engagements, span)
    candidates = bound_of(instance, rounds=70 if seed % 2 else 12).candidates if guided else None
    keep_idle = seed % 4 == 1
    searcher = searcher_of(instance, candidates=candidates, keep_idle=keep_idle)
    searcher.run(RunSpec(seed, iterations=3000, search="paper"))
    bookings = searcher.run(RunSpec(seed, iterations=20_000)).bookings
    rng = np.random.default_rng(seed)
    if guided and employees * engagements * span < 20_000:
        baseline = baseline_of(instance, bookings, seed % 9, 5) if seed % 3 == 0 else None
        searcher_of(instance, None, baseline, None, keep_idle).run(RunSpec(seed, iterations=3000))
        epochs_of(instance, 4, LinkEffort(places=1 + seed % 14, most_nodes=6), baseline, keep_idle)
    for _ in range(5):
        part = random_part(instance, bookings, rng)
        outcome = searcher.run(RunSpec(seed, iterations=1000, part=part, rebuild=guided))
        assert np.isin(outcome.bookings[part.owned], [NONE, *part.engagements]).all()


def exercise_practice(seed):
    sizes = [(1, 1, 1), (2, 3, 6), (9, 3, 30), (5, 70, 93), (30, 20, 200)][seed % 5]
    firm, keep_idle = random_practice(seed, *sizes), seed % 4 == 1
    practice = Practice(firm) if seed % 3 else random_replan(firm, seed)
    start = practice.baseline and practice.staffing_of(practice.baseline.plan)
    compiled = CompiledFirm.of_practice(practice, keep_idle)
    candidates = compute_bound(compiled, rounds=12).candidates
    if seed % 5 < 4:
        epoch_bounds(compiled, 3, LinkEffort(places=1 + seed % 14, most_nodes=6))
    searcher = Searcher(compiled, start, candidates if seed % 2 else None)
    outcome = searcher.run(RunSpec(seed, iterations=20_000))
    if not practice.is_joined:
        return
    plan = SharedPlan(practice, practice.plan_of(Staffing(outcome.bookings, outcome.hours)))
    for region, _ in iter(SearchPass(plan, 3, 600, np.random.default_rng(seed)).next_region, None):
        plan.merge(region, searcher.run(RunSpec(seed, iterations=2000, part=plan.part(region))))
    found = plan.snapshot()
    valid_score(firm, practice.plan_of(Staffing(found.bookings, found.hours)))


if __name__ == "__main__":
    assert config.BOUNDSCHECK
    cutting.LEAST_IN_WHOLE = 1
    exercise()
    for seed in range(35):
        exercise_practice(seed)
