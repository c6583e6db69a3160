"""Workers improve disjoint parts of one plan, round after round, and cool over the whole budget."""

import math
from dataclasses import replace

import numpy as np

from parallel_ea.formats.results.tables import RunRow
from parallel_ea.model.candidates import Candidates
from parallel_ea.runner.limits import SHORTEST_RUN
from parallel_ea.runner.strategies.shared_plan import SharedPlan
from parallel_ea.runner.strategies.strategy import RunTask, SolveState, Strategy, cycle_at
from parallel_ea.runner.work import Search
from parallel_ea.runner.workers.messages import Request
from parallel_ea.runner.workers.tasks import Setup
from parallel_ea.search.spec import Outcome, Part, Trace

GRACE_SECONDS, GRACE_SHARE = 0.1, 0.5
"""A part is late once it takes this much longer than the first that came back."""
HORIZON_GROWTH = 30


class Cooperative(Strategy):
    def __init__(self, solve: SolveState, job_setup: Setup) -> None:
        super().__init__(solve, job_setup)
        job, self._now = solve.job, solve.limits.usage.now
        self._rng = np.random.default_rng([solve.options.seed, solve.limits.usage.runs])
        self._plan = SharedPlan(job.instance, solve.incumbent.best.bookings, job.baseline)
        self._cycled_seconds = 0.0  # none: the budget is one cycle
        self._out: set[PartRun] = set()
        self._back: list[tuple[PartRun, RunRow, Outcome | None]] = []
        self._began = self._due = self._last_round = 0.0

    def use_candidates(self, candidates: Candidates | None) -> None:
        super().use_candidates(candidates)
        self._new_candidates = candidates

    def tasks(self, idle: int) -> list["PartRun"]:
        if self._out or self._limits.is_over():
            return []
        if self._new_candidates:
            job, candidates, self._new_candidates = self.solve.job, self._new_candidates, None
            self._plan = SharedPlan(job.instance, self._plan.bookings, job.baseline, candidates)
        runs = self._next_round(int(min(idle, self._limits.runs.left())))
        self._out = set(runs)
        return runs

    def take(self, run: "PartRun", row: RunRow, outcome: Outcome | None) -> None:
        if outcome and not any(earlier for *_, earlier in self._back):
            self._due = max(self._due, self._now())
        self._out.remove(run)
        self._back.append((run, row, outcome))
        if not self._out:
            self._merge()
            self._back, self._last_round = [], self._now() - self._began

    def is_late(self) -> bool:
        """Without an idle worker there is nothing to gain, and a counted run is waited for."""
        if not self.solve.scheduler.pool.idle or self._options.iterations:
            return False
        return self._now() > self._due + max(GRACE_SECONDS, GRACE_SHARE * (self._due - self._began))

    def _next_round(self, workers: int) -> list["PartRun"]:
        options, limits = self._options, self._limits
        left = max(min(limits.time.left(), limits.work.left() / workers), SHORTEST_RUN)
        plan = self._plan.next_round(workers, self._rng, self._horizon(left))
        seconds = min(options.run_time or (math.inf if options.iterations else plan.seconds), left)
        expected = min(self._last_round, seconds) if options.iterations else seconds
        cooling = self._cool(max(expected / left, len(plan.parts) / limits.runs.left()))
        self._began = self._now()
        self._due = self._began + expected
        return [PartRun(self, next(self._numbers), seconds, cooling, part) for part in plan.parts]

    def _horizon(self, left: float) -> float:
        """Rounds are sized to this. It starts short, so that a long solve soon shows a plan."""
        if self._limits.has_gap and math.isfinite(left):
            self._cycled_seconds = self._cycled_seconds or left
        _, last = cycle_at(self._cooled, self._cycled_seconds)
        in_cycle = left if last == 1 else left * (last - self._cooled) / (1 - self._cooled)
        return max(SHORTEST_RUN, min(in_cycle, HORIZON_GROWTH * max(1, self._now())))

    def _cool(self, share_of_rest: float) -> tuple[float, float]:
        """Going by what is left keeps the schedule right as workers come and go."""
        before = self._cooled
        self._cooled += (1 - before) * min(1.0, share_of_rest)
        first, last = cycle_at(before, self._cycled_seconds)
        return (before - first) / (last - first), min(1.0, (self._cooled - first) / (last - first))

    def _merge(self) -> None:
        """Each run's row shows the whole plan after its round, to be comparable with any other."""
        plan, back = self._plan, sorted(self._back, key=lambda each: each[0].number)
        if results := [(run, outcome) for run, _, outcome in back if outcome]:
            plan.merge([(run.part, outcome) for run, outcome in results])
            self.solve.incumbent.offer(results[0][0].number, plan)
        for run, row, outcome in back:
            if outcome:
                point = ([row.seconds], [outcome.iterations], [plan.score])
                outcome = replace(outcome, trace=Trace(*map(np.array, point)))
            run.log(row, outcome, plan)


class PartRun(RunTask):
    _strategy: Cooperative

    def __init__(
        self,
        strategy: Cooperative,
        number: int,
        seconds: float,
        cooling: tuple[float, float],
        part: Part,
    ) -> None:
        super().__init__(strategy, number)
        self._seconds, self._cooling, self.part = seconds, cooling, part

    def start(self) -> Search:
        return self.work(self._seconds, self._cooling, self.part)

    def stop_request(self) -> Request | None:
        return Request(stop=True) if self._strategy.is_late() else super().stop_request()

    def grace(self) -> float:
        return 0.0 if self._strategy.is_late() else super().grace()

    def take(self, row: RunRow, outcome: Outcome | None) -> None:
        self._strategy.take(self, row, outcome)
