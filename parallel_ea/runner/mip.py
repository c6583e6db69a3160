"""The MIP from an instance to a result folder, which holds its best plan at all times."""

from contextlib import closing, suppress
from dataclasses import replace

from parallel_ea.cgroups import usable_memory
from parallel_ea.errors import InputError, SolveError
from parallel_ea.exact.mip import DEFAULT_SOLVER, SOLVERS
from parallel_ea.exact.mip.outcome import NOTHING_YET, MipOutcome
from parallel_ea.exact.mip.process import follow_mip
from parallel_ea.formats.instance_reader import InstanceSource
from parallel_ea.formats.results.folder import ResultFolder, result_files
from parallel_ea.formats.results.locations import Location
from parallel_ea.formats.results.result import Result
from parallel_ea.formats.results.summary import Status, Summary, plan_figures
from parallel_ea.model.final_hours import final_hours
from parallel_ea.model.fingerprint import fingerprint_of
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan, pinned_bookings
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.options.keywords import Duration, WeightChanges, options_among, takes_options
from parallel_ea.runner.limits import Limits, time_limit
from parallel_ea.runner.progress import Phase, SolveProgress
from parallel_ea.runner.records.checkpoint import open_input
from parallel_ea.runner.session import Environment, Session, pass_on_sigterm

CLOSING_SECONDS = 0.3
ADVICE = "overwrite it with --force, or choose another --out"


@takes_options
def mip(
    instance: InstanceSource,
    *,
    time: Duration | None = None,
    solver: str = DEFAULT_SOLVER,
    weight: WeightChanges | None = None,
    out: Location | None = None,
    force: bool = False,
) -> Result:
    """Solve the paper's MIP for an instance, with the `solver` highs, scip or cp-sat.

    `summary["mip"]["status"]` says what the solver achieved.
    """
    result = run_mip(instance, options_among(locals()), Environment(), solver)
    pass_on_sigterm(result.summary.ended_by)
    return result


def run_mip(
    source: InstanceSource, options: SolveOptions, environment: Environment, solver: str
) -> Result:
    if solver not in SOLVERS:
        raise InputError(f"--solver is {solver!r}: it must be {' or '.join(SOLVERS)}")
    with Session(options, environment) as session:
        job, _, folder, _ = open_input(session, source, options, session.listener, ADVICE)
        session.catch_signals()
        limits = Limits(options, session.now)
        limits.time.reserve(CLOSING_SECONDS)
        record = _MipRecorder(folder, job.instance, options, solver, limits)
        outcomes = follow_mip(job.instance, limits.time.until_deadline, solver, usable_memory())
        try:
            for outcome in session.enter_context(closing(outcomes)):
                record.take(outcome)
                session.listener.progress(record.progress())
                if reason := session.interrupt():
                    return record.finish("interrupted", reason)
            return record.finish("finished", "gap" if record.is_optimal else "time")
        except (OSError, SolveError) as error:
            with suppress(OSError):
                if record.is_created:
                    record.finish("failed", "error", str(error))
            raise SolveError(f"the MIP failed: {error}") from None


class _MipRecorder:
    """The folder is made once the model is known to fit, so that a refusal overwrites nothing."""

    def __init__(
        self,
        folder: ResultFolder,
        instance: Instance,
        options: SolveOptions,
        solver: str,
        limits: Limits,
    ) -> None:
        self._folder, self._instance, self._limits = folder, instance, limits
        self._options: dict[str, object] = {
            "time": time_limit(options),
            "solver": solver,
            "force": options.force,
        }
        self._options["weight"] = options.as_stored(instance.weights)["weight"]
        self._options["source"] = options.source
        self._fingerprint = fingerprint_of(instance, keep_idle=True)
        self._outcome, self.is_created = NOTHING_YET, False
        self._plan = final_hours(instance, Plan.of_grid(instance, pinned_bookings(instance)))
        self._figures = plan_figures(instance, self._plan)

    @property
    def is_optimal(self) -> bool:
        return self._outcome.status == "optimal"

    def take(self, outcome: MipOutcome) -> None:
        if outcome is self._outcome:
            return
        self._create()
        plan = outcome.plan
        figures = self._figures if plan is None else plan_figures(self._instance, plan)
        # With its best hours, an earlier solution may beat the solver's latest.
        if plan is not None and figures["score"] > self._figures["score"]:
            self._folder.write_plan(self._instance, plan)
            self._plan, self._figures = plan, figures
        self._outcome = outcome
        self._folder.write_summary(self._summary())

    def progress(self) -> SolveProgress:
        phase: Phase = "searching" if self.is_created else "starting"
        now = self._summary()
        figures = now.score, now.objectives, now.bound, now.gap
        return SolveProgress(phase, now.wall_seconds, self._limits.share(), 0, 1, *figures)

    def finish(self, status: Status, ended_by: str, error: str | None = None) -> Result:
        self._create()
        summary = replace(self._summary(), status=status, ended_by=ended_by, error=error)
        self._folder.write_summary(summary)
        return Result(self._instance, self._plan, self._folder.signed(summary), self._folder.store)

    def _summary(self) -> Summary:
        mip, seconds = self._outcome, round(self._limits.usage.now(), 3)
        return Summary(
            status="running",
            bound=None if mip.bound is None else float(f"{mip.bound:.12g}"),
            fingerprint=self._fingerprint,
            mip={"status": mip.status, "variables": mip.variables, "constraints": mip.constraints},
            options=self._options,
            wall_seconds=seconds,
            worker_seconds=seconds,
            **self._figures,
        )

    def _create(self) -> None:
        if not self.is_created:
            files = result_files(self._instance, self._plan, self._folder.store)
            self._folder.create(files, self._summary(), bool(self._options["force"]))
            self.is_created = True
