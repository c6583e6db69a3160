"""A solve that keeps the past of an old plan, and pays for each change to the rest."""

import os
from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import CellError
from parallel_ea.formats.durations import as_number
from parallel_ea.formats.instance_reader import InstanceSource
from parallel_ea.formats.plan_reader import PlanSource, read_old_plan
from parallel_ea.formats.results.locations import Location, is_uri
from parallel_ea.formats.results.result import Result, load
from parallel_ea.formats.results.summary import SUMMARY, DroppedBookings
from parallel_ea.formats.tables.dates import parse_lone_date
from parallel_ea.model.hours import best_hours
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import MAX_WEIGHT, OBJECTIVES
from parallel_ea.model.plan import Baseline, Bookings, Plan
from parallel_ea.options.configs import typical_hour
from parallel_ea.options.declaration import EvaluatorName, SearchName, SolveOptions, StrategyName
from parallel_ea.options.keywords import (
    Configs,
    Duration,
    WeightChanges,
    options_among,
    takes_options,
)
from parallel_ea.runner.carry_over import Impossible, kept_bookings, kept_hours
from parallel_ea.runner.job import Job, read_weighted
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.session import Environment, StopFlag, pass_on_sigterm
from parallel_ea.runner.solve import run_solve

REAL_GAIN = 0.25
"""By default a change must gain this share of what an ordinary day's work earns."""


@takes_options
def replan(
    instance: InstanceSource,
    plan: PlanSource,
    from_: date | str,
    *,
    change_cost: float | None = None,
    out: Location | None = None,
    time: Duration | None = None,
    budget: Duration | None = None,
    run_time: Duration | None = None,
    runs: int | None = None,
    iterations: int | None = None,
    gap: float | str | None = None,
    bound: bool | None = None,
    no_bound: bool | None = None,
    strategy: StrategyName | None = None,
    search: SearchName | None = None,
    evaluator: EvaluatorName | None = None,
    workers: int | None = None,
    seed: int | None = None,
    weight: WeightChanges | None = None,
    weights: WeightChanges | None = None,
    config: Configs | None = None,
    keep_idle: bool | None = None,
    resume: bool | None = None,
    force: bool | None = None,
    ray: str | None = None,
    worker_timeout: Duration | None = None,
    listener: Listener | None = None,
    stop: StopFlag | None = None,
) -> Result:
    """Adapt a `plan` to the new tables of `instance`, from the date `from_` on.

    `change_cost` is the points that each changed day of a person costs. `summary["changes"]`
    counts those days, and `summary["replan"]["dropped"]` lists bookings that became impossible.
    """
    options, source = options_among(locals()), replanner(instance, plan, from_, change_cost)
    result = run_solve(source, options, Environment(listener, stop))
    pass_on_sigterm(result.summary.ended_by)
    return result


def default_change_cost(instance: Instance) -> float:
    return float(f"{REAL_GAIN * typical_hour(instance) * np.median(instance.regular_hours):.3g}")


def replanner(
    source: InstanceSource, plan: PlanSource, from_: date | str, change_cost: float | str | None
) -> Callable[[SolveOptions, Listener], Job]:
    since = _date(from_)
    cost = None if change_cost is None else _cost(change_cost)

    def read(options: SolveOptions, listener: Listener) -> Job:
        _refuse_unfit(options)
        instance, spelling = read_weighted(source, options, listener)
        result = _result_behind(plan)
        old = read_old_plan(instance, result if result and is_uri(plan) else plan, spelling)
        old_instance = result.instance if result else None

        bookings, dropped = kept_bookings(instance, old, since)
        past = np.broadcast_to(instance.calendar.dates < np.datetime64(since), bookings.shape)
        to_plan: Callable[[Instance, Bookings], Plan] = partial(best_hours, frozen=past)
        if old.has_hours:
            kept = kept_hours(instance, old.plan, since, old_instance)
            to_plan = partial(kept.plan_of, frozen=past)
        if past.all():
            listener.notice(f"Warning: no work day is left from {since} on, so nothing can change.")
        if old_instance and (changed := _changed_weights(old_instance, instance)):
            listener.notice(f"Warning: the old plan had other weights. To keep them: {changed}")
        job = Job(
            instance,
            baseline=Baseline(
                bookings, past.copy(), default_change_cost(instance) if cost is None else cost
            ),
            to_plan=to_plan,
            replan={"from": str(since), "dropped": [*map(_as_stored, dropped)]},
        )
        before = old.plan if old.has_hours else to_plan(instance, bookings)
        return job.following(options, job.idle_rows(before), listener)

    return read


def _date(value: date | str) -> date:
    try:
        return parse_lone_date(value)
    except CellError:
        raise InputError(f"--from is {value!r}: write it like 2027-06-14 or 2027-W24") from None


def _cost(value: float | str) -> float:
    if not 0 <= (cost := as_number(value)) <= MAX_WEIGHT:
        limit = f"{MAX_WEIGHT:,.0f}"
        raise InputError(f"--change-cost is {value!r}: it must be a number from 0 to {limit}")
    return cost


def _refuse_unfit(options: SolveOptions) -> None:
    if options.start is not None:
        raise InputError("replan starts from its PLAN: leave out --start")


def _result_behind(plan: PlanSource) -> Result | None:
    """A result also knows the needs and weights that its plan was made for."""
    if isinstance(plan, Result):
        return plan
    is_folder = isinstance(plan, str | os.PathLike) and Path(plan, SUMMARY).expanduser().is_file()
    return load(str(plan)) if is_folder or is_uri(plan) else None


def _changed_weights(old: Instance, new: Instance) -> str:
    was, now = vars(old.weights), vars(new.weights)
    return " ".join(
        f"--weight {name}={was[name]:g}" for name in OBJECTIVES if was[name] != now[name]
    )


def _as_stored(dropped: Impossible) -> DroppedBookings:
    return {
        "employee": dropped.employee,
        "engagement": dropped.engagement,
        "cause": dropped.cause,
        "dates": [*map(str, dropped.dates)],
    }
