"""Stores the best plan and the runs, on a thread of its own and at a small share of one core."""

from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace

from parallel_ea.errors import SolveError
from parallel_ea.formats.results.folder import PRICES, BrokenPlanError, ResultFolder
from parallel_ea.formats.results.result import Result
from parallel_ea.formats.results.summary import PlanFigures, Summary, plan_figures
from parallel_ea.formats.results.tables import RunRow
from parallel_ea.model.plan import Bookings, Plan
from parallel_ea.runner.job import Job
from parallel_ea.runner.records.incumbent import Best, Incumbent
from parallel_ea.runner.records.run_log import RunLog
from parallel_ea.runner.session import Session

REST = 40
"""After a store, rest this many times as long as it took."""
LONGEST_REST = 2.0
"""For runs, which would otherwise pile up the more, the longer they took to store."""
REST_BEFORE_A_WHOLE_RUN = 3
"""Whole runs are costly to lose, and ever fewer of them bring a new best."""
REST_FOR_EACH_PART = 0.01
"""Keeps the log's files few: some 850 after an hour, and 8,500 after a hundred."""
RETRY_SECONDS, GIVE_UP_SECONDS = 2.0, 120.0


class Recorder:
    """`plan` is always the one that the folder holds."""

    def __init__(
        self,
        session: Session,
        folder: ResultFolder,
        job: Job,
        plan: Plan,
        incumbent: Incumbent,
        log: RunLog,
        describe: Callable[[], Summary],
    ) -> None:
        """`describe` gives the summary as of now, but for what follows from plan and runs."""
        self._folder, self._job, self._incumbent, self._log = folder, job, incumbent, log
        self._describe, self._listener = describe, session.listener
        self._now, self._cpu = session.now, session.environment.cpu_clock
        self._thread = session.enter_context(session.environment.new_thread())
        self.plan, self._figures = plan, _figures(job, plan)
        self._stored, self._stored_state = incumbent.best, describe()
        self.prices: bytes | None = None  # stored at the end
        self._rows: list[RunRow] = []
        self._runs, self._to_redo = len(log), set(log.to_redo)
        self._pending: Future[None] | None = None
        self._guess = _expected_seconds(job.instance.absent.size) * (1 + job.practice.is_joined)
        self._plan_seconds = self._plan_cpu = self._rows_cpu = 0.0
        self._plan_at = self._rows_at = self._summary_at = self._now()
        self._failing_since: float | None = None

    @property
    def closing_seconds(self) -> float:
        """The last plan is fuller than those before, and the workers are ended too."""
        return max(self._guess, 1.4 * self._plan_seconds)

    def summary(self, state: Summary) -> Summary:
        """The state's bound is on the net score, and the summary's on the score itself."""
        paid = self._job.change_cost * self._figures.get("changes", 0)
        bound = None if state.bound is None else state.bound + paid
        return replace(state, runs=self._runs, bound=bound, **self._figures)

    def wants_plan(self, seconds_left: float, rest: float = REST) -> bool:
        """Never so late that the last store would have to queue."""
        rested = self._now() - self._plan_at >= rest * self._plan_cpu
        return rested and not self._pending and seconds_left > 3 * self.closing_seconds

    def tick(self, seconds_left: float, whole_runs: bool) -> None:
        self._folder.store.news()
        if not self._is_free():
            return
        best, now = self._incumbent.best, self._now()
        rest = min(REST * self._rows_cpu, LONGEST_REST), REST_FOR_EACH_PART * self._folder.parts
        due = bool(self._log.unstored or self._rows) and now - self._rows_at >= max(rest)
        if best is not self._stored:
            hurry = whole_runs and due
            due = self.wants_plan(seconds_left, REST_BEFORE_A_WHOLE_RUN if hurry else REST)
        if due or self._failing_since is not None:
            self._take_rows()
            self._pending = self._thread.submit(
                self._store, best, best.bookings.copy(), self._describe()
            )
        elif now - self._summary_at > min(15, max(1, now / 50)):
            self._pending = self._thread.submit(
                self._store, self._stored, best.bookings, self._describe()
            )

    def finish(self, ending: Callable[[Summary], Summary]) -> Result:
        """Store everything. If that fails, the summary still says so."""
        self._thread.shutdown()
        self._take_rows()
        try:
            self._store_work(self._incumbent.best, self._incumbent.best.bookings)
            if self.prices:
                with suppress(OSError):  # they only save time
                    self._folder.store.write(PRICES, self.prices)
            summary = self.summary(ending(self._describe()))
            self._folder.write_summary(summary)
        except (OSError, BrokenPlanError) as error:
            # The work that could not be stored is not charged, so a resume does it again.
            cause = self._cause(error)
            failed = replace(self._stored_state, status="failed", ended_by="error", error=cause)
            with suppress(OSError):
                self._folder.write_summary(self.summary(failed))
            raise SolveError(f"{cause}. The stored plan stays; go on with --resume") from None
        folder = self._folder
        return Result(self._job.instance, self.plan, folder.signed(summary), folder.store)

    def _is_free(self) -> bool:
        """A disk or a network may recover, so the search goes on for a while when a store fails."""
        if self._pending and self._pending.done():
            done, self._pending = self._pending, None
            try:
                done.result()
                self._failing_since = None
            except OSError as error:
                self._failed(error)
        resting = self._failing_since is not None and self._now() < self._summary_at + RETRY_SECONDS
        return not self._pending and not resting

    def _failed(self, error: OSError) -> None:
        self._summary_at = now = self._now()
        if self._failing_since is None:
            self._failing_since = now
            self._listener.notice(f"Still searching, but {self._cause(error)}")
        elif now - self._failing_since > GIVE_UP_SECONDS:
            raise SolveError(self._cause(error))

    def _cause(self, error: OSError | BrokenPlanError) -> str:
        if isinstance(error, BrokenPlanError):
            return str(error)
        return f"cannot write to {self._folder.store.path}: {error.strerror or error}"

    def _take_rows(self) -> None:
        self._rows += self._log.unstored
        self._log.unstored.clear()

    def _store(self, best: Best, bookings: Bookings, state: Summary) -> None:
        self._store_work(best, bookings)
        self._folder.write_summary(self.summary(state))
        self._stored_state, self._summary_at = state, self._now()

    def _store_work(self, best: Best, bookings: Bookings) -> None:
        """In this order, no stored run is ever better than the stored plan."""
        if best is not self._stored:
            wall, cpu = self._now(), self._cpu()
            plan = self._job.plan_of(bookings, best.hours)
            self._folder.write_plan(self._job.instance, plan)
            self.plan, self._figures, self._stored = plan, _figures(self._job, plan), best
            self._plan_at, self._plan_cpu = self._now(), self._cpu() - cpu
            # The last store has the core to itself, but no faster a disk or network.
            self._plan_seconds = (self._plan_at - wall + self._plan_cpu) / 2
        if self._rows:
            cpu = self._cpu()
            self._folder.write_runs(self._rows)
            self._runs += sum(row.run not in self._to_redo for row in self._rows)
            self._rows, self._rows_at, self._rows_cpu = [], self._now(), self._cpu() - cpu


def _expected_seconds(days: int) -> float:
    """What storing a plan is taken to cost until it has been measured."""
    return min(4e-6 * days, 0.06 + 1.3e-6 * days)


def _figures(job: Job, plan: Plan) -> PlanFigures:
    figures = plan_figures(job.instance, plan)
    if job.baseline:
        figures["changes"] = job.changes(plan).number
    return figures
