"""One solve on the workers: its bound, its search, its progress and its end."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from parallel_ea.errors import SolveError
from parallel_ea.formats.results.folder import START, plan_bytes, result_files
from parallel_ea.formats.results.result import Result, stored_prices
from parallel_ea.formats.results.summary import Status, Summary
from parallel_ea.model.gap import gap_of
from parallel_ea.runner.bounding.stages import BoundStages
from parallel_ea.runner.limits import INTERRUPTS, Limits
from parallel_ea.runner.progress import Phase, SolveProgress
from parallel_ea.runner.records.checkpoint import SolveInput
from parallel_ea.runner.records.incumbent import Incumbent
from parallel_ea.runner.records.recorder import Recorder
from parallel_ea.runner.records.run_log import RunLog
from parallel_ea.runner.session import Session
from parallel_ea.runner.strategies.cooperative import Cooperative
from parallel_ea.runner.strategies.independent import Independent
from parallel_ea.runner.strategies.strategy import SolveState

PROGRESS_SECONDS = 0.2
MOST_FAILURES = 20
NOTHING_LEFT = {
    "time": "its --time is used up. To go on, give a larger total",
    "budget": "its --budget is used up. To go on, give a larger total",
    "runs": "its --runs are all made. To go on, give a larger total",
    "gap": "its --gap is reached. To go on, give a smaller one, such as --gap 0",
    "optimal": "its plan is the best possible",
}


class Driver:
    """Call `step` between the scheduler's steps. Any number of drivers may share a session."""

    result: Result

    def __init__(self, session: Session, given: SolveInput) -> None:
        job, options, self._folder, checkpoint = given
        self._session, self._job, self._options = session, job, options
        self._scheduler, self._pool = session.scheduler, session.scheduler.pool
        self._earlier = earlier = checkpoint.result if checkpoint else None
        plan = job.first_plan(session.listener, checkpoint.plan(job) if checkpoint else None)

        spent = checkpoint.spent(job) if checkpoint else None
        self._limits = limits = Limits(options, session.now, spent)
        self._incumbent = best = Incumbent(job, plan, checkpoint.scored if checkpoint else [])
        self._log = log = RunLog(checkpoint)
        # A run that has no length of its own goes on from the stored plan. Others begin anew.
        goes_on = earlier and not options.cooperative and not options.counts_runs
        setup = (replace(job, start=plan) if goes_on else job).setup()
        state = SolveState(job, options, limits, best, log, self._scheduler)
        self._strategy = (Cooperative if options.cooperative else Independent)(state, setup)
        known = checkpoint.bound(job) if checkpoint else None, stored_prices(earlier)
        self._bound = BoundStages(self._strategy, session.listener, *known)
        self._recorder = Recorder(session, self._folder, job, plan, best, log, self._describe)
        self._is_searching = self._has_warned = self._has_nothing_left = False
        self._reported_at = -math.inf

    @contextmanager
    def running(self) -> Iterator[None]:
        """However the block ends, what was found is stored, and the summary says why."""
        self._begin()
        if self._has_nothing_left:
            yield
            return
        try:
            yield
            self._check_searched()
            self._report("saving")
        except BaseException as error:
            self._finish("failed", "error", str(error) or repr(error))
            raise
        reason = self._limits.ended_by()
        self._finish("interrupted" if reason in INTERRUPTS else "finished", reason)

    def step(self) -> bool:
        """False once the solve is over."""
        limits, recorder, strategy = self._limits, self._recorder, self._strategy
        if self._has_nothing_left:
            return False
        self._bound.follow()
        self._begin_search()
        limits.time.reserve(recorder.closing_seconds + self._pool.executor.closing_seconds)
        self._bound.hold_against(self._incumbent.bounded_score)
        limits.check(self._session.interrupt(), self._bounded_score(), self._bound.value)
        if self._log.failures_in_a_row >= MOST_FAILURES + self._pool.size:
            raise SolveError(f"run after run failed: {self._log.last_error}")
        if self._is_over():
            return False
        self._warn_if_late()
        if recorder.wants_plan(limits.time.left()):
            strategy.fetch_best()
        # A store takes long enough at a large firm that the first should be of a whole plan.
        seconds_left = 0 if limits.lacks_whole_plan else limits.time.left()
        recorder.tick(seconds_left, whole_runs=not self._options.cooperative)
        if limits.usage.now() - self._reported_at >= PROGRESS_SECONDS:
            self._report(self._phase())
        return True

    def _bounded_score(self) -> float:
        """A run under way says only its net score, which is at most that."""
        return max(self._strategy.best_net_score, self._incumbent.bounded_score)

    def _begin(self) -> None:
        job, limits, earlier, plan = self._job, self._limits, self._earlier, self._recorder.plan
        summary = self._recorder.summary(self._describe())
        if earlier:
            limits.check(None, summary.score, summary.bound)
            if limits.is_over():
                reason = limits.ended_by()
                self._session.listener.notice(f"The search is over: {NOTHING_LEFT[reason]}.")
                adds_bound = self._bound.first and earlier.summary.options["no_bound"]
                is_done = earlier.status == "finished" and plan is earlier.plan
                if is_done and not (adds_bound and reason != "time"):
                    self.result, self._has_nothing_left = earlier, True
                    return
            self._folder.resume(summary)
            if plan is not earlier.plan:
                self._folder.write_plan(job.instance, plan)
        else:
            start = {} if job.start is None else {START: plan_bytes(job.instance, plan)}
            files = result_files(job.instance, plan, self._folder.store) | start | dict(job.files)
            self._folder.create(files, summary, self._options.force)
        self._bound.begin()

    def _finish(self, status: Status, ended_by: str, error: str | None = None) -> None:
        self._bound.end()
        self._recorder.prices = self._bound.new_prices
        if self._is_searching:
            self._scheduler.remove(self._strategy)
        self.result = self._recorder.finish(
            lambda state: replace(state, status=status, ended_by=ended_by, error=error)
        )

    def _begin_search(self) -> None:
        """Independent runs wait for the bound, so that all search alike. Cooperation waits less."""
        bounding, options = self._bound.first, self._options
        is_waiting = bounding and bounding.is_worth_waiting_for
        if bounding and bounding.has_started and options.cooperative and not options.iterations:
            is_waiting = is_waiting and bounding.will_soon_guide
        if not is_waiting and not self._is_searching:
            self._is_searching = True
            self._scheduler.add(self._strategy)

    def _is_over(self) -> bool:
        limits, bounding = self._limits, self._bound.first
        if limits.usage.running:
            return False
        if limits.stopped_by and not self._pool.most_ready:  # nobody is there to make a plan
            return True
        # The bound comes on top of a budget, but not of a time limit.
        has_time = not limits.time.is_over() and not limits.stopped_by
        return limits.is_over() and not (has_time and bounding and bounding.is_worth_waiting_for)

    def _warn_if_late(self) -> None:
        limits = self._limits
        if self._has_warned or not limits.usage.running:
            return
        self._has_warned = True
        if limits.time.until_deadline() < 0 and not limits.usage.has_plan and not limits.stopped_by:
            what = "Ray to start and stop" if self._options.ray else "reading and starting up"
            self._session.listener.notice(
                f"--time is too short for {what}, which took {limits.usage.now():.1f} s so far. "
                "The plan will be late, and from one very short run."
            )

    def _check_searched(self) -> None:
        log, limits = self._log, self._limits
        if len(log) and log.counts["failed"] == len(log):
            raise SolveError(f"every run failed: {log.last_error}")
        if not (limits.usage.has_plan or self._incumbent.has_changed or limits.stopped_by):
            raise SolveError(f"no run gave a plan: {log.last_error or 'its worker was lost'}")

    def _describe(self) -> Summary:
        job, usage, left = self._job, self._limits.usage, self._limits.work.unspent()
        earlier_workers = self._earlier.summary.workers if self._earlier else 0
        return Summary(
            status="running",
            bound=self._bound.value,
            wall_seconds=round(usage.now(), 3),
            worker_seconds=round(usage.useful + usage.under_way(), 6),
            lost_seconds=round(usage.lost, 6),
            left_seconds=round(max(0, left), 6) if math.isfinite(left) else None,
            bound_seconds=round(self._bound.first_seconds, 3),
            compile_seconds=round(self._pool.compile_seconds, 3),
            workers=max(self._pool.most_ready, earlier_workers or 0),
            run_counts=dict(self._log.counts),
            iterations=self._log.iterations,
            moves={name: totals.copy() for name, totals in self._log.moves.items()},
            options=self._options.as_stored(job.instance.weights) | {"keep_idle": job.keep_idle},
            change_cost=job.change_cost if job.baseline else None,
            replan=job.replan,
            own_weights=None if job.own_weights is None else dict(job.own_weights),
            fingerprint=job.fingerprint,
            decisions=[decision.as_stored() for decision in job.decisions] or None,
        )

    def _phase(self) -> Phase:
        if self._pool.compiling:
            return "compiling"
        usage, bound = self._limits.usage, self._bound
        if bound.first and bound.first.has_started and not usage.running:
            return "bounding"
        return "searching" if usage.first_run_at is not None or bound.first_seconds else "starting"

    def _report(self, phase: Phase) -> None:
        usage, best, net_score = self._limits.usage, self._incumbent.best, self._bounded_score()
        self._reported_at = usage.now()
        bound = self._bound.value
        above_net_score = round(best.score - self._incumbent.bounded_score, 4)
        progress = SolveProgress(
            phase,
            seconds=usage.now(),
            share=self._limits.share(),
            runs=len(self._log),
            workers=usage.running,
            score=best.score + net_score - self._incumbent.bounded_score,
            objectives=best.objectives._asdict(),
            bound=None if bound is None else bound + above_net_score,
            gap=gap_of(net_score, bound),
        )
        self._session.listener.progress(progress)
