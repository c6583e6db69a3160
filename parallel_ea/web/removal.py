"""Deleting a plan or a sweep. Whatever else was put into its folder stays."""

from contextlib import suppress
from pathlib import Path

from parallel_ea.formats.results.folder import own_contents
from parallel_ea.formats.results.lock import LOCK, take_lock
from parallel_ea.formats.results.store import FolderStore
from parallel_ea.formats.results.summary import SWEEP
from parallel_ea.formats.results.sweep_folder import own_start, stored_rows
from parallel_ea.formats.results.sweep_table import TABLE


def remove(path: Path) -> None:
    """Refused while a solve writes there."""
    store = FolderStore(path)
    lock, is_sweep = take_lock(store), (path / SWEEP).exists()
    try:
        for name in stored_rows(store)["name"] if is_sweep else ():
            remove(path / name)
        for name in (*own_start(store), TABLE, SWEEP) if is_sweep else own_contents(store):
            store.delete(name)
    finally:
        lock.release()
    store.delete(LOCK)
    with suppress(OSError):
        path.rmdir()
