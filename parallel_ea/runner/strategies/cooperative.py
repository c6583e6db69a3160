"""Workers improve disjoint parts of one plan, and cool over the whole budget. None ever waits."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from parallel_ea.cooperation.cutting import Region
from parallel_ea.cooperation.schedule import PartPlan, Schedule
from parallel_ea.cooperation.search_pass import SearchPass
from parallel_ea.cooperation.shared_plan import SharedPlan
from parallel_ea.formats.results.tables import RunRow
from parallel_ea.model.candidates import Candidates
from parallel_ea.runner.limits import SHORTEST_RUN
from parallel_ea.runner.strategies.strategy import RunTask, SolveState, Strategy
from parallel_ea.runner.work import Search
from parallel_ea.runner.workers.tasks import Setup
from parallel_ea.search.spec import Outcome, Trace
from parallel_ea.search.tuning import tuning_for

LATE_SECONDS = 0.5
"""A part is late once it has taken twice its time, and this."""
LEAST_PART_SECONDS = 3 * SHORTEST_RUN


class Cooperative(Strategy):
    def __init__(self, solve: SolveState, job_setup: Setup) -> None:
        job, limits = solve.job, solve.limits
        self.plan = SharedPlan(job.practice, solve.incumbent.first_plan)
        super().__init__(solve, job_setup)
        self._rng = np.random.default_rng([solve.options.seed, limits.usage.runs])
        is_empty = job.start is None and job.baseline is None and not limits.usage.has_plan
        load, tuning = self.plan.cutter.load, tuning_for(job.practice)
        self._schedule = Schedule(load, self._cooled, is_empty, limits.has_gap, tuning)
        self._pass: SearchPass | None = None
        self._first_pass: set[PartRun] = set()  # those under way
        limits.lacks_whole_plan = is_empty
        self._passes = 0
        self.merged: set[int] = set()  # the numbers of this pass's regions that a run has improved
        self._due: dict[PartRun, float] = {}  # when each run under way is to end
        self._sum_of_dues, self._parallel = 0.0, math.inf

    @property
    def has_parts_left(self) -> bool:
        """In this pass. The next is better cut from a plan that has all that came back."""
        return bool(self._pass and self._pass.has_more)

    def use_candidates(self, candidates: Candidates | None, are_rough: bool = False) -> None:
        """From rough ones, a first plan is built at once, ahead of all other work.

        More search on them would be thrown away, and would keep the driver from the bound.
        """
        super().use_candidates(candidates)
        self.plan.cutter.candidates, self._are_rough = candidates, are_rough
        self._began = self._limits.usage.now()
        if candidates:
            self._end_pass()
            self._schedule.take_candidates(are_rough)
            self.priority = 2 if self._schedule.is_first_plan else 0

    def tasks(self, idle: int) -> Iterator["PartRun"]:
        for left in range(idle, 0, -1):
            is_held = self._are_rough and not self.priority
            if is_held or self._limits.is_over() or not (run := self._next_run(left)):
                return
            yield run

    def release(self, run: "PartRun") -> bool:
        """False if it was so late that its region has been given to others."""
        if run not in self._due:
            return False
        self.plan.release(run.region)
        self._sum_of_dues -= self._due.pop(run)
        self._first_pass.discard(run)
        if not self._first_pass and (self._passes or not self.has_parts_left):
            self._limits.lacks_whole_plan = False
        return True

    def _waits_for_others(self) -> bool:
        """A calendar that stays whole is cut anew only once all of it is back, or late."""
        if not self.plan.cutter.is_whole or self.has_parts_left:
            return False
        if not all(run.is_late for run in self._due):
            return True
        for run in list(self._due):
            self.release(run)
        return False

    def _next_run(self, idle: int) -> "PartRun | None":
        limits, options, now = self._limits, self._options, self._limits.usage.now()
        workers = min(self.solve.scheduler.pool.size * self.share_of_workers, self._parallel)
        promised = max(0.0, self._sum_of_dues - len(self._due) * now)
        work_left = limits.work.left() - promised
        owes_first_plan = limits.lacks_whole_plan and self.has_parts_left
        is_spent = min(work_left, limits.time.left()) < SHORTEST_RUN and not owes_first_plan
        if self._due and (is_spent or self._waits_for_others()):
            return None
        available = max(min(workers * limits.time.left() - promised, work_left), SHORTEST_RUN)
        if not (found := self._next_region(available, workers, idle)):
            return None
        region, share = found
        plan = self._schedule.part(region.load, share, available)
        seconds = options.run_time or (math.inf if options.iterations else plan.seconds)
        seconds = max(min(seconds, limits.time.left(), work_left), SHORTEST_RUN)
        plan = plan._replace(seconds=seconds, iterations=options.iterations or plan.iterations)
        run = PartRun(self, next(self._numbers), region, plan)
        self._due[run] = now if plan.iterations else now + seconds
        self._sum_of_dues += self._due[run]
        if not self._passes:
            self._first_pass.add(run)
        return run

    def _next_region(
        self, available: float, workers: float, idle: int
    ) -> tuple[Region, float] | None:
        if self._pass:
            if found := self._pass.next_region():
                return found
            # A plan that is too small for all workers cools at the pace of those that it feeds.
            self._parallel = max(1, self._pass.handed_out, len(self._due))
            self._end_pass()
            if self.priority:  # the first plan is handed out, and the bound goes on
                self.priority = 0
                return None
        usage, each, size = (
            self._limits.usage,
            self._options.run_time,
            self.solve.scheduler.pool.size,
        )
        seconds = usage.now() - self._began + available / workers
        most = max(1, min(available / LEAST_PART_SECONDS, self._limits.runs.left(), 4 * size))
        self._pass = new = SearchPass(self.plan, size, seconds, self._rng, idle, int(most))
        self.merged = set()
        if self._options.iterations:
            each = min(usage.useful / max(usage.finished, 1), each or math.inf)
        work = None if each is None else each * new.parts
        by_runs = new.parts / self._limits.runs.left()
        self._schedule.begin_pass(
            available, workers, usage.now(), work, by_runs, new.parts / new.groups
        )
        return new.next_region()

    def _end_pass(self) -> None:
        if self._pass:
            self._pass.cancel()
            self._schedule.end_pass()
            self._pass, self._passes = None, self._passes + 1


class PartRun(RunTask):
    _strategy: Cooperative

    def __init__(self, strategy: Cooperative, number: int, region: Region, plan: PartPlan) -> None:
        super().__init__(strategy, number)
        self.region, self._plan = region, plan
        self._late_at = self._solve.limits.usage.now() + 2 * plan.seconds + LATE_SECONDS

    @property
    def is_late(self) -> bool:
        return self._solve.limits.usage.now() > self._late_at

    def start(self) -> Search:
        return self.work(part=self._strategy.plan.part(self.region), **self._plan._asdict())

    def may_end_later(self) -> bool:
        return self._strategy.has_parts_left

    def take(self, row: RunRow, outcome: Outcome | None) -> None:
        strategy, plan, incumbent = self._strategy, self._strategy.plan, self._solve.incumbent
        if strategy.release(self) and outcome:
            # A late part was searched at a temperature that the others have left behind.
            has_rival = plan.cutter.is_whole and self.region.number in strategy.merged
            plan.merge(self.region, outcome, only_if_better=self.is_late or has_rival)
            strategy.merged.add(self.region.number)
            if incumbent.is_beaten_by(self.number, plan):
                incumbent.offer(self.number, plan.snapshot())
        if outcome:  # its row shows the whole plan after the merge, to be comparable with any other
            point = [row.seconds], [outcome.iterations], [plan.score]
            outcome = replace(outcome, trace=Trace(*map(np.array, point)))
        self.log(row, outcome, plan)
