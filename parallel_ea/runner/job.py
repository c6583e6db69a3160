"""What a solve searches for."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.instance_reader import Reading, read_source
from parallel_ea.formats.plan_reader import read_plan
from parallel_ea.formats.results.locations import is_uri
from parallel_ea.formats.results.result import Result, load
from parallel_ea.formats.tables.context import Spelling
from parallel_ea.model.arrays import NONE
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.hours import best_hours
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Baseline, Bookings, Plan, pinned_bookings
from parallel_ea.runner.options import SolveOptions
from parallel_ea.runner.progress import Listener

MOST_PROBLEMS = 10


@dataclass(frozen=True, eq=False)
class Job:
    """With a baseline, plans are ranked by *merit*, their score less the cost of their changes."""

    instance: Instance
    start: Bookings | None = None
    baseline: Baseline | None = None
    to_plan: Callable[[Instance, Bookings], Plan] = best_hours  # for each plan that is stored
    replan: dict[str, Any] | None = None  # what a summary says of where the baseline came from

    @property
    def first_bookings(self) -> Bookings:
        if self.start is not None:
            return self.start
        return self.baseline.bookings if self.baseline else pinned_bookings(self.instance)

    def merit(self, score: float, changes: int) -> float:
        return score - (self.baseline.change_cost * changes if self.baseline else 0)


def read_job(source: Any, options: SolveOptions, listener: Listener) -> Job:
    reading = Reading(instance=source) if isinstance(source, Instance) else read_source(source)
    instance = reading.usable(lambda text: listener.notice(f"Warning: {text}"))
    instance = instance.replace(weights=options.weight) if options.weight else instance
    if options.start is None:
        return Job(instance)
    return Job(instance, _start_bookings(instance, options.start, reading.spelling))


def _bare_plan(plan: Plan) -> Plan:
    """Its bookings alone."""
    nothing = np.full(len(plan), NONE)
    return Plan(plan.employee, plan.date, plan.engagement, nothing, nothing, np.zeros(len(plan)))


def _start_bookings(instance: Instance, source: Any, spelling: Spelling) -> Bookings:
    """Hours are chosen anew, so only the bookings have to be valid."""
    source = load(source) if is_uri(source) else source
    plan = read_plan(
        instance, source.assignment if isinstance(source, Result) else source, spelling
    )
    if broken := broken_constraints(instance, _bare_plan(plan), MOST_PROBLEMS):
        advice = "--start needs a valid plan; `parallel-ea replan` mends one that no longer is"
        raise InputError(*(f"--start: {problem}" for problem in broken), advice)
    return plan.bookings(instance)
