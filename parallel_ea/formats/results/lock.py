"""One writer to a result. A file lock ends with its process, so a kill leaves none behind.

An object store has no locks. There, a writer on another machine counts as alive for as long as
it keeps the summary fresh.
"""

import hashlib
import platform
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from platformdirs import user_cache_path

from parallel_ea.errors import InputError
from parallel_ea.formats.results.store import FolderStore, MemoryStore, Store
from parallel_ea.formats.results.summary import Summary, Writer
from parallel_ea.formats.results.sweep_summary import State, SweepSummary, stored_state

if TYPE_CHECKING:
    from filelock import BaseFileLock

LOCK = ".lock"
LEASE_SECONDS = 60.0
PROBE_SECONDS = 0.5
"""A reader holds the lock for a moment to see whether it is free, which a writer must sit out."""
S = TypeVar("S", Summary, SweepSummary)


def signature(writer: str) -> Writer:
    return {"id": writer, "host": platform.node(), "updated": time.time()}


def take_lock(store: Store, timeout: float = PROBE_SECONDS) -> "BaseFileLock":
    from filelock import FileLock, Timeout

    path = _lock_path(store)
    path.parent.mkdir(parents=True, exist_ok=True)
    # A result without this file counts as a copy, whose writer may be alive somewhere else.
    lock = FileLock(path, thread_local=False, preserve_lock_file=True)
    try:
        lock.acquire(timeout, poll_interval=0.005)
    except Timeout:
        raise busy(store) from None
    return lock


def lock_for_writing(store: Store, locks: ExitStack) -> None:
    """Until `locks` closes."""
    if isinstance(store, MemoryStore):
        return
    locks.callback(take_lock(store).release)
    if isinstance(store, FolderStore):
        return
    try:
        state = stored_state(store)
    except InputError:
        return
    if is_leased_elsewhere(state):
        raise busy(store)


def busy(store: Store) -> InputError:
    return InputError(f"another solve is writing to {store.path}: stop it, or choose another path")


def current_state(store: Store, read: Callable[[Store], S]) -> S:
    """What `read` gives, but interrupted if its writer has died."""
    state = read(store)
    if state.status != "running" or _is_being_written(store, state):
        return state
    last = read(store)  # the writer may have finished just now
    died = last.status == "running" and last.writer_id == state.writer_id
    return replace(last, status="interrupted", ended_by="kill") if died else last


def updated(state: State) -> float:
    return (state.writer or {}).get("updated", 0)


def _is_being_written(store: Store, summary: State) -> bool:
    if _lock_tells(store, summary):
        try:
            take_lock(store, timeout=0.05).release()
        except InputError:
            return True
        except OSError:  # a folder that we may only read
            return _is_fresh(summary)
        return False
    return _is_fresh(summary)


def is_leased_elsewhere(summary: State) -> bool:
    """For the holder of this machine's lock: whether another machine writes to the object store."""
    return not _is_from_here(summary) and summary.status == "running" and _is_fresh(summary)


def wait_out_lease(store: Store, notice: Callable[[str], None]) -> float:
    """A retried job comes sooner than its dead writer's lease ends. Returns the seconds waited."""
    first, began = stored_state(store), time.monotonic()
    if not is_leased_elsewhere(first):
        return 0.0
    notice(
        f"{store.path} was last written on another machine, less than {LEASE_SECONDS:.0f} s ago. "
        "Waiting to see whether that solve is still alive."
    )
    while is_leased_elsewhere(summary := stored_state(store)):
        if summary.writer != first.writer or time.monotonic() > began + 2 * LEASE_SECONDS:
            raise busy(store)
        time.sleep(1)
    return time.monotonic() - began


def _lock_tells(store: Store, summary: State) -> bool:
    """A copy of a running result has no lock file."""
    shared = isinstance(store, FolderStore) or _is_from_here(summary)
    return shared and _lock_path(store).exists()


def _is_from_here(summary: State) -> bool:
    return (summary.writer or {}).get("host") == platform.node()


def _is_fresh(summary: State) -> bool:
    return time.time() - updated(summary) < LEASE_SECONDS


def _lock_path(store: Store) -> Path:
    if isinstance(store, FolderStore):
        return store.path / LOCK
    name = hashlib.sha256(str(store.path).encode()).hexdigest()[:32]
    return user_cache_path("parallel-ea") / "locks" / name
