"""A stored solve to go on with: what it had done, and whether it is still the same solve."""

from contextlib import ExitStack
from dataclasses import replace
from typing import NamedTuple

from parallel_ea.errors import InputError
from parallel_ea.formats.origins import origin_of
from parallel_ea.formats.results.folder import ResultFolder
from parallel_ea.formats.results.locked_folder import FORCE_OR_RESUME
from parallel_ea.formats.results.result import load_from
from parallel_ea.formats.results.store import Store
from parallel_ea.formats.results.tables import RUNS, read_log
from parallel_ea.model.final_hours import final_hours
from parallel_ea.model.fingerprint import rows_digest
from parallel_ea.model.plan import Plan
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.job import Job, JobSource, read_job
from parallel_ea.runner.limits import Spent, used_up_limit
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.records.resuming import (
    goes_on,
    require_same_firm,
    store_for,
    with_stored_start,
)


class Checkpoint:
    """Read under the folder's lock."""

    def __init__(self, store: Store, given: SolveOptions) -> None:
        self._store, self.result = store, load_from(store)
        if self.result.summary.command not in ("solve", "replan"):
            raise InputError(f"{store.path} was not made by a search: use it with --start")
        # Without a `past`, a replan's bound and past hours are those of an earlier method.
        known = self.result.summary.fingerprint
        self._fingerprint = None if known and known["old_plan"] and "past" not in known else known
        self.options = given.resuming(self.result.summary.options, store.path)
        redoes_unfinished = self.options.counts_runs and not self.options.cooperative
        columns = ["run", "status", "score", "changes", "seconds", "iterations"]
        self.rows = read_log(store, RUNS).select(columns).to_pylist()
        done = [row for row in self.rows if row["status"] == "finished" or not redoes_unfinished]
        self.done = {row["run"] for row in done}
        self.scored = [row for row in done if row["score"] is not None]

    def bound(self, job: Job) -> float | None:
        """Of the score less the cost of changes. None unless it is known to cover all plans."""
        summary, problem = self.result.summary, self._fingerprint
        if summary.bound is None or not problem or (job.keep_idle and not problem["keep_idle"]):
            return None
        if problem.get("past") != job.fingerprint.get("past"):
            return None
        return summary.bound - (summary.change_cost or 0) * (summary.changes or 0)

    def plan(self, job: Job) -> Plan:
        """The stored one. If its past has other hours than the job's, it gets all of them anew."""
        plan, instance, past = self.result.plan, job.instance, job.practice.settled
        stored = plan.rows(job.practice.is_settled(plan))
        if rows_digest(instance, stored) == rows_digest(instance, past):
            return plan
        return final_hours(instance, job.practice.open_rows(plan), past).joined(past)

    def continued(self, source: JobSource, listener: Listener) -> Job:
        """The job, in the stored order, with the start plan that the solve began from."""
        result = self.result
        # Whether idle bookings stay depends on the stored plan, and no longer on the first.
        job = read_job(source, replace(self.options, keep_idle=True), listener, result.instance)
        require_same_firm(result, job.instance)
        if not self._has_old_plan_of(job):
            raise InputError(
                f"--resume needs the command that began {result.path}: `solve` for a solve, "
                "and for a replan `replan` with the same PLAN, --from, --change-cost, --actuals, "
                "--catch-up and --only"
            )
        has_start = result.summary.has_start is not False
        job = with_stored_start(job, self._store, result.plan, has_start=has_start)
        return job.following(self.options, job.idle_rows(result.plan), listener)

    def _has_old_plan_of(self, job: Job) -> bool:
        summary, plan = self.result.summary, self.result.plan
        if self._fingerprint:
            return self._fingerprint["old_plan"] == job.fingerprint["old_plan"]
        # Formats 1 to 3 do not store the old plan, but only what follows from it.
        if not (job.baseline and job.replan and summary.replan):
            return not job.baseline and summary.changes is None
        is_moved = plan.day_bookings(job.instance) != job.baseline.plan.day_bookings(job.instance)
        return (
            all(summary.replan.get(key) == job.replan.get(key) for key in ("from", "dropped"))
            and summary.change_cost == job.change_cost
            and not (is_moved & job.baseline.frozen).any()
            and (summary.ended_by == "kill" or summary.changes == job.changes(plan).number)
        )

    def spent(self, job: Job) -> Spent:
        summary, useful = self.result.summary, sum(row["seconds"] for row in self.scored)
        was, now = (plan.day_bookings(job.instance) for plan in (job.begun_from, self.result.plan))
        return Spent(
            wall=summary.wall_seconds,
            useful=useful,
            lost=(summary.lost_seconds or 0) + max(0, summary.worker_seconds - useful),
            runs=len(self.done),
            has_plan=bool((was != now).any()) or any(row["score"] is not None for row in self.rows),
            used_up=used_up_limit(self.options, summary.options, summary.ended_by),
        )


class SolveInput(NamedTuple):
    """All of a solve's input, read and found to be good."""

    job: Job
    options: SolveOptions
    folder: ResultFolder
    checkpoint: Checkpoint | None


def open_input(
    stack: ExitStack,
    source: JobSource,
    options: SolveOptions,
    listener: Listener,
    advice: str = FORCE_OR_RESUME,
) -> SolveInput:
    """Writes nothing. The folder's lock, once it is taken, is held until `stack` closes."""
    folder = stack.enter_context(ResultFolder(store_for(options, listener)))
    if goes_on(folder, options, listener, advice):
        checkpoint = Checkpoint(folder.store, options)
        job = checkpoint.continued(source, listener)
        folder.made_from(origin_of(job.instance), resumes=True)
        began = checkpoint.options.changed(start=checkpoint.result.summary.options["start"])
        return SolveInput(job, began, folder, checkpoint)
    job = read_job(source, options, listener)
    folder.made_from(origin_of(job.instance))
    return SolveInput(job, options, folder, None)
