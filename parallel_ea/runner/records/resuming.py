"""What solves and sweeps share when they open their folder: whether to go on, and with what."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.instance_writer import instance_files
from parallel_ea.formats.outputs import holds
from parallel_ea.formats.results.folder import START
from parallel_ea.formats.results.locations import open_store
from parallel_ea.formats.results.locked_folder import FORCE_OR_RESUME, LockedFolder
from parallel_ea.formats.results.result import Result, edit_of, stored_plan
from parallel_ea.formats.results.store import FolderStore, MemoryStore, Store
from parallel_ea.formats.table_places import check_no_table
from parallel_ea.model.fingerprint import fingerprint_of, firm_digest
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.job import Job
from parallel_ea.runner.progress import Listener, Silence

MOST_CHANGES = 3


def store_for(options: SolveOptions, listener: Listener) -> Store:
    if options.resume and not options.out:
        raise InputError("--resume needs --out, the folder to go on with")
    if options.out and not options.resume:
        check_no_table(options.out)
    store = open_store(options.out) if options.out else MemoryStore()
    if isinstance(store, FolderStore | MemoryStore):
        return store
    from parallel_ea.formats.results.mirror import MirroredStore
    from parallel_ea.formats.results.remote import RemoteStore

    assert isinstance(store, RemoteStore)
    return MirroredStore(store, listener.notice)


def goes_on(
    folder: LockedFolder, options: SolveOptions, listener: Listener, advice: str = FORCE_OR_RESUME
) -> bool:
    """If so, the folder is reopened. If not, it must be free."""
    if options.resume and holds(folder.store, folder.kind):
        folder.reopen(listener.notice)
        return True
    if options.resume:
        listener.notice(f"{folder.store.path} holds nothing to resume yet, so this starts anew.")
    folder.check_free(options.force, advice)
    return False


def require_unedited(stored: Result) -> None:
    if edit := edit_of(stored):
        raise InputError(
            f"--resume: {edit}. Undo the change, or solve into another --out with --start"
        )


def require_same_firm(stored: Result, instance: Instance) -> None:
    """By its tables and weights."""
    require_unedited(stored)
    was, now = (fingerprint_of(each, False) for each in (stored.instance, instance))
    if firm_digest(was) != firm_digest(now):
        advice = "--resume needs the same instance: undo the change, or use --start instead"
        raise InputError(*_changes(stored.instance, instance), advice)


def with_stored_start(job: Job, store: Store, *also: Plan, has_start: bool) -> Job:
    """A start that is given again must be the one that was stored, or one of `also`."""
    stored = (
        [stored_plan(store, job.instance, START)] if has_start and START in store.names() else []
    )
    if job.start is not None and not any(_begins_as(job, plan) for plan in (*stored, *also)):
        began = "from another plan" if stored else "without one"
        raise InputError(
            f"--start and --resume clash, since {store.path} began {began}: "
            "leave out --start, or leave out --resume and choose another --out"
        )
    return replace(job, start=stored[0] if stored else None)


def _begins_as(job: Job, plan: Plan) -> bool:
    """A start is stored without its idle bookings, unless they were allowed."""
    firsts = (replace(job, keep_idle=keeps).first_plan(Silence()) for keeps in (True, False))
    wanted = np.unique(plan.booking_keys(job.instance))
    return any(np.array_equal(np.unique(p.booking_keys(job.instance)), wanted) for p in firsts)


def _changes(old: Instance, new: Instance) -> Iterator[str]:
    for name, weight in vars(new.weights).items():  # from the settings, --weight or a config
        if weight != (had := getattr(old.weights, name)):
            yield f"the weights differ: {name} was {had:.12g}, and is now {weight:.12g}"
    new = new.replace(weights=old.weights)
    if new.engagements == old.engagements:  # no plan depends on these
        new = new.replace(level_names=old.level_names, probability=old.probability)
    before, after = instance_files(old), instance_files(new)
    for name in sorted(before.keys() | after.keys()):
        was, now = (files.get(name, b"").decode().splitlines() for files in (before, after))
        if found := [*_only_in(was, now, "no longer has"), *_only_in(now, was, "now has")]:
            yield f"{name} has changed: it {', and '.join(found)}"


def _only_in(lines: list[str], others: list[str], verb: str) -> Iterator[str]:
    known = set(others)
    if only := list(islice((line for line in lines if line not in known), MOST_CHANGES + 1)):
        more = " and more" if len(only) > MOST_CHANGES else ""
        yield f"{verb} {', '.join(map(repr, only[:MOST_CHANGES]))}{more}"
