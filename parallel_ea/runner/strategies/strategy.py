"""What strategies share: a run as a task, and its seed."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from parallel_ea.formats.results.tables import RunRow, RunStatus
from parallel_ea.model.candidates import Candidates
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.job import Job
from parallel_ea.runner.limits import Limits
from parallel_ea.runner.records.incumbent import Incumbent, Scored
from parallel_ea.runner.records.run_log import RunLog
from parallel_ea.runner.work import PrepareSearch, Search
from parallel_ea.runner.workers.messages import Request
from parallel_ea.runner.workers.scheduler import Scheduler
from parallel_ea.runner.workers.tasks import Setup, Task, TaskResult
from parallel_ea.search.spec import Outcome, RunSpec


class SolveState(NamedTuple):
    job: Job
    options: SolveOptions
    limits: Limits
    incumbent: Incumbent
    log: RunLog
    scheduler: Scheduler


class Strategy(ABC):
    """A source of runs."""

    priority = 0
    share_of_workers = 1.0  # of their time from now on. The bound has the rest

    def __init__(self, solve: SolveState, job_setup: Setup) -> None:
        self.solve, self._job_setup = solve, job_setup
        self._limits, self._options = solve.limits, solve.options
        self._numbers = (run for run in itertools.count() if run not in solve.log.done)
        self._cooled = solve.limits.share() if solve.limits.usage.before.wall else 0.0
        self.use_candidates(None)

    @abstractmethod
    def tasks(self, idle: int) -> Iterable["RunTask"]: ...

    @property
    def best_net_score(self) -> float:
        return self.solve.incumbent.best.net_score

    def fetch_best(self) -> None:  # noqa: B027
        """Ask for a plan that is better than the incumbent, if a worker has one."""

    def use_candidates(self, candidates: Candidates | None, are_rough: bool = False) -> None:
        options, job = self._options, self._job_setup
        sample = RunSpec(0, iterations=1, search=options.search, evaluator=options.evaluator)
        search = Setup(
            (job.key, "search"),
            lambda executor: PrepareSearch(job.key, executor.publish(candidates), sample),
        )
        self.setups = [job, search]


class RunTask(Task):
    """One run of the search, charged to the solve's limits."""

    def __init__(self, strategy: Strategy, number: int) -> None:
        self._strategy, self._solve, self.number = strategy, strategy.solve, number

    def __repr__(self) -> str:
        return f"run {self.number}"

    @abstractmethod
    def take(self, row: RunRow, outcome: Outcome | None) -> None:
        """After its last try. The outcome has no bookings if a better plan was known."""

    def work(self, seconds: float, **details: Any) -> Search:
        job, options, limits, incumbent, *_ = self._solve
        details.setdefault("iterations", options.iterations)
        self.spec = RunSpec(
            run_seed(options.seed, self.number),
            seconds=seconds if math.isfinite(seconds) else None,
            search=options.search,
            evaluator=options.evaluator,
            **details,
        )
        # A run that begins after an interrupt may search without the bound's candidates.
        self._is_stopgap, self._started = bool(limits.stopped_by), limits.usage.start_run()
        return Search(self._strategy.setups[-1].key, self.spec, incumbent.to_beat, job.change_cost)

    def stop_request(self) -> Request | None:
        must_stop = self._solve.limits.must_stop()
        return Request(self._solve.incumbent.to_beat, stop=True) if must_stop else None

    def grace(self) -> float:
        return self._solve.limits.grace()

    def end(self, result: TaskResult) -> None:
        outcome: Outcome | None = result.value
        status: Any = self._status(outcome) if outcome else result.status
        # The time that it took to notice a loss is not charged.
        seconds = outcome.seconds if outcome else min(result.seconds, self.spec.seconds or math.inf)
        self._solve.limits.usage.end_run(self._started, seconds, status, result.is_retried)
        if not result.is_retried:
            row = self.number, self.spec.seed, status, result.node, self._started, seconds
            self.take(RunRow(*row, error=result.error), outcome)

    def log(self, row: RunRow, outcome: Outcome | None, plan: Scored | None) -> None:
        """`plan` gives the row its score."""
        if outcome and plan:
            changes = plan.changes.number if self._solve.job.baseline else None
            figures = outcome.iterations, plan.score, plan.objectives, changes, outcome.trace
            row = RunRow(*row[:6], *figures)
        self._solve.log.add(row, outcome.moves if outcome else {})

    def _status(self, outcome: Outcome) -> RunStatus:
        return "stopped" if outcome.stopped or self._is_stopgap else "finished"


def run_seed(seed: int, run: int) -> int:
    return int(np.random.SeedSequence([seed, run]).generate_state(1, np.uint64)[0]) >> 1
