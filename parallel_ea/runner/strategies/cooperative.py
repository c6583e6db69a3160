"""Workers improve disjoint parts of one plan, round after round, and cool over the whole budget."""

import math

import numpy as np

from parallel_ea.model.candidates import Candidates
from parallel_ea.model.plan import Bookings
from parallel_ea.runner.job import Job
from parallel_ea.runner.options import SolveOptions
from parallel_ea.runner.records.budget import SHORTEST_RUN, Budget
from parallel_ea.runner.records.collector import Collector
from parallel_ea.runner.strategies.shared_plan import SharedPlan
from parallel_ea.runner.strategies.strategy import Ending, Ticket, cycle_at, run_seed
from parallel_ea.search.spec import RunSpec

GRACE_SECONDS, GRACE_SHARE = 0.1, 0.5
"""A part is late once it takes this much longer than the first that came back."""
HORIZON_GROWTH = 30


class Cooperative:
    def __init__(
        self,
        options: SolveOptions,
        budget: Budget,
        collector: Collector,
        job: Job,
        start: Bookings | None,
        next_run: int,
    ) -> None:
        self._options, self._budget, self._collector, self._job = options, budget, collector, job
        self.planned_runs = options.runs
        self._next_run = next_run
        self._rng = np.random.default_rng([options.seed, next_run])
        self._plan = SharedPlan(job.instance, start, job.baseline)
        self._candidates: Candidates | None = None
        self._cooled = budget.share_spent() if budget.earlier else 0.0
        self._cycled_seconds = 0.0  # none: the budget is one cycle
        self._out: set[Ticket] = set()
        self._back: list[Ending] = []
        self._began = self._due = self._last_round = 0.0

    def hand_out(self, idle: int, workers: int) -> list[Ticket]:
        if self._out or not idle or self.is_spent(workers):
            return []
        if self._candidates:
            job, candidates, self._candidates = self._job, self._candidates, None
            self._plan = SharedPlan(job.instance, self._plan.bookings, job.baseline, candidates)
        tickets = self._next_round(min(idle, self._runs_left()))
        self._out = set(tickets)
        self._next_run += len(tickets)
        return tickets

    def take(self, ending: Ending) -> None:
        if ending.outcome and not any(earlier.outcome for earlier in self._back):
            self._due = max(self._due, self._budget.now())
        self._out.remove(ending.ticket)
        self._back.append(ending)
        if not self._out:
            self._merge(sorted(self._back, key=lambda each: each.ticket.run))
            self._back, self._last_round = [], self._budget.now() - self._began

    def overdue(self, idle: int) -> list[Ticket]:
        """Without an idle worker there is nothing to gain, and a counted run is waited for."""
        if not idle or self._options.iterations:
            return []
        grace = max(GRACE_SECONDS, GRACE_SHARE * (self._due - self._began))
        return list(self._out) if self._budget.now() > self._due + grace else []

    def is_spent(self, workers: int) -> bool:
        return not self._runs_left() or self._seconds_left(1) < SHORTEST_RUN

    def use_candidates(self, candidates: Candidates) -> None:
        self._candidates = candidates

    def _runs_left(self) -> int:
        return max(0, (self._options.runs or 2**63) - self._next_run)

    def _seconds_left(self, workers: int) -> float:
        work = self._budget.work_left() / workers
        return min(self._budget.seconds_left(), work if self._next_run else max(work, SHORTEST_RUN))

    def _next_round(self, workers: int) -> list[Ticket]:
        options, left = self._options, max(self._seconds_left(workers), SHORTEST_RUN)
        plan = self._plan.next_round(workers, self._rng, self._horizon(left))
        seconds = min(options.run_time or (math.inf if options.iterations else plan.seconds), left)
        expected = min(self._last_round, seconds) if options.iterations else seconds
        cooling = self._cool(max(expected / left, len(plan.parts) / self._runs_left()))
        self._began = self._budget.now()
        self._due = self._began + expected
        tickets = []
        for run, part in enumerate(plan.parts, self._next_run):
            task = RunSpec(
                run_seed(options.seed, run),
                seconds=seconds if math.isfinite(seconds) else None,
                iterations=options.iterations,
                search=options.search,
                evaluator=options.evaluator,
                part=part,
                cooling=cooling,
            )
            tickets.append(Ticket(run, task))
        return tickets

    def _horizon(self, left: float) -> float:
        """Rounds are sized to this. It starts short, so that a long solve soon shows a plan."""
        if self._options.gap is not None and math.isfinite(left):
            self._cycled_seconds = self._cycled_seconds or left
        _, last = cycle_at(self._cooled, self._cycled_seconds)
        in_cycle = left if last == 1 else left * (last - self._cooled) / (1 - self._cooled)
        return max(SHORTEST_RUN, min(in_cycle, HORIZON_GROWTH * max(1, self._budget.now())))

    def _cool(self, share_of_rest: float) -> tuple[float, float]:
        """Going by what is left keeps the schedule right as workers come and go."""
        before = self._cooled
        self._cooled += (1 - before) * min(1.0, share_of_rest)
        first, last = cycle_at(before, self._cycled_seconds)
        return (before - first) / (last - first), min(1.0, (self._cooled - first) / (last - first))

    def _merge(self, endings: list[Ending]) -> None:
        """Each run's row shows the whole plan after its round, to be comparable with any other."""
        plan = self._plan
        results = [
            (e.ticket.task.part, e.outcome) for e in endings if e.ticket.task.part and e.outcome
        ]
        if results:
            plan.merge(results)
            self._collector.offer(min(e.ticket.run for e in endings if e.outcome), plan)
        for ending in endings:
            row = ending.row()
            if ending.outcome:
                point = np.array([row.seconds]), np.array([row.iterations]), np.array([plan.score])
                row = row._replace(
                    score=plan.score, objectives=plan.objectives, changes=plan.changes, trace=point
                )
            self._collector.log(row, ending.outcome)
