"""One sweep on the workers: its beginning, its progress and its end."""

import math
from dataclasses import replace

from parallel_ea.errors import SolveError
from parallel_ea.formats.results.summary import Status
from parallel_ea.formats.results.sweep_summary import SweepSummary
from parallel_ea.formats.results.sweep_table import Rows
from parallel_ea.runner.driver import PROGRESS_SECONDS
from parallel_ea.runner.limits import INTERRUPTS, Spent, used_up_limit
from parallel_ea.runner.progress import SweepProgress
from parallel_ea.runner.session import Session
from parallel_ea.runner.sweeps.pace import sweep_limits
from parallel_ea.runner.sweeps.plan_records import MOST_LAST_OFFERS
from parallel_ea.runner.sweeps.recorder import SweepRecorder
from parallel_ea.runner.sweeps.runs import SweepRuns
from parallel_ea.runner.sweeps.source import SweepInput

CLOSING_SECONDS, FOR_AN_OFFER, FOR_A_RUN = 0.2, 2e-3, 6e-3
"""For the last runs and offers, and for the tables on the disk and on the screen."""


class SweepDriver:
    def __init__(self, session: Session, given: SweepInput) -> None:
        self._session, self._given, self._scheduler = session, given, session.scheduler
        self._start_up = None if given.earlier and given.earlier.has_added_time else 0.0
        self._limits = sweep_limits(given.options, self._now, _spent(given))
        self._recorder = SweepRecorder(session, given.folder)
        self._runs = SweepRuns(session, given, self._limits, self._recorder)
        self._reported_at = -math.inf

    def run(self) -> tuple[SweepSummary, Rows]:
        """However it ends, the plans so far are stored, and the summary says why."""
        given, runs = self._given, self._runs
        if given.earlier:
            given.folder.resume(self._describe(), given.earlier.damaged)
        else:
            given.folder.create(self._describe(), given.options.force, given.shared.start)
        if used_up := self._limits.usage.before.used_up:
            self._session.listener.notice(
                f"The sweep is over: its --{used_up} is used up. To go on, give a larger total."
            )
        try:
            self._scheduler.add(runs)
            while self._step():
                self._scheduler.step()
            self._scheduler.remove(runs)
            runs.records.take_offers(self._limits.usage.now())
            summary = self._recorder.finish(self._rows(), self._ending)
        except BaseException as error:
            self._recorder.give_up(self._describe("failed", "error", str(error) or repr(error)))
            raise
        self._report()
        if summary.error:
            raise SolveError(f"{summary.error}. The other plans stay; go on with --resume")
        return summary, self._rows()

    def _now(self) -> float:
        """Time that was added for more samples counts from the first run."""
        return 0.0 if self._start_up is None else self._session.now() - self._start_up

    def _step(self) -> bool:
        """False once the sweep is over."""
        limits, runs, pool = self._limits, self._runs, self._scheduler.pool
        if self._start_up is None and limits.usage.most_running:
            self._start_up = self._session.now()
        offers = min(int(runs.standings.is_made.sum()), MOST_LAST_OFFERS)
        closing = CLOSING_SECONDS + FOR_AN_OFFER * offers + FOR_A_RUN * limits.usage.most_running
        closing += 2 * self._recorder.table_seconds
        limits.time.reserve(closing + pool.executor.closing_seconds)
        limits.check(self._session.interrupt(), -math.inf, None)
        self._recorder.tick(self._rows, self._describe)
        if limits.usage.now() - self._reported_at >= PROGRESS_SECONDS:
            self._report()
        if limits.stopped_by or limits.time.is_over() or limits.usage.before.used_up:
            return bool(limits.usage.running)
        return bool(runs.open_runs or not runs.is_spent)

    def _rows(self) -> Rows:
        return self._runs.standings.rows[self._runs.standings.is_made]

    def _ending(self) -> SweepSummary:
        limits, runs, options = self._limits, self._runs, self._given.options
        if runs.error or not (limits.stopped_by or runs.standings.is_made.any()):
            return self._describe("failed", "error", runs.error or "no plan came back in time")
        if limits.stopped_by in INTERRUPTS:
            return self._describe("interrupted", limits.stopped_by)
        reason = limits.usage.before.used_up or runs.ended_by()
        return self._describe("finished", reason or ("budget" if options.budget else "time"))

    def _describe(
        self, status: Status = "running", ended_by: str | None = None, error: str | None = None
    ) -> SweepSummary:
        usage, earlier = self._limits.usage, self._given.earlier
        return replace(
            self._given.summary,
            status=status,
            ended_by=ended_by,
            error=error,
            wall_seconds=round(usage.now(), 3),
            worker_seconds=round(usage.useful, 6),
            workers=max(self._scheduler.pool.most_ready, earlier.summary.workers if earlier else 0),
        )

    def _report(self) -> None:
        limits, runs, planned = self._limits, self._runs, self._given.summary.planned
        self._reported_at, made = limits.usage.now(), int(runs.standings.is_made.sum())
        share = max(limits.share(), limits.usage.finished / (planned * runs.pace.runs_each))
        progress = SweepProgress(
            self._reported_at, min(share, 1), made, planned, limits.usage.running
        )
        self._session.listener.sweep_progress(progress)


def _spent(given: SweepInput) -> Spent | None:
    if not given.earlier:
        return None
    earlier = given.earlier.summary
    return Spent(
        wall=earlier.wall_seconds,
        useful=float(given.stored["seconds"].sum()),
        runs=int(given.stored["runs"].sum()),
        has_plan=bool(len(given.stored)),
        used_up=used_up_limit(given.options, earlier.options, earlier.ended_by),
    )
