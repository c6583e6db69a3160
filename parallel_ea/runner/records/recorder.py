"""Stores what the collector has, on a thread of its own and at a small share of one core."""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from parallel_ea.errors import SolveError
from parallel_ea.formats.results.folder import ResultFolder
from parallel_ea.formats.results.summary import Summary, make_summary, plan_figures
from parallel_ea.formats.results.tables import RunRow
from parallel_ea.model.plan import Plan
from parallel_ea.runner.job import Job
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.records.collector import Best, Collector

REST = 40
"""After a store, rest this many times as long as it took."""
LONGEST_REST = 2.0
"""For runs, which would otherwise pile up the more, the longer they took to store."""
REST_BEFORE_A_WHOLE_RUN = 3
"""Whole runs are dear to lose, and ever fewer of them bring a new best."""
REST_FOR_EACH_PART = 0.01
"""Keeps the log's files few: some 850 after an hour, and 8,500 after a hundred."""
SECONDS_PER_DAY_BOOKED = 4e-6
"""What storing a plan is taken to cost until it has been measured."""
RETRY_SECONDS, GIVE_UP_SECONDS = 2.0, 120.0


class Recorder:
    """`plan` and `figures` are always those that the folder holds."""

    def __init__(
        self, folder: ResultFolder, job: Job, collector: Collector, plan: Plan, listener: Listener
    ) -> None:
        self._folder, self._job, self._collector, self._listener = folder, job, collector, listener
        self.plan, self.figures = plan, _figures(job, plan)
        self._stored = collector.best
        self._unstored: list[RunRow] = []
        self._runs, self._to_redo = collector.runs, set(collector.to_redo)
        self._thread = ThreadPoolExecutor(1)
        self._pending: Future[None] | None = None
        self._guess = SECONDS_PER_DAY_BOOKED * job.instance.absent.size
        self._plan_seconds = self._plan_cpu = self._rows_cpu = 0.0
        self._began = self._plan_at = self._rows_at = self._summary_at = time.monotonic()
        self._failing_since: float | None = None
        self.stored_facts: Summary = {}

    @property
    def closing_seconds(self) -> float:
        return max(self._guess, self._plan_seconds)

    def wants_plan(self, seconds_left: float, rest: float = REST) -> bool:
        """Never so late that the last store would have to queue."""
        rested = time.monotonic() - self._plan_at >= rest * self._plan_cpu
        return rested and not self._pending and seconds_left > 3 * self.closing_seconds

    def tick(self, facts: Callable[[], Summary], seconds_left: float, whole_runs: bool) -> None:
        if not self._is_free():
            return
        collector, now = self._collector, time.monotonic()
        rest = max(
            min(REST * self._rows_cpu, LONGEST_REST), REST_FOR_EACH_PART * self._folder.parts
        )
        rows_due = bool(collector.rows or self._unstored) and now - self._rows_at >= rest
        if collector.best is self._stored:
            due = rows_due
        else:
            hurry = whole_runs and rows_due
            due = self.wants_plan(seconds_left, REST_BEFORE_A_WHOLE_RUN if hurry else REST)
        if due or self._failing_since:
            self._take_rows()
            self._pending = self._thread.submit(self._store, collector.best, facts())
        elif now - self._summary_at > min(15, max(1, (now - self._began) / 50)):
            self._pending = self._thread.submit(self._store_summary, facts())

    def finish(self, facts: Callable[[], Summary]) -> Summary:
        """Store everything. If that fails, the summary still says so."""
        self._thread.shutdown()
        self._take_rows()
        try:
            self._folder.check_still_ours()
            self._store_plan(self._collector.best)
            self._store_rows()
            summary = self._summary(facts())
            self._folder.write_summary(summary)
        except OSError as error:
            # The work that could not be stored is not charged, so a resume does it again.
            failure = {"status": "failed", "ended_by": "error", "error": self._cannot(error)}
            with suppress(OSError):
                self._folder.write_summary(self._summary(self.stored_facts | failure))
            raise SolveError(f"{self._cannot(error)}. Once mended, go on with --resume") from None
        return summary

    def _is_free(self) -> bool:
        """A disk or a network may recover, so the search goes on for a while when a store fails."""
        if self._pending and self._pending.done():
            done, self._pending = self._pending, None
            try:
                done.result()
                self._failing_since = None
            except OSError as error:
                self._failed(error)
        waiting = self._failing_since and time.monotonic() < self._summary_at + RETRY_SECONDS
        return not self._pending and not waiting

    def _failed(self, error: OSError) -> None:
        self._summary_at = now = time.monotonic()
        if self._failing_since is None:
            self._failing_since = now
            self._listener.notice(f"Still searching, but {self._cannot(error)}")
        elif now - self._failing_since > GIVE_UP_SECONDS:
            raise SolveError(self._cannot(error))

    def _cannot(self, error: OSError) -> str:
        return f"cannot write to {self._folder.store.path}: {error.strerror or error}"

    def _take_rows(self) -> None:
        self._unstored += self._collector.rows
        self._collector.rows.clear()

    def _store(self, best: Best, facts: Summary) -> None:
        """In this order, no stored run is ever better than the stored plan."""
        self._folder.check_still_ours()
        self._store_plan(best)
        self._store_rows()
        self._write_summary(facts)

    def _store_plan(self, best: Best) -> None:
        if best is self._stored:
            return
        wall, cpu = time.monotonic(), time.thread_time()
        plan = self._job.to_plan(self._job.instance, best.bookings)
        figures = _figures(self._job, plan)
        self._folder.write_plan(self._job.instance, plan)
        self.plan, self.figures, self._stored = plan, figures, best
        self._plan_at, self._plan_cpu = time.monotonic(), time.thread_time() - cpu
        # The last store has the core to itself, but no faster a disk or network.
        self._plan_seconds = (self._plan_at - wall + self._plan_cpu) / 2

    def _store_rows(self) -> None:
        if self._unstored:
            cpu = time.thread_time()
            self._folder.write_runs(self._unstored)
            self._runs += sum(row.run not in self._to_redo for row in self._unstored)
            self._unstored = []
            self._rows_at, self._rows_cpu = time.monotonic(), time.thread_time() - cpu

    def _store_summary(self, facts: Summary) -> None:
        self._folder.check_still_ours()
        self._write_summary(facts)

    def _write_summary(self, facts: Summary) -> None:
        self._folder.write_summary(self._summary(facts))
        self.stored_facts, self._summary_at = facts, time.monotonic()

    def _summary(self, facts: Summary) -> Summary:
        return make_summary(self.figures, facts | {"runs": self._runs})


def _figures(job: Job, plan: Plan) -> Summary:
    figures = plan_figures(job.instance, plan)
    if job.baseline:
        figures["changes"] = job.baseline.changes(plan.bookings(job.instance))
        figures["change_cost"] = job.baseline.change_cost
        figures["replan"] = job.replan
    return figures
