"""A solve that keeps the past of an old plan, and pays for each change to the rest."""

import os
from datetime import date
from typing import Unpack

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import CellError
from parallel_ea.formats.decisions import decisions_in_report, decisions_of
from parallel_ea.formats.durations import as_number
from parallel_ea.formats.instance_reader import InstanceSource
from parallel_ea.formats.origins import also_from
from parallel_ea.formats.plan_reader import PlanSource, read_old_plan
from parallel_ea.formats.results.result import Result, load
from parallel_ea.formats.results.summary import DroppedBookings, ReplanFacts
from parallel_ea.formats.results.superseded import superseded_file
from parallel_ea.formats.results.transfer import is_result
from parallel_ea.formats.tables.dates import parse_lone_date
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import MAX_WEIGHT, OBJECTIVES
from parallel_ea.model.plan import Baseline
from parallel_ea.options.configs import typical_hour
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.options.keywords import SolveKeywords, options_among, takes_options
from parallel_ea.runner.carry_over import Impossible, kept_bookings, kept_plan
from parallel_ea.runner.job import Job, JobReader, read_weighted
from parallel_ea.runner.kept_decisions import kept_decisions, warnings_about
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
    keep_decisions: bool | None = None,
    ray: str | None = None,
    listener: Listener | None = None,
    stop: StopFlag | None = None,
    **keywords: Unpack[SolveKeywords],
) -> Result:
    """Adapt a `plan` to the new tables of `instance`, from the date `from_` on.

    `change_cost` is the points that each changed day of a person costs. `summary["changes"]`
    counts those days, and `summary["replan"]["dropped"]` lists bookings that became impossible.

    Each pin, ban and day kept free that the plan had and the tables lack gets a notice. Those
    made on the page are kept. `keep_decisions` keeps all of them, or none.
    """
    options = options_among(locals())
    source = replanner(instance, plan, from_, change_cost, keep_decisions)
    result = run_solve(source, options, Environment(listener, stop))
    pass_on_sigterm(result.summary.ended_by)
    return result


def default_change_cost(instance: Instance) -> float:
    return float(f"{REAL_GAIN * typical_hour(instance) * np.median(instance.regular_hours):.3g}")


def replanner(
    source: InstanceSource,
    plan: PlanSource,
    from_: date | str,
    change_cost: float | str | None,
    keep_decisions: bool | None = None,
) -> JobReader:
    since = _date(from_)
    if keep_decisions not in (None, True, False):
        raise InputError(f"keep_decisions is {keep_decisions!r}: it must be True, False or None")
    cost = None if change_cost is None else _cost(change_cost)

    def read(options: SolveOptions, listener: Listener, like: Instance | None = None) -> Job:
        if options.start is not None:
            raise InputError("replan starts from its PLAN: leave out --start")
        instance, spelling = read_weighted(source, options, listener, like)
        result = _result_behind(plan)
        old = read_old_plan(instance, plan, spelling)
        instance = also_from(instance, plan)

        decisions = decisions_of(result) if result else decisions_in_report(plan)
        instance, free, on_page, lacking = kept_decisions(
            instance, decisions, old.plan, since, keep_decisions
        )
        for warning in warnings_about(lacking):
            listener.notice(warning)

        rows, dropped = kept_bookings(instance, old, since)
        kept = kept_plan(instance, rows, old.has_hours, since)
        past = instance.calendar.dates < np.datetime64(since)
        change_cost = default_change_cost(instance) if cost is None else cost
        if not old.has_hours and (rows.date < np.datetime64(since)).any():
            listener.notice(
                "Warning: this plan has no hours, so those of past days are chosen anew, and may "
                "differ from what was worked. To keep them, give its result folder."
            )
        if past.all():
            listener.notice(f"Warning: no work day is left from {since} on, so nothing can change.")
        if result and (changed := _changed_weights(result.instance, instance)):
            listener.notice(f"Warning: the old plan had other weights. To keep them: {changed}")
        facts: ReplanFacts = {"from": str(since), "dropped": [*map(_as_stored, dropped)]}
        if lacking:
            facts["lacking"] = lacking
        job = Job(
            instance,
            baseline=Baseline(kept, kept.day_bookings(instance), past | free, change_cost),
            replan=facts,
            old_plan=rows if old.has_hours else None,
            decisions=on_page,
            files=superseded_file(instance, old.plan, result),
        )
        return job.following(options, job.idle_rows(old.plan if old.has_hours else kept), listener)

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


def _result_behind(plan: PlanSource) -> Result | None:
    """A result also knows its decisions, and the weights that its plan was made for."""
    if isinstance(plan, Result):
        return plan
    return load(plan) if isinstance(plan, str | os.PathLike) and is_result(plan) else None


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
