"""What a solve searches for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Protocol
from uuid import uuid4

import numpy as np
from numpy.typing import ArrayLike

from parallel_ea.compiled.firm import CompiledFirm
from parallel_ea.errors import InputError
from parallel_ea.formats.decisions import Decision
from parallel_ea.formats.findings import counted
from parallel_ea.formats.instance_reader import InstanceSource, read_source
from parallel_ea.formats.origins import also_from
from parallel_ea.formats.plan_reader import PlanSource, read_plan
from parallel_ea.formats.results.folder import plan_bytes
from parallel_ea.formats.results.summary import ReplanFacts
from parallel_ea.formats.tables.context import Spelling
from parallel_ea.model.arrays import Bools
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.fingerprint import Fingerprint, fingerprint_of, old_plan_digest
from parallel_ea.model.hours import best_hours
from parallel_ea.model.instance import Instance
from parallel_ea.model.old_hours import practice_with_old_hours, with_old_hours
from parallel_ea.model.ordering import Permutation
from parallel_ea.model.past_hours import with_past_hours
from parallel_ea.model.plan import Baseline, Bookings, Plan, idle_rows, start_bookings
from parallel_ea.model.practice.flow import best_joint_hours
from parallel_ea.model.practice.hours import tidy_plan
from parallel_ea.model.practice.staffing import Practice, Staffing, WeeklyHours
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
    start: Bookings | None = None
    baseline: Baseline | None = None
    to_plan: Callable[[Instance, Bookings], Plan] = best_hours  # its rows, idle ones too
    replan: ReplanFacts | None = None
    keep_idle: bool = False
    start_plan: Plan | None = None  # `start` with the hours that it came with, if they are valid
    old_plan: Plan | None = None  # its valid bookings, with the hours that are to stay if they can
    kept_rows: Plan | None = None  # those of the past that `to_plan` leaves as they are
    decisions: Sequence[Decision] = ()  # made on the page
    files: Mapping[str, bytes] = field(default_factory=dict)  # further ones for its result

    @cached_property
    def practice(self) -> Practice:
        return Practice(self.instance, self.baseline)

    @cached_property
    def fingerprint(self) -> Fingerprint:
        hours = self.old_plan, self.kept_rows
        old = old_plan_digest(self.instance, self.baseline, hours) if self.baseline else None
        return fingerprint_of(self.instance, self.keep_idle, old)

    @property
    def first_bookings(self) -> Bookings:
        return start_bookings(self.instance, self.start, self.baseline)

    @property
    def change_cost(self) -> float:
        return self.baseline.change_cost if self.baseline else 0.0

    def plan_of(self, bookings: Bookings, hours: WeeklyHours | None) -> Plan:
        """From what a search decided. It decides hours only where cells are joined."""
        if hours is not None:
            return self.storable(
                self._near_old(tidy_plan(self.practice, Staffing(bookings, hours)))
            )
        return self.storable(self._near_old(self.to_plan(self.instance, bookings)))

    def changes(self, plan: Plan) -> int:
        return self.practice.changes(self.practice.decided(plan))

    def overcount(self) -> float:
        """Search and bound give the weeks that are over their best hours, not those that they had.

        What the week of a replan's first day loses depends on the plan, so it stays in the bound.
        """
        if self.kept_rows is None:
            return 0.0
        best = best_hours(self.instance, bookings := self.first_bookings)
        return self._score(best) - self._score(self.to_plan(self.instance, bookings))

    def starting_from(self, plan: Plan) -> "Job":
        """`plan` is valid. Where no cells are joined, only its bookings count."""
        own = plan if self.practice.is_joined else self.start_plan
        return replace(self, start=plan.day_bookings(self.instance), start_plan=own)

    def start_bytes(self) -> bytes | None:
        """The plan to begin from, as it is stored and sent."""
        if self.start is None:
            return None
        plan = self.start_plan or self.to_plan(self.instance, self.start)
        return plan_bytes(self.instance, plan)

    def idle_rows(self, plan: Plan) -> Bools:
        return idle_rows(self.instance, plan, self.baseline.frozen if self.baseline else None)

    def storable(self, plan: Plan) -> Plan:
        """Without the idle bookings that a solve may not store. It stays valid."""
        if self.keep_idle or not (idle := self.idle_rows(plan)).any():
            return plan
        return plan.rows(~idle)

    def first_plan(self, listener: Listener, stored: Plan | None = None) -> Plan:
        """Never worse than the start plan, whose own hours may leave fewer bookings idle."""
        whole = self._near_old(self._begun_from()) if stored is None else stored
        plan = self.storable(whole)
        if len(plan) == len(whole):
            return plan
        own = None if self.start_plan is None else self.storable(self.start_plan)
        if own is not None and stored is None and self._score(own) > self._score(plan):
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

    def net_score(self, score: float, changes: int) -> float:
        """Rounded, since plans of one score must tie in whichever order they were added up."""
        return float(f"{score - self.change_cost * changes:.12g}")

    def firm(self) -> Firm:
        start = None if self.start is None else Staffing(self.start)
        if start and self.practice.is_joined:
            start = self.practice.staffing_of(self.storable(self._begun_from()))
        return Firm(CompiledFirm.of_practice(self.practice, self.keep_idle), start)

    def setup(self) -> Setup:
        """The workers of a node share one copy."""
        firm = self.firm()
        return Setup(uuid4().hex, lambda executor: LoadJob(executor.publish(firm)))

    def _begun_from(self) -> Plan:
        if not self.practice.is_joined:
            return self.to_plan(self.instance, self.first_bookings)
        given = self.baseline.plan if self.baseline and self.start_plan is None else self.start_plan
        if given is None:
            return best_joint_hours(self.instance, Plan.of_grid(self.instance, self.first_bookings))
        return given

    def _near_old(self, plan: Plan) -> Plan:
        if self.old_plan is None:
            return plan
        if self.practice.is_joined:
            return practice_with_old_hours(self.practice, plan, self.old_plan)
        plan = with_old_hours(self.instance, plan, self.old_plan)
        if not self.replan:
            return plan
        since = date.fromisoformat(self.replan["from"])
        return with_past_hours(self.instance, plan, self.old_plan, since)

    def _score(self, plan: Plan) -> float:
        return self.instance.weights.score(count_objectives(self.instance, plan))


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
    instance, spelling = read_weighted(source, options, listener, like)
    if options.start is None:
        return Job(instance).following(options, [], listener)
    plan = _start_plan(instance, options.start, spelling)
    instance = also_from(instance, options.start)
    own = None if broken_constraints(instance, plan, most=1) else plan
    if own is None and instance.is_practice:
        own = best_joint_hours(instance, plan)
    job = Job(instance, plan.day_bookings(instance), start_plan=own)
    return job.following(options, job.idle_rows(plan), listener)


def read_weighted(
    source: InstanceSource, options: SolveOptions, listener: Listener, like: Instance | None
) -> tuple[Instance, Spelling]:
    reading = read_source(source)
    instance = reading.usable(
        lambda text: listener.notice(f"Warning: {text}"),
        lambda text: listener.notice(f"Note: {text}"),
    )
    check_consistent(instance)  # its arrays may have been changed in place
    instance = Permutation.like(instance, like).of_instance(instance) if like else instance
    instance = with_weights(instance, options.weight or {})
    if instance.weights.cost and not instance.cost.any():
        listener.notice("Warning: the weight cost has no effect: employees has no column of costs.")
    return instance, reading.spelling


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
        "roles": len(instance.roles),
        "windows": len(instance.windows),
    }
    lacks = " or ".join(name for name, is_used in uses.items() if is_used)
    return f"--search paper cannot plan {lacks}, which the paper does not have: leave it out"
