"""What a solve searches for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol
from uuid import uuid4

import numpy as np
from numpy.typing import ArrayLike

from parallel_ea.compiled.firm import CompiledFirm
from parallel_ea.errors import InputError
from parallel_ea.formats.decisions import Decision
from parallel_ea.formats.findings import counted
from parallel_ea.formats.instance_reader import InstanceSource, Reading, read_source
from parallel_ea.formats.origins import also_from
from parallel_ea.formats.plan_reader import PlanSource, read_plan
from parallel_ea.formats.results.folder import plan_bytes
from parallel_ea.formats.results.summary import ReplanFacts
from parallel_ea.formats.tables.context import Spelling
from parallel_ea.model.arrays import Bools
from parallel_ea.model.baseline import Baseline, Changes
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.final_hours import final_hours
from parallel_ea.model.fingerprint import Fingerprint, fingerprint_of, old_plan_digest, rows_digest
from parallel_ea.model.instance import Instance
from parallel_ea.model.old_hours import as_searched, with_old_hours
from parallel_ea.model.ordering import Permutation
from parallel_ea.model.past.record import Past
from parallel_ea.model.plan import Bookings, Plan, idle_rows, pinned_bookings
from parallel_ea.model.practice.hours import plan_from
from parallel_ea.model.practice.staffing import Practice
from parallel_ea.model.practice.weekly_hours import WeeklyHours
from parallel_ea.model.score import count_objectives
from parallel_ea.model.validation import check_consistent
from parallel_ea.options.configs import with_weights
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.work import Firm, LoadJob
from parallel_ea.runner.workers.tasks import Setup

MOST_PROBLEMS = 10


@dataclass(frozen=True, eq=False)
class Job:
    """With a baseline, plans are ranked by *net score*: their score less the cost of changes."""

    instance: Instance
    start: Plan | None = None  # a valid one
    baseline: Baseline | None = None
    replan: ReplanFacts | None = None
    keep_idle: bool = False
    own_weights: Mapping[str, float] | None = None  # the tables', before any were given
    decisions: Sequence[Decision] = ()  # made on the page
    files: Mapping[str, bytes] = field(default_factory=dict)  # further ones for its result

    @classmethod
    def after_past(cls, instance: Instance, plan: Plan) -> "Job":
        """The days ahead of a replan's past, planned from `plan` at no cost for changes."""
        frozen = np.broadcast_to(instance.past.has(instance.calendar.dates), instance.absent.shape)
        has_idle = bool(idle_rows(instance, plan).any())
        return cls(instance, baseline=Baseline(plan, frozen, 0), keep_idle=has_idle)

    @cached_property
    def practice(self) -> Practice:
        return Practice(self.instance, self.baseline)

    @cached_property
    def fingerprint(self) -> Fingerprint:
        plain = fingerprint_of(self.instance, self.keep_idle)
        if not self.baseline:
            return plain
        old = old_plan_digest(self.instance, self.baseline)
        return plain | {"old_plan": old, "past": rows_digest(self.instance, self.practice.settled)}

    @cached_property
    def begun_from(self) -> Plan:
        """The start, else the baseline, else the pins."""
        if self.start is not None:
            return self.start
        if self.baseline:
            return self.baseline.plan
        pins = Plan.of_grid(self.instance, pinned_bookings(self.instance))
        return final_hours(self.instance, pins)

    @property
    def change_cost(self) -> float:
        return self.baseline.change_cost if self.baseline else 0.0

    def plan_of(self, bookings: Bookings, hours: WeeklyHours | None) -> Plan:
        plan = plan_from(self.practice, bookings, hours)
        return self.storable(with_old_hours(self.practice, plan, is_final=True))

    def changes(self, plan: Plan) -> Changes:
        return (
            self.practice.changes(self.practice.staffing_of(plan)) if self.baseline else Changes()
        )

    def start_bytes(self) -> bytes | None:
        """The plan to begin from, as it is stored and sent."""
        return None if self.start is None else plan_bytes(self.instance, self.start)

    def idle_rows(self, plan: Plan) -> Bools:
        is_idle = idle_rows(self.instance, plan)
        return is_idle & ~self.practice.is_settled(plan) if self.baseline else is_idle

    def storable(self, plan: Plan) -> Plan:
        """Without the idle bookings that a solve may not store. It stays valid."""
        if self.keep_idle or not (idle := self.idle_rows(plan)).any():
            return plan
        return plan.rows(~idle)

    def first_plan(self, listener: Listener, stored: Plan | None = None) -> Plan:
        """Never worse than the plan to begin from, whose own hours may leave fewer days idle."""
        whole = stored
        if whole is None:
            whole = as_searched(self.practice, self.begun_from)
        plan = self.storable(whole)
        if len(plan) == len(whole):
            return plan
        own = self.storable(self.begun_from)
        if stored is None and self._net_score_of(own) > self._net_score_of(plan):
            return own
        dropped = counted(len(whole) - len(plan), "booking")
        counts = " Each counts as a change." if self.baseline else ""
        listener.notice(f"Dropped {dropped} without hours, which --keep-idle would keep.{counts}")
        return plan

    def following(self, options: SolveOptions, idle: ArrayLike, listener: Listener) -> "Job":
        """With `keep_idle` settled. `idle` marks such rows in the plan to begin from."""
        if options.search == "paper" and self.instance.is_practice:
            raise InputError(_refusal_of_paper(self.instance))
        keeps = options.search == "paper" or options.keep_idle
        if keeps is None and np.any(idle):
            keeps = True
            listener.notice(
                "The plan to begin from has bookings without hours, so this solve allows them. "
                "--no-keep-idle drops them."
            )
        return replace(self, keep_idle=bool(keeps))

    def net_score(self, score: float, changes: float) -> float:
        """Rounded, since plans of one score must tie in whichever order they were added up."""
        return float(f"{score - self.change_cost * changes:.12g}")

    def firm(self) -> Firm:
        start = None if self.start is None else self.practice.decided(self.storable(self.start))
        return Firm(CompiledFirm.of_practice(self.practice, self.keep_idle), start)

    def setup(self) -> Setup:
        """The workers of a node share one copy."""
        firm = self.firm()
        return Setup(uuid4().hex, lambda executor: LoadJob(executor.publish(firm)))

    def _net_score_of(self, plan: Plan) -> float:
        score = self.instance.weights.score(count_objectives(self.instance, plan))
        return self.net_score(score, self.changes(plan).total)


