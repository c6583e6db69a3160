"""A stored solve to go on with: what it had done, and whether it is still the same solve."""

import dataclasses
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import islice
from typing import NamedTuple

from parallel_ea.errors import InputError
from parallel_ea.formats.instance_writer import instance_files
from parallel_ea.formats.results.folder import (
    FORCE_OR_RESUME,
    INSTANCE,
    START,
    ResultFolder,
    check_free,
    holds_result,
)
from parallel_ea.formats.results.locations import open_store
from parallel_ea.formats.results.result import load_from, stored_plan
from parallel_ea.formats.results.store import FolderStore, MemoryStore, Store
from parallel_ea.formats.results.summary import kept_idle
from parallel_ea.formats.results.tables import RUNS, read_log
from parallel_ea.model.instance import Instance
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.job import Job, JobSource, read_job
from parallel_ea.runner.limits import Spent, used_up_limit
from parallel_ea.runner.progress import Listener

MOST_CHANGES = 3


class Checkpoint:
    """Read under the folder's lock."""

    def __init__(self, folder: ResultFolder, given: SolveOptions, listener: Listener) -> None:
        folder.reopen(listener.notice)
        self._store = store = folder.store
        self.result = load_from(store)
        if self.result.summary.command not in ("solve", "replan"):
            raise InputError(f"{store.path} was not made by a search: use it with --start")
        self.options = given.resuming(self.result.summary.options, store.path)
        redoes_unfinished = self.options.counts_runs and not self.options.cooperative
        columns = ["run", "status", "score", "changes", "seconds", "iterations"]
        self.rows = read_log(store, RUNS).select(columns).to_pylist()
        done = [row for row in self.rows if row["status"] == "finished" or not redoes_unfinished]
        self.done = {row["run"] for row in done}
        self.scored = [row for row in done if row["score"] is not None]

    def bound(self, job: Job) -> float | None:
        """Of the score less the cost of changes. None if it left out plans that now count."""
        summary = self.result.summary
        if summary.bound is None or (job.keep_idle and not kept_idle(summary)):
            return None
        return summary.bound - (summary.change_cost or 0) * (summary.changes or 0)

    def continued(self, job: Job) -> Job:
        """The job with the start plan that the solve began from."""
        if changes := list(_changes(self._store, self.result.instance, job.instance)):
            advice = "--resume needs the same instance: undo the change, or use --start instead"
            raise InputError(*changes, advice)
        summary, cost = self.result.summary, job.change_cost if job.baseline else None
        was, now = (
            facts and (facts["from"], facts["dropped"]) for facts in (summary.replan, job.replan)
        )
        if (was, summary.change_cost) != (now, cost):
            raise InputError(
                f"--resume needs the command that began {self._store.path}: `solve` for a solve, "
                "and for a replan `replan` with the same PLAN, --from and --change-cost"
            )
        if START not in self._store.names():
            return job
        return job.starting_from(stored_plan(self._store, job.instance, START))

    def spent(self, job: Job) -> Spent:
        summary, useful = self.result.summary, sum(row["seconds"] for row in self.scored)
        has_moved = (self.result.plan.day_bookings(job.instance) != job.first_bookings).any()
        return Spent(
            wall=summary.wall_seconds,
            useful=useful,
            lost=(summary.lost_seconds or 0) + max(0, summary.worker_seconds - useful),
            runs=len(self.done),
            has_plan=bool(has_moved) or any(row["score"] is not None for row in self.rows),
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
    if options.resume and not options.out:
        raise InputError("--resume needs --out, the result to go on with")
    store = store_for(options.out, listener)
    folder = stack.enter_context(ResultFolder(store))
    if options.resume and holds_result(store):
        checkpoint = Checkpoint(folder, options, listener)
        # Whether idle bookings stay depends on the stored plan, and no longer on the first.
        unsettled = dataclasses.replace(checkpoint.options, keep_idle=True)
        job = checkpoint.continued(read_job(source, unsettled, listener))
        job = job.following(checkpoint.options, job.idle_rows(checkpoint.result.plan), listener)
        return SolveInput(job, checkpoint.options, folder, checkpoint)
    check_free(store, options.force, advice)
    if options.resume:
        listener.notice(f"{store.path} holds no result yet, so this solve starts a new one.")
    return SolveInput(read_job(source, options, listener), options, folder, None)


def store_for(out: str | None, listener: Listener) -> Store:
    store = open_store(out) if out else MemoryStore()
    if isinstance(store, FolderStore | MemoryStore):
        return store
    from parallel_ea.formats.results.mirror import MirroredStore
    from parallel_ea.formats.results.remote import RemoteStore

    assert isinstance(store, RemoteStore)
    return MirroredStore(store, listener.notice)


def _changes(store: Store, old: Instance, new: Instance) -> Iterator[str]:
    if new.engagements == old.engagements:  # no plan depends on these, and old results lack them
        new = new.replace(level_names=old.level_names, probability=old.probability)
    after = instance_files(new)
    stored = {
        name: store.read(f"{INSTANCE}/{name}") for name in store.names(INSTANCE) if name in after
    }
    # Reading drops what no plan can use, such as the distances from where nobody lives.
    if stored == after and len(stored) == len(store.names(INSTANCE)):
        return
    before = instance_files(old)
    for name in sorted(before.keys() | after.keys()):
        if before.get(name) != after.get(name) and stored.get(name, b"") != after.get(name):
            was, now = (files.get(name, b"").decode().splitlines() for files in (before, after))
            found = [*_only_in(was, now, "no longer has"), *_only_in(now, was, "now has")]
            yield f"{name} has changed: it {', and '.join(found) or 'is in another order'}"


def _only_in(lines: list[str], others: list[str], verb: str) -> Iterator[str]:
    known = set(others)
    if only := list(islice((line for line in lines if line not in known), MOST_CHANGES + 1)):
        more = " and more" if len(only) > MOST_CHANGES else ""
        yield f"{verb} {', '.join(map(repr, only[:MOST_CHANGES]))}{more}"
