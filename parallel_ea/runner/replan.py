"""A solve that keeps the past of an old plan, and pays for each change to the rest."""

import os
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import CellError
from parallel_ea.formats.durations import as_number
from parallel_ea.formats.instance_reader import Reading, read_source
from parallel_ea.formats.plan_reader import read_old_plan
from parallel_ea.formats.results.locations import is_uri
from parallel_ea.formats.results.result import Result, load
from parallel_ea.formats.results.summary import SUMMARY
from parallel_ea.formats.tables.dates import parse_lone_date
from parallel_ea.model.hours import best_hours
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import MAX_WEIGHT, OBJECTIVES
from parallel_ea.model.plan import Baseline
from parallel_ea.runner.carry_over import Impossible, kept_bookings, kept_hours
from parallel_ea.runner.job import Job
from parallel_ea.runner.options import SolveOptions
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.solve import StopFlag, solve_job

REAL_GAIN = 0.25
"""By default a change must gain this share of what an ordinary day's work earns."""


def replan(
    instance: Any,
    plan: Any,
    from_: date | str,
    *,
    change_cost: float | None = None,
    listener: Listener | None = None,
    stop: StopFlag | None = None,
    **options: Any,
) -> Result:
    """Adapt a plan to new tables, from a date on. The other options are those of `solve`.

    `summary["changes"]` counts the changed days, and `summary["replan"]["dropped"]` lists the
    bookings that had become impossible.
    """
    return solve_job(replanner(instance, plan, from_, change_cost), options, listener, stop)


def default_change_cost(instance: Instance) -> float:
    weights, needs = instance.weights, instance.needs
    priority = np.median(instance.priority[needs.engagement]) if len(needs) else 1
    hour = max(weights.coverage * priority, weights.familiarity)
    return float(f"{REAL_GAIN * hour * np.median(instance.regular_hours):.3g}")


def replanner(
    source: Any, plan: Any, from_: date | str, change_cost: float | str | None
) -> Callable[[SolveOptions, Listener], Job]:
    since = _date(from_)
    cost = None if change_cost is None else _cost(change_cost)

    def read(options: SolveOptions, listener: Listener) -> Job:
        _refuse_unfit(options)
        reading = Reading(instance=source) if isinstance(source, Instance) else read_source(source)
        instance = reading.usable(lambda text: listener.notice(f"Warning: {text}"))
        instance = instance.replace(weights=options.weight)
        result = _result_behind(plan)
        old = read_old_plan(instance, _rows(result) if result else plan, reading.spelling)
        old_instance = result.instance if result else None

        bookings, dropped = kept_bookings(instance, old, since)
        past = np.broadcast_to(instance.calendar.dates < np.datetime64(since), bookings.shape)
        kept = kept_hours(instance, old.plan, since, old_instance) if old.has_hours else None
        if past.all():
            listener.notice(f"Warning: no work day is left from {since} on, so nothing can change.")
        if old_instance and (changed := _changed_weights(old_instance, instance)):
            listener.notice(f"Warning: the old plan had other weights. To keep them: {changed}")
        return Job(
            instance,
            baseline=Baseline(
                bookings, past.copy(), default_change_cost(instance) if cost is None else cost
            ),
            to_plan=kept.plan_of if kept else best_hours,
            replan={"from": str(since), "dropped": [*map(_as_stored, dropped)]},
        )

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
    if options.gap is not None:
        raise InputError("replan has no bound to measure --gap against: leave it out")


def _result_behind(plan: Any) -> Result | None:
    """A result also knows the needs and weights that its plan was made for."""
    if isinstance(plan, Result):
        return plan
    is_folder = isinstance(plan, str | os.PathLike) and Path(plan, SUMMARY).expanduser().is_file()
    return load(plan) if is_folder or is_uri(plan) else None


def _rows(result: Result) -> Any:
    """From the file where there is one, so that messages can name it."""
    return result.path if isinstance(result.path, Path) else result.assignment


def _changed_weights(old: Instance, new: Instance) -> str:
    was, now = vars(old.weights), vars(new.weights)
    return " ".join(
        f"--weight {name}={was[name]:g}" for name in OBJECTIVES if was[name] != now[name]
    )


def _as_stored(dropped: Impossible) -> dict[str, Any]:
    return {
        "employee": dropped.employee,
        "engagement": dropped.engagement,
        "cause": dropped.cause,
        "dates": [*map(str, dropped.dates)],
    }