class JobReader(Protocol):
    def __call__(
        self, options: SolveOptions, listener: Listener, like: Instance | None = None, /
    ) -> Job: ...


JobSource = InstanceSource | JobReader


def read_job(
    source: JobSource, options: SolveOptions, listener: Listener, like: Instance | None = None
) -> Job:
    """Its names are in the order of `like`, so that what was stored by position still fits."""
    if callable(source):
        return source(options, listener, like)
    reading = read_source(source)
    tables = read_tables(reading, listener, like)
    instance, own = weighted(tables, options, listener), vars(tables.weights)
    if options.start is None:
        return Job(instance, own_weights=own).following(options, [], listener)
    plan = _start_plan(instance, options.start, reading.spelling)
    instance = also_from(instance, options.start)
    is_valid = not broken_constraints(instance, plan, most=1)
    job = Job(instance, plan if is_valid else final_hours(instance, plan), own_weights=own)
    return job.following(options, job.idle_rows(plan), listener)


def read_tables(reading: Reading, listener: Listener, like: Instance | None) -> Instance:
    """Those of a replan come without its past."""
    instance = reading.usable(
        lambda text: listener.notice(f"Warning: {text}"),
        lambda text: listener.notice(f"Note: {text}"),
    )
    check_consistent(instance)  # its arrays may have been changed in place
    instance = instance.with_past(Past())
    return Permutation.like(instance, like).of_instance(instance) if like else instance


def weighted(tables: Instance, options: SolveOptions, listener: Listener) -> Instance:
    instance = with_weights(tables, options.weight or {})
    if instance.weights.cost and not instance.cost.any():
        listener.notice("Warning: the weight cost has no effect: employees has no column of costs.")
    return instance


def _start_plan(instance: Instance, source: PlanSource, spelling: Spelling) -> Plan:
    """Hours are chosen anew, so only the bookings have to be valid."""
    plan = read_plan(instance, source, spelling)
    bare = Plan.bare(plan.employee, plan.date, plan.engagement)
    if broken := broken_constraints(instance, bare, MOST_PROBLEMS):
        advice = "--start needs a valid plan; `parallel-ea replan` repairs one that no longer is"
        raise InputError(*(f"--start: {problem}" for problem in broken), advice)
    return plan


def _refusal_of_paper(instance: Instance) -> str:
    uses = {
        "people booked by the hour": instance.hourly.any(),
        "roles": len(instance.primitives.roles),
        "windows": len(instance.primitives.windows),
    }
    lacks = " or ".join(name for name, is_used in uses.items() if is_used)
    return f"--search paper cannot plan {lacks}, which the paper does not have: leave it out"
