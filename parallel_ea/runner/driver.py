"""The loop of a solve: hand out runs, hear what comes back, store it, and end on time."""

from collections.abc import Callable

from parallel_ea.errors import SolveError
from parallel_ea.formats.results.summary import Summary, gap_of, is_within
from parallel_ea.runner.bounding import Bounding
from parallel_ea.runner.dispatch import Dispatch
from parallel_ea.runner.options import SolveOptions
from parallel_ea.runner.progress import Listener, Phase, SolveProgress
from parallel_ea.runner.records.budget import SHORTEST_RUN, Budget
from parallel_ea.runner.records.collector import Collector
from parallel_ea.runner.records.recorder import Recorder
from parallel_ea.runner.strategies.strategy import Strategy
from parallel_ea.runner.workers.crew import Crew

TICK_SECONDS = 0.05
PROGRESS_SECONDS = 0.2
STOP_AFTER = 0.1
"""Runs end by their own clocks. This long after the deadline, they are told to."""
GRACE_SECONDS = 0.4
LONG_GRACE_SECONDS = 2.0
"""For a run to answer when no limit presses, or when there would be no plan without it."""
MOST_FAILURES = 20
INTERRUPTS = ("SIGINT", "SIGTERM", "stop")


class Driver:
    def __init__(
        self,
        options: SolveOptions,
        budget: Budget,
        crew: Crew,
        strategy: Strategy,
        bounding: Bounding,
        collector: Collector,
        recorder: Recorder,
        listener: Listener,
    ) -> None:
        self._options, self._budget, self._crew = options, budget, crew
        self._strategy, self._bounding = strategy, bounding
        self._collector, self._recorder, self._listener = collector, recorder, listener
        self._dispatch = Dispatch(crew, strategy, budget, collector)
        self._told_to_stop = False
        self._reported_at = -PROGRESS_SECONDS

    def run(self, interrupt: Callable[[], str | None]) -> Summary:
        """However it ends, what was found is stored, and the summary says why."""
        try:
            while not self._is_over():
                self._step()
                if reason := interrupt():
                    self._budget.end(reason)
            self._check_searched()
            self._report("saving")
        except BaseException as error:
            ending = {"status": "failed", "ended_by": "error", "error": str(error) or repr(error)}
            for ticket in list(self._dispatch.under_way):
                self._dispatch.abandon(ticket, "the solve failed")
            self._recorder.finish(lambda: self.facts() | ending)
            raise
        reason = self.ended_by()
        status = "interrupted" if reason in INTERRUPTS else "finished"
        return self._recorder.finish(lambda: self.facts() | {"status": status, "ended_by": reason})

    def facts(self) -> Summary:
        budget, collector, bounding = self._budget, self._collector, self._bounding
        return {
            "status": "running",
            "bound": bounding.value,
            "wall_seconds": round(budget.now(), 3),
            "worker_seconds": round(budget.spent + budget.under_way(), 6),
            "lost_seconds": round(budget.lost, 6),
            "left_seconds": round(max(0, budget.work_left()), 6) if self._options.budget else None,
            "bound_seconds": round(bounding.seconds, 3),
            "compile_seconds": round(budget.compiled, 3),
            "workers": max(self._crew.most_ready, budget.earlier_workers),
            "run_counts": dict(collector.counts),
            "iterations": collector.iterations,
            "moves": {name: count._asdict() for name, count in collector.moves.items()},
            "options": self._options.as_stored(),
        }

    def _step(self) -> None:
        budget, crew, recorder = self._budget, self._crew, self._recorder
        closing = recorder.closing_seconds + crew.executor.closing_seconds
        budget.reserve = max(budget.reserve, closing)
        self._bounding.step()
        if self._bounding.may_search:
            self._hand_out()
        if recorder.wants_plan(budget.seconds_left()):
            self._dispatch.fetch_best()
        recorder.tick(self.facts, budget.seconds_left(), whole_runs=not self._options.cooperative)
        if budget.now() - self._reported_at >= PROGRESS_SECONDS:
            self._report(self._phase())
        before, compiling = budget.now(), crew.compiling
        crew.attend(TICK_SECONDS)
        budget.compiled += budget.now() - before if compiling else 0
        self._check_runs()

    def _hand_out(self) -> None:
        budget, begun = self._budget, self._budget.begun
        self._dispatch.hand_out()
        if budget.begun and not begun and budget.now() + budget.reserve > budget.time_limit:
            what = "Ray to start and stop" if self._options.ray else "reading and starting up"
            self._listener.notice(
                f"--time is too short for {what}, which took {budget.now():.1f} s so far. "
                "The plan will be late, and from one very short run."
            )

    def _check_runs(self) -> None:
        collector, target = self._collector, self._options.gap
        if collector.failures_in_a_row >= MOST_FAILURES + self._crew.size:
            raise SolveError(f"run after run failed: {collector.last_error}")
        if is_within(target, self._dispatch.best_merit, self._bounding.value):
            self._budget.end("gap")

    def _is_over(self) -> bool:
        budget = self._budget
        if self._dispatch.under_way:
            self._enforce_deadline(budget.now() - budget.deadline)
        if self._dispatch.under_way:
            return False
        if budget.ended_by and not budget.begun:  # a worker that is at hand still makes one plan
            return not self._crew.most_ready or budget.now() > budget.ended_at + LONG_GRACE_SECONDS
        return self._strategy.is_spent(self._crew.size)

    def _enforce_deadline(self, overrun: float) -> None:
        budget = self._budget
        if overrun > (0 if budget.ended_by else STOP_AFTER) and not self._told_to_stop:
            budget.end("time")
            self._told_to_stop = True
            self._dispatch.stop_all()
        pressed = self._collector.has_searched and budget.ended_by == "time"
        if overrun > (GRACE_SECONDS if pressed else LONG_GRACE_SECONDS):
            for ticket in list(self._dispatch.under_way):
                self._dispatch.abandon(ticket, "it did not answer by the deadline")

    def _check_searched(self) -> None:
        collector = self._collector
        if collector.runs and collector.counts["failed"] == collector.runs:
            raise SolveError(f"every run failed: {collector.last_error}")
        if not collector.has_searched and self._budget.ended_by not in (*INTERRUPTS, "gap"):
            raise SolveError(f"no run gave a plan: {collector.last_error}")

    def ended_by(self) -> str:
        options, budget = self._options, self._budget
        if budget.ended_by:
            return budget.ended_by
        if self._collector.counts["finished"] < (self._strategy.planned_runs or 2**63) and (
            budget.seconds_left() < SHORTEST_RUN
        ):
            return "time"
        by_runs = self._collector.runs >= (options.runs or 2**63)
        return "budget" if options.budget and not by_runs else "runs"

    def _phase(self) -> Phase:
        if self._crew.compiling:
            return "compiling"
        if self._budget.begun:
            return "searching"
        return "bounding" if self._bounding.worker or self._bounding.seconds else "starting"

    def _report(self, phase: Phase) -> None:
        budget, collector, best = self._budget, self._collector, self._collector.best
        self._reported_at = budget.now()
        by_runs = collector.runs / (self._strategy.planned_runs or 2**63)
        progress = SolveProgress(
            phase,
            seconds=budget.now(),
            share=min(1.0, max(budget.share_spent(), by_runs)),
            runs=collector.runs,
            workers=budget.running,
            score=best.score + self._dispatch.best_merit - best.merit,
            objectives=best.objectives._asdict(),
            bound=self._bounding.value,
            gap=gap_of(self._dispatch.best_merit, self._bounding.value),
        )
        self._listener.progress(progress)
