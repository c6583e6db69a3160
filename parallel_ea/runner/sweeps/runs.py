"""A sweep's runs as tasks: a first for each plan, and then more where they gain most."""

import math
from collections import deque
from collections.abc import Iterator
from uuid import uuid4

import numpy as np

from parallel_ea.formats.results.sweep_table import with_nulls
from parallel_ea.formats.results.tables import RunRow, RunStatus
from parallel_ea.model.gap import is_best, is_within
from parallel_ea.runner.limits import INTERRUPTS, Limits
from parallel_ea.runner.session import Session
from parallel_ea.runner.strategies.strategy import run_seed
from parallel_ea.runner.sweeps.front import Front
from parallel_ea.runner.sweeps.pace import Lengths, Pace
from parallel_ea.runner.sweeps.plan_records import PlanRecords
from parallel_ea.runner.sweeps.recorder import SweepRecorder
from parallel_ea.runner.sweeps.source import SweepInput
from parallel_ea.runner.sweeps.standings import Standings
from parallel_ea.runner.sweeps.variants import Combinations, Variant
from parallel_ea.runner.sweeps.work import Found, LoadSweep, MakePlan
from parallel_ea.runner.workers.messages import Request
from parallel_ea.runner.workers.tasks import Setup, Task, TaskResult
from parallel_ea.search.spec import RunSpec

RUNS_FOR_EACH_PLAN = 1 << 20
"""Room for a plan's run numbers, from which its seeds are made."""


class SweepRuns:
    priority = 0

    def __init__(
        self, session: Session, given: SweepInput, limits: Limits, recorder: SweepRecorder
    ) -> None:
        shared, planned, is_front = given.shared, given.summary.planned, bool(given.asked.front)
        self.options, self.limits, self._recorder = given.options, limits, recorder
        self._pool, self._listener = session.scheduler.pool, session.listener
        self.setups = [Setup(uuid4().hex, lambda executor: LoadSweep(executor.publish(shared)))]
        self.standings = standings = Standings(shared.firms, planned, given.stored, is_front)
        self.records = PlanRecords(given, standings, recorder)
        self.pace = Pace(given.options, limits, shared.firms.instances[0], planned)
        if is_front and not given.options.runs:  # a further run would move a plan from its place
            self.pace.runs_each = 1
        is_finished = standings.rows["status"] == "finished"
        self._design: Combinations | Front = (
            Combinations(shared.firms, given.asked, given.stored)
            if given.corners is None
            else Front(given.asked.front, given.corners, planned, standings.rows)
        )
        self.unbegun = planned - int(is_finished.sum())
        self._days = shared.firms.instances[0].absent.size
        self.error: str | None = None
        borrowed = given.earlier.borrowed(planned) if given.earlier else 0
        self._begun = (standings.rows["runs"] - borrowed) * is_finished  # searches, by plan
        self._first_runs: dict[int, Variant] = {}  # under way
        self._next: Variant | None = None  # drawn, but there was no time for it yet
        self._later: deque[int] = deque()
        self.open_runs = 0  # under way, or waiting to be tried again
        self.is_spent = False  # no run can start, unless one that is under way changes that

    def tasks(self, idle: int) -> Iterator["PlanRun"]:
        for _ in range(idle):
            if self._recorder.is_behind:
                return
            run = None
            if not (self.limits.is_over() or self.limits.stopped_by or self.error):
                run = self._first_run() if self.unbegun else self._later_run()
            self.is_spent = run is None
            if run is None:
                return
            self._begun[run.variant.number] += 1
            self.open_runs += 1
            yield run

    def work(self, run: "PlanRun") -> MakePlan:
        """Runs of a counted length borrow nothing, so that they repeat."""
        variant, standings, options = run.variant, self.standings, self.options
        lender = None if options.iterations else standings.lender(variant)
        return MakePlan(
            self.setups[0].key,
            variant,
            RunSpec(
                run.seed, run.lengths.search, options.iterations, options.search, options.evaluator
            ),
            run.lengths,
            None if lender is None else self._recorder.read(standings.rows["name"][lender]),
            None if options.iterations else standings.prices_for(variant),
            not standings.rows["tables"][variant.number],
        )

    def take(self, variant: Variant, found: Found, row: RunRow) -> None:
        self.records.add(variant, found, row, self._is_cut_off(found))
        if self._first_runs.pop(variant.number, None):
            self._design.take(variant.number, self.standings.rows)

    def fail(self, variant: Variant, cause: str | None) -> None:
        """A plan that is lost for good ends the sweep, which a resume takes up again."""
        if not self.standings.is_made[variant.number] and not self.limits.must_stop():
            self.error = f"the plan {variant.name} could not be made: {cause}"
        elif not self.limits.must_stop():
            self._listener.notice(f"A further run of {variant.name} failed: {cause}")
            self._begun[variant.number] = RUNS_FOR_EACH_PLAN

    def ended_by(self) -> str | None:
        """Unless it was the time or the budget."""
        if self.unbegun or self._later or self._by_promise():
            return None
        if self._begun.min() >= self.pace.runs_each:
            return "runs"
        return "optimal" if self.options.gap is None else "gap"

    def _is_cut_off(self, found: Found) -> bool:
        """Also if the time did not allow one move for each day: such a plan is nearly empty."""
        if found.stopped and self.limits.stopped_by in INTERRUPTS:
            return True
        is_as_asked = not found.stopped and (self.options.iterations or self.options.run_time)
        is_enough = found.iterations >= self._days or is_best(found.figures["score"], found.bound)
        return not (is_as_asked or is_enough)

    def _first_run(self) -> "PlanRun | None":
        if not (variant := self._next or self._design.next_variant()):
            return None
        waves = max(self._waves(self.unbegun), self._design.least_waves(self.unbegun))
        is_warm = not variant.sample and self.standings.prices_for(variant) is not None
        if not (lengths := self.pace.first_run(self.unbegun, waves, is_warm)):
            self._next = variant
            return None
        self._next, self.unbegun = None, self.unbegun - 1
        self._first_runs[variant.number] = variant
        return self._run(variant, lengths)

    def _later_run(self) -> "PlanRun | None":
        self._later = self._later or deque(self._by_promise())
        if not self._later:
            return None
        number, left, each = self._later[0], len(self._later), self.pace.runs_each
        if math.isfinite(each):
            left = int(np.maximum(each - self._begun, 0).sum())
        variant = self._first_runs.get(number) or self.standings.variant(number)
        is_warm = bool(self.standings.is_made[number])
        spent = self.standings.rows["seconds"][number]
        if not (lengths := self.pace.later_run(left, self._waves(left), is_warm, float(spent))):
            return None
        self._later.popleft()
        return self._run(variant, lengths)

    def _by_promise(self) -> list[int]:
        """First those that another plan beats, and then those that had least to borrow from."""
        rows, gap, most = self.standings.rows, self.options.gap, self.pace.runs_each
        gain = self.standings.offers()[1] / (1 + abs(rows["score"]))
        order = np.lexsort((self._begun, -gain, ~self.standings.is_made))
        order = order[self._begun[order] < min(most, RUNS_FOR_EACH_PLAN)]
        bounds = np.where(self.standings.is_made, rows["bound"], np.nan)[order]
        figures = zip(
            order.tolist(), rows["score"][order].tolist(), with_nulls(bounds), strict=True
        )
        # Where a short run may prove enough, a spare worker waits for its outcome.
        waits = self._first_runs if gap is not None else {}
        return [
            number
            for number, score, bound in figures
            if not (is_best(score, bound) or is_within(gap, score, bound) or number in waits)
        ]

    def _waves(self, runs: int) -> int:
        return math.ceil(runs / self._pool.size)

    def _run(self, variant: Variant, lengths: Lengths) -> "PlanRun":
        run = variant.number * RUNS_FOR_EACH_PLAN + int(self._begun[variant.number])
        return PlanRun(self, variant, lengths, run_seed(self.options.seed, run))


