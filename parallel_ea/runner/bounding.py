"""The bound as a solve's first task. Its candidates then go once to each worker."""

import math
from collections.abc import Callable

from parallel_ea.exact.prices import DEFAULT_ROUNDS, Bound, bound_seconds
from parallel_ea.model.candidates import Candidates
from parallel_ea.runner.job import Job
from parallel_ea.runner.options import SolveOptions
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.records.budget import Budget
from parallel_ea.runner.workers import messages as m
from parallel_ea.runner.workers.crew import Crew, Member
from parallel_ea.search.spec import RunSpec

TRIES = 3
LEAST_SECONDS_LEFT = 0.5
"""With less, loading the bound's code would take the time of the only run."""
GRACE_SECONDS = 1.0
LONG_ENOUGH, RUNS_WORTH = 15.0, 20


class Bounding:
    """Independent runs wait for it, so that all search alike. Cooperating workers begin at once."""

    def __init__(
        self,
        job: Job,
        options: SolveOptions,
        budget: Budget,
        crew: Crew,
        listener: Listener,
        on_candidates: Callable[[Candidates], None],
    ) -> None:
        self._job, self._options, self._budget, self._crew = job, options, budget, crew
        self._listener, self._on_candidates = listener, on_candidates
        self.value: float | None = None
        self.seconds = 0.0
        self.may_search = False
        self.worker: Member | None = None
        self._tries_left = 0 if options.no_bound or job.baseline else TRIES
        self._stop_at = self._give_up_at = math.inf

    def step(self) -> None:
        budget = self._budget
        if self.worker:
            if budget.now() > self._stop_at or (budget.ended_by and self._stop_at < math.inf):
                self._crew.tell(self.worker, m.Stop(0.0))
                self._stop_at, self._give_up_at = math.inf, budget.now() + GRACE_SECONDS
            if budget.now() > self._give_up_at:
                self._let_search()
        elif not self._tries_left or budget.seconds_left() < LEAST_SECONDS_LEFT:
            self._let_search()
        elif self._crew.idle:
            self._begin()

    def _begin(self) -> None:
        options, budget = self._options, self._budget
        if options.iterations:  # a fixed number of rounds, so that results repeat
            order = m.ComputeBound(None, DEFAULT_ROUNDS)
            allowed = min(budget.seconds_left() / 2, 1e9)
        else:
            order = m.ComputeBound(bound_seconds(self._job.instance, self._search_seconds()), None)
            allowed = 1.25 * (order.seconds or 0) + 0.25
        self._tries_left -= 1
        self._stop_at, self._give_up_at = budget.now() + allowed, math.inf
        self.worker = self._crew.assign(order, self._hear)
        if options.cooperative and not options.iterations:
            self._let_search()

    def _search_seconds(self) -> float:
        options, workers = self._options, self._crew.size
        counted = (options.runs or math.inf) * (options.run_time or math.inf)
        work = min(self._budget.work_left(), counted)
        # Short runs end far from any bound, so a great many of them earn it no more time.
        useful = max(LONG_ENOUGH, RUNS_WORTH * (options.run_time or math.inf))
        return max(0.0, min(self._budget.seconds_left(), work / workers, useful))

    def _hear(self, report: m.Report) -> None:
        if isinstance(report, m.Done | m.Failed | m.Lost):
            self.worker = None
        if isinstance(report, m.Failed):
            self._tries_left = 0
            self._listener.notice(f"Going on without a bound: {report.cause}")
        elif isinstance(report, m.Done) and isinstance(bound := report.result, Bound):
            self._tries_left, self.seconds = 0, bound.seconds
            self.value = min((v for v in (self.value, bound.value) if v is not None), default=None)
            if bound.candidates:
                self._on_candidates(bound.candidates)
            self._let_search(bound.candidates)

    def _let_search(self, candidates: Candidates | None = None) -> None:
        if candidates or not self.may_search:
            self.may_search = True
            options = self._options
            sample = RunSpec(0, iterations=1, search=options.search, evaluator=options.evaluator)
            self._crew.brief(m.PrepareSearch(candidates, sample))
