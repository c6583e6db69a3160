"""Workers improve one plan of a practice, in passes that they begin and end together.

A large practice is cut into parts. Workers beyond the number of parts search the same part with
other seeds, and the best of them counts.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from parallel_ea.cooperation.practice import cut, merged, most_groups
from parallel_ea.cooperation.schedule import CYCLE_GROWTH, SHORTEST_CYCLE, PartPlan
from parallel_ea.formats.results.tables import RunRow
from parallel_ea.model.objectives import Objectives
from parallel_ea.model.plan import Bookings
from parallel_ea.model.practice.staffing import Staffing, WeeklyHours
from parallel_ea.runner.limits import SHORTEST_RUN
from parallel_ea.runner.strategies.cooperative import LATE_SECONDS
from parallel_ea.runner.strategies.strategy import RunTask, SolveState, Strategy
from parallel_ea.runner.work import Search
from parallel_ea.runner.workers.tasks import Setup
from parallel_ea.search.spec import Outcome, PracticePart

PASSES = 40
SHORTEST_PASS, LONGEST_PASS = 0.3, 10.0
LEAST_PASS = 1.5e-5
"""In seconds for each day of an employee: enough that setting a part up takes a small share."""
FULL_COOLING = 6e-4
"""Likewise. With less, the hottest stretch only destroys the start."""
LONGEST_CYCLE = 3e-5
"""In seconds, times those days squared. A small practice gains more from cooling again."""


class Current(NamedTuple):
    bookings: Bookings
    hours: WeeklyHours
    objectives: Objectives
    score: float
    changes: int


class CooperativePractice(Strategy):
    def __init__(self, solve: SolveState, job_setup: Setup) -> None:
        super().__init__(solve, job_setup)
        job, usage = solve.job, solve.limits.usage
        assert job.practice
        self._practice, self._days = job.practice, job.instance.absent.size
        self.plan = self._counted(job.practice.staffing_of(solve.incumbent.first_plan))
        self._rng = np.random.default_rng([solve.options.seed, usage.runs])
        self._is_empty = job.start is None and job.baseline is None and not usage.has_plan
        self._under_way: set[PassRun] = set()
        self._best_of: dict[PracticePart, float] = {}  # the merit of each part's best run so far
        self._late_at, self._cycles = -math.inf, 0

    def tasks(self, idle: int) -> Iterator["PassRun"]:
        now = self._limits.usage.now()
        if self._limits.is_over() or (self._under_way and now < self._late_at):
            return
        workers = int(min(idle, self._limits.runs.left()))
        groups = min(workers, most_groups(self._practice))
        parts = cut(self._practice, Staffing(*self.plan[:2]), groups, self._rng)
        plan, self._is_empty = self._plan_pass(workers, groups), False
        self._late_at = now + 2 * plan.seconds + LATE_SECONDS
        self._under_way, self._best_of = set(), dict.fromkeys(parts, -math.inf)
        for place in range(workers):
            run = PassRun(self, next(self._numbers), parts[place % groups], plan)
            self._under_way.add(run)
            yield run

    def take(self, run: "PassRun", outcome: Outcome | None) -> None:
        """A run of an earlier pass comes too late: others may have taken its days."""
        self._under_way.discard(run)
        if not outcome or outcome.hours is None or run.part not in self._best_of:
            return
        if (merit := self.solve.job.merit(outcome.score, outcome.changes)) > self._best_of[
            run.part
        ]:
            self._best_of[run.part], found = merit, Staffing(outcome.bookings, outcome.hours)
            self.plan = self._counted(
                merged(self._practice, Staffing(*self.plan[:2]), run.part, found)
            )
            self.solve.incumbent.offer(run.number, self.plan)

    def _counted(self, staffing: Staffing) -> Current:
        objectives = self._practice.objectives(staffing)
        score = self._practice.instance.weights.score(objectives)
        return Current(*staffing, objectives, score, self._practice.changes(staffing))

    def _plan_pass(self, workers: int, groups: int) -> PartPlan:
        """Going by what is left keeps the schedule right as workers come and go."""
        limits, options = self._limits, self._options
        if self._cooled >= 1:
            self._cooled, self._cycles = 0.0, self._cycles + 1
        left = max(limits.seconds_for_each(workers), SHORTEST_RUN)
        cycle = max(SHORTEST_PASS, LONGEST_CYCLE * self._days**2)
        if limits.has_gap:  # a search is only good once it has cooled
            cycle = min(cycle, SHORTEST_CYCLE * CYCLE_GROWTH ** min(self._cycles, 20))
        rest = cycle * (1 - self._cooled)
        rest = left if left < rest + cycle / 2 else rest
        whole = rest / (1 - self._cooled)
        shortest = max(SHORTEST_PASS, LEAST_PASS * self._days / groups)
        seconds = options.run_time or max(shortest, min(whole / PASSES, LONGEST_PASS))
        seconds = min(seconds, left) if options.run_time or rest > 1.5 * seconds else rest
        share = seconds / rest
        if options.iterations:
            share = limits.usage.useful / max(limits.usage.finished, 1) / left
            seconds = min(options.run_time or math.inf, limits.time.left(), limits.work.left())
        share = max(share, workers / limits.runs.left())
        before, skipped = self._cooled, _skipped_share(self._days, whole * groups)
        self._cooled = 1.0 if share >= 1 else before + (1 - before) * share
        start, end = (1 - (1 - skipped) * (1 - at) for at in (before, self._cooled))
        return PartPlan(
            max(seconds, SHORTEST_RUN), (start, end), self._is_empty, options.iterations
        )


def _skipped_share(days: float, seconds: float) -> float:
    """Of a practice's cooling schedule, at its hot end."""
    return min(0.75, 0.4 * math.log10(max(FULL_COOLING * days / seconds, 1)))


class PassRun(RunTask):
    _strategy: CooperativePractice

    def __init__(
        self, strategy: CooperativePractice, number: int, part: PracticePart, plan: PartPlan
    ) -> None:
        super().__init__(strategy, number)
        self.part, self._plan = part, plan

    def start(self) -> Search:
        return self.work(part=self.part, **self._plan._asdict())

    def take(self, row: RunRow, outcome: Outcome | None) -> None:
        self._strategy.take(self, outcome)
        self.log_merged(row, outcome, self._strategy.plan)
