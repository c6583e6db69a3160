"""The MIP from an instance to a result folder, which holds its best plan at all times."""

import signal
from contextlib import closing, suppress
from time import monotonic
from typing import Any

import numpy as np

from parallel_ea.errors import InputError, SolveError
from parallel_ea.exact.mip import DEFAULT_SOLVER, SOLVERS
from parallel_ea.exact.mip.outcome import NOTHING_YET, MipOutcome
from parallel_ea.exact.mip.process import follow_mip
from parallel_ea.formats.limits import machine_memory
from parallel_ea.formats.results.folder import ResultFolder, check_free, result_files
from parallel_ea.formats.results.locations import Location, open_store
from parallel_ea.formats.results.result import Result
from parallel_ea.formats.results.store import MemoryStore
from parallel_ea.formats.results.summary import Summary, make_summary, plan_figures
from parallel_ea.model.hours import best_hours
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan, pinned_bookings
from parallel_ea.runner.job import read_job
from parallel_ea.runner.options import DEFAULT_SECONDS, SolveOptions
from parallel_ea.runner.progress import Listener, SolveProgress
from parallel_ea.runner.signals import caught_signals

CLOSING_SECONDS = 0.3


def mip(
    instance: Any,
    *,
    time: float | str | None = None,
    solver: str = DEFAULT_SOLVER,
    weight: dict[str, float] | None = None,
    out: Location | None = None,
    force: bool = False,
) -> Result:
    """Solve the paper's MIP. `summary["mip"]["status"]` says what the solver achieved."""
    options = SolveOptions.of(time=time, weight=weight, out=out, force=force)
    result = run_mip(instance, options, solver, Listener(), monotonic())
    if result.summary["ended_by"] == "SIGTERM":  # the plan is safe, and the process was to end
        signal.raise_signal(signal.SIGTERM)
    return result


def run_mip(
    source: Any, options: SolveOptions, solver: str, listener: Listener, started: float
) -> Result:
    if solver not in SOLVERS:
        raise InputError(f"--solver is {solver!r}: it must be {' or '.join(SOLVERS)}")
    store = open_store(options.out) if options.out else MemoryStore()
    check_free(store, options.force, "overwrite it with --force, or choose another --out")
    instance, limit = read_job(source, options, listener).instance, options.time or DEFAULT_SECONDS
    seconds = started + limit - CLOSING_SECONDS - monotonic()
    with (
        caught_signals() as signals,
        ResultFolder(store) as folder,
        closing(follow_mip(instance, seconds, solver, machine_memory())) as outcomes,
    ):
        stored = {"time": limit, "solver": solver, "weight": options.weight, "force": options.force}
        record = _Record(folder, instance, stored, started)
        try:
            for outcome in outcomes:
                record.take(outcome)
                listener.progress(record.progress())
                if signals:
                    return record.finish("interrupted", ended_by=signals[0])
            return record.finish("finished", ended_by="gap" if record.is_optimal else "time")
        except (OSError, SolveError) as error:
            with suppress(OSError):
                record.fail(str(error))
            raise SolveError(f"the MIP failed: {error}") from None


class _Record:
    """The folder is made once the model is known to fit, so that a refusal overwrites nothing."""

    def __init__(
        self, folder: ResultFolder, instance: Instance, options: Summary, started: float
    ) -> None:
        self._folder, self._instance = folder, instance
        self._options, self._started = options, started
        self._outcome, self._created = NOTHING_YET, False
        self._plan = best_hours(instance, pinned_bookings(instance))
        self._figures = plan_figures(instance, self._plan)

    @property
    def is_optimal(self) -> bool:
        return self._outcome.status == "optimal"

    def take(self, outcome: MipOutcome) -> None:
        if outcome is self._outcome:
            return
        self._create()
        if outcome.bookings is not None and np.any(outcome.bookings != self._outcome.bookings):
            self._offer(best_hours(self._instance, outcome.bookings))
        self._outcome = outcome
        self._folder.write_summary(self._summary("running"))

    def progress(self) -> SolveProgress:
        summary = self._summary("running")
        seconds = summary["wall_seconds"]
        figures = {name: summary[name] for name in ("score", "objectives", "bound", "gap")}
        phase: Any = "searching" if self._created else "starting"
        return SolveProgress(phase, seconds, seconds / self._options["time"], 0, 1, **figures)

    def finish(self, status: str, **facts: Any) -> Result:
        self._create()
        summary = self._summary(status) | facts
        self._folder.write_summary(summary)
        return Result(self._instance, self._plan, summary, self._folder.store)

    def fail(self, cause: str) -> None:
        if self._created:
            self.finish("failed", ended_by="error", error=cause)

    def _offer(self, plan: Plan) -> None:
        """With its best hours, an earlier solution may beat the solver's latest."""
        figures = plan_figures(self._instance, plan)
        if figures["score"] > self._figures["score"]:
            self._folder.write_plan(self._instance, plan)
            self._plan, self._figures = plan, figures

    def _summary(self, status: str) -> Summary:
        outcome, seconds = self._outcome, round(monotonic() - self._started, 3)
        model = {name: getattr(outcome, name) for name in ("status", "variables", "constraints")}
        facts: Summary = {"status": status, "mip": model, "options": self._options}
        facts |= {"wall_seconds": seconds, "worker_seconds": seconds}
        if outcome.bound is not None:  # within its tolerances, it may lie a hair below the plan
            facts["bound"] = max(round(outcome.bound, 6), self._figures["score"])
        return make_summary(self._figures, facts)

    def _create(self) -> None:
        if not self._created:
            files = result_files(self._instance, self._plan)
            self._folder.create(files, self._summary("running"), self._options["force"])
            self._created = True
