"""What a worker does for a sweep: one run of one plan, from its bound to its files."""

import time
from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

import pyarrow as pa

from parallel_ea.compiled.firm import CompiledFirm
from parallel_ea.exact.prices import Bound, LentPrices
from parallel_ea.formats.instance_writer import instance_files
from parallel_ea.formats.plan_reader import read_plan
from parallel_ea.formats.results.folder import ASSIGNMENT, INSTANCE, plan_bytes
from parallel_ea.formats.results.sample_tables import sample_files
from parallel_ea.formats.results.summary import PlanFigures, plan_figures
from parallel_ea.formats.sheets.frames import read_coded
from parallel_ea.model.arrays import NONE
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.final_hours import final_hours
from parallel_ea.model.gap import is_best
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan, pinned_bookings
from parallel_ea.model.practice.room import with_bookings_of, within_needs
from parallel_ea.model.practice.staffing import Practice
from parallel_ea.model.score import cell_of_rows
from parallel_ea.runner.carry_over import possible_rows
from parallel_ea.runner.job import Job
from parallel_ea.runner.sweeps.pace import Lengths
from parallel_ea.runner.sweeps.steering import steered
from parallel_ea.runner.sweeps.variants import Firms, Variant
from parallel_ea.runner.workers.executor import Published
from parallel_ea.runner.workers.messages import WorkContext
from parallel_ea.runner.workers.worker import load_kernels
from parallel_ea.search.spec import RunSpec, Trace


class Shared(NamedTuple):
    """What each worker gets once."""

    firms: Firms
    keep_idle: bool
    start: bytes | None  # a plan for the firm as it is


class LoadSweep(NamedTuple):
    shared: Published[Shared]

    def perform(self, context: WorkContext) -> Shared:
        shared = self.shared.get()
        firms = shared.firms.instances
        kinds = {Practice(firm).is_joined for firm in firms}
        # A sample may lose all that joined its firm's cells.
        load_kernels(
            context,
            kinds | {False} if any((firm.probability < 1).any() for firm in firms) else kinds,
        )
        return shared


class Found(NamedTuple):
    figures: PlanFigures
    files: dict[str, bytes]  # the plan, and what follows from it
    instance: dict[str, bytes]  # empty unless it was asked for
    bound: float | None = None
    prices: LentPrices | None = None
    bound_seconds: float = 0.0
    seconds: float = 0.0  # of the search
    iterations: int = 0
    trace: Trace | None = None
    stopped: bool = False
    tables: str | None = None  # their digest, along with `instance`


class MakePlan(NamedTuple):
    shared: Hashable
    variant: Variant
    spec: RunSpec
    lengths: Lengths
    plan: bytes | None  # lent, as are the prices
    prices: LentPrices | None
    wants_instance: bool

    def perform(self, context: WorkContext) -> Found:
        shared: Shared = context.kept[self.shared]
        job = Job(shared.firms.instance(self.variant), keep_idle=shared.keep_idle)
        starts = [_borrowed(job.instance, data) for data in (self.plan, shared.start) if data]
        if len(starts) > 1:
            starts.sort(key=lambda plan: -plan_figures(job.instance, plan)["score"])
        job = replace(job, start=starts[0]) if starts else job
        firm, began = job.firm(), time.monotonic()
        bound = self._bound(firm.compiled, context)
        value, bound_seconds = bound.value if bound else None, time.monotonic() - began
        spec = self.spec
        if spec.seconds and self.lengths.bound:  # the search makes up for a bound that is late
            late = max(0, bound_seconds - self.lengths.bound - self.lengths.second_stage)
            spec = replace(spec, seconds=max(spec.seconds - late, spec.seconds / 2))
        searcher = firm.searcher(bound.candidates if bound else None, replace(spec, iterations=1))
        outcome = searcher.run(
            spec, lambda now: not context.stopping and not is_best(now.score, value)
        )
        plan = job.plan_of(outcome.bookings, outcome.hours)
        hole = self.variant.hole
        if moved := hole and steered(job.instance, plan, hole):
            plan = job.storable(moved)
        files = {ASSIGNMENT: plan_bytes(job.instance, plan)}
        files |= sample_files(job.instance, plan) if self.variant.sample else {}
        tables = instance_files(job.instance) if self.wants_instance else {}
        return Found(
            plan_figures(job.instance, plan),
            files,
            {f"{INSTANCE}/{name}": data for name, data in tables.items()},
            value,
            bound._to_lend if bound else None,
            bound_seconds,
            outcome.seconds,
            outcome.iterations,
            outcome.trace,
            outcome.stopped and context.stopping,
            job.fingerprint["tables"] if self.wants_instance else None,
        )

    def _bound(self, firm: CompiledFirm, context: WorkContext) -> Bound | None:
        from parallel_ea.exact.bound.compute import compute_bound
        from parallel_ea.exact.bound.links.compute import tightened

        def keep_going() -> bool:
            return not context.stopping

        if self.lengths.bound == 0:
            return None
        bound = compute_bound(
            firm, seconds=self.lengths.bound, keep_going=keep_going, lent=self.prices
        )
        if (seconds := self.lengths.second_stage) and bound.value:
            return replace(bound, value=tightened(firm, bound, seconds, keep_going))
        return bound


def _borrowed(instance: Instance, data: bytes) -> Plan:
    """What a plan for a similar firm can keep."""
    plan = read_plan(instance, read_coded(pa.BufferReader(data)))
    if not broken_constraints(instance, plan, most=1):
        return plan
    rows = possible_rows(instance, plan)
    cell = cell_of_rows(instance, rows)
    pins = Plan.of_grid(instance, pinned_bookings(instance))
    rows = with_bookings_of(instance, rows.rows(cell != NONE), pins)
    rows = within_needs(instance, rows)
    return final_hours(instance, rows) if broken_constraints(instance, rows, most=1) else rows