class PlanRun(Task):
    """If its worker is lost, it is tried again in the time that is left."""

    tries = 3

    def __init__(self, runs: SweepRuns, variant: Variant, lengths: Lengths, seed: int) -> None:
        self._runs, self.variant, self.lengths, self.seed = runs, variant, lengths, seed

    def __repr__(self) -> str:
        return f"a run of {self.variant.name}"

    def start(self) -> MakePlan:
        self.lengths = self._runs.pace.begin(self.lengths)
        self._started = self._runs.limits.usage.start_run()
        return self._runs.work(self)

    def stop_request(self) -> Request | None:
        return Request(stop=True) if self._runs.limits.must_stop() else None

    def grace(self) -> float:
        return self._runs.limits.grace() + 4 * self._runs.pace.overhead

    def end(self, result: TaskResult) -> None:
        runs, found = self._runs, result.value
        runs.open_runs -= not result.is_retried
        runs.is_spent = False
        if not isinstance(found, Found):
            runs.pace.end(self.lengths, None)
            runs.limits.usage.end_run(self._started, 0, result.status, result.is_retried)
            if not result.is_retried:
                runs.fail(self.variant, result.error)
            return
        runs.pace.end(self.lengths, result.seconds - found.seconds - found.bound_seconds)
        runs.limits.usage.end_run(self._started, found.seconds, "finished", False)
        status: RunStatus = "stopped" if found.stopped else "finished"
        row = RunRow(
            0, self.seed, status, result.node, self._started, found.seconds, found.iterations
        )
        runs.take(self.variant, found, row)
