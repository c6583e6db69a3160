"""A remote result that is written to a local folder first, and copied in the background."""

import shutil
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from parallel_ea.errors import KEPT_IN, InputError, SolveError
from parallel_ea.formats.results.folder import CONTENTS
from parallel_ea.formats.results.kept_copies import forget_copy, newer_copy, note_copy
from parallel_ea.formats.results.remote import RemoteStore
from parallel_ea.formats.results.store import FolderStore, Store
from parallel_ea.formats.results.summary import SUMMARY, SWEEP
from parallel_ea.formats.results.sweep_summary import stored_state
from parallel_ea.formats.results.sweep_table import TABLE
from parallel_ea.formats.results.tables import RUNS, TRACE
from parallel_ea.privacy import Access

RETRY_SECONDS = 1.0
PATIENCE, SHORT_PATIENCE = 18.0, 3.0
"""At the end, for a store that takes nothing. The shorter is for a solve that was interrupted."""
FILES_AT_ONCE = 64


class MirroredStore(Store):
    """It is just the remote store before `replace` or `take_over`, and after `close`."""

    path: str

    def __init__(self, remote: RemoteStore, notice: Callable[[str], None]) -> None:
        self.path, self._remote, self._notice = remote.path, remote, notice
        self._store: Store = remote
        self._made_parent, self._state = False, SUMMARY
        self._writers: set[str | None] = set()  # whose summary may be in the remote store
        self._changed = threading.Condition()
        self._pending: dict[str, int] = {}  # by name: the number of its last change
        self._changes = count()
        self._copied_at, self._is_closed = time.monotonic(), False
        self._trouble: OSError | SolveError | None = None
        self._has_told = False

    def read(self, name: str) -> bytes:
        return self._store.read(name)

    def read_all(self, names: Iterable[str]) -> list[bytes]:
        return self._store.read_all(names)

    def is_file(self) -> bool:
        return self._store.is_file()

    def names(self, folder: str = "") -> list[str]:
        return self._store.names(folder)

    def write(self, name: str, data: bytes) -> None:
        self._change(name, lambda: self._store.write(name, data))

    def add_folder(self, folder: str, files: Mapping[str, bytes]) -> None:
        self._store.add_folder(folder, files)
        self._mark_changed(f"{folder}/{name}" for name in files)

    def delete(self, name: str) -> None:
        self._change(name, lambda: self._store.delete(name))

    def replace(self, old: Iterable[str], files: Mapping[str, bytes]) -> None:
        """Not in the background: a place that cannot be written is refused before any work."""
        self._remote.replace(old, files)
        self._begin(files)

    def catch_up(self) -> None:
        """An earlier solve may have left its local folder with more than the store has."""
        state = stored_state(self._remote)
        if not (local := newer_copy(self._remote, state)):
            return
        self._notice(f"Copying the newer result in {local.path} to {self.path}.")
        self._store, self._state = local, SWEEP if SWEEP in local.names() else SUMMARY
        self._writers = {state.writer_id}
        try:
            self._mark_changed(filter(self._is_own, local.files()))
            self._copy(dict(self._pending))
        finally:
            self._store, self._pending, self._writers = self._remote, {}, set()
        forget_copy(self._remote, {state.writer_id, stored_state(local).writer_id})
        self._notice(f"{local.path} is no longer needed.")

    def take_over(self, writer_id: str) -> None:
        """Of a stored result. The local folder is to be whole, so all of it is fetched."""
        self._writers.add(writer_id)
        self._begin(self.read_files(self._store.files()))

    def within(self, folder: str) -> Store:
        is_done = self._is_closed and self._store is self._remote
        return self._remote.within(folder) if is_done else super().within(folder)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._remote.__reduce__()

    def news(self) -> None:
        """Call it on the solve's thread, which is the listener's."""
        is_failing = isinstance(self._trouble, OSError)
        if is_failing and not self._has_told:
            self._notice(f"{self._cause()}. For now, the result goes to {self._store.path}")
        elif self._has_told and not self._trouble:
            self._notice(f"{self.path} takes the result again.")
        self._has_told = is_failing

    def close(self) -> None:
        """Unless all has been copied, the local folder stays, and the error says where."""
        if not isinstance(local := self._store, FolderStore):
            return
        with suppress(KeyboardInterrupt):
            self._wait_for_copy(stored_state(local).status == "interrupted")
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()
        if self._pending:
            raise SolveError(
                f"{self._cause()}\n{KEPT_IN} {local.path}\n"
                "A --resume on this machine goes on from there. To only copy it: "
                "parallel_ea.load(FOLDER).save(URI, force=True)"
            )
        forget_copy(self._remote, self._writers)
        self._store = self._remote
        shutil.rmtree(local.path, ignore_errors=True)
        if self._made_parent:
            with suppress(OSError):  # something else has come there
                local.path.parent.rmdir()

    def _begin(self, files: Mapping[str, bytes]) -> None:
        self._made_parent = not Path("results").exists()
        local = FolderStore(_new_folder(self.path.rpartition("/")[2]))
        local.replace([], files)
        self._store, self._state = local, SWEEP if SWEEP in files else SUMMARY
        self._writers.add(stored_state(local).writer_id)
        note_copy(self._remote, self._writers, local)
        threading.Thread(target=self._copy_until_closed, daemon=True).start()

    def _is_own(self, name: str) -> bool:
        """Users may have put other files into a folder that was kept."""
        first, *rest = name.split("/")
        if self._state == SWEEP:
            return rest[0] in CONTENTS if rest else first in (SWEEP, TABLE)
        return first in CONTENTS

    def _change(self, name: str, change: Callable[[], None]) -> None:
        change()
        if isinstance(self._trouble, SolveError) and name == self._state:
            raise self._trouble
        self._mark_changed([name])

    def _mark_changed(self, names: Iterable[str]) -> None:
        if self._store is not self._remote:
            with self._changed:
                self._pending.update(zip(names, self._changes, strict=False))
                self._changed.notify_all()

    def _cause(self) -> str:
        if isinstance(self._trouble, SolveError):
            return str(self._trouble)
        return f"cannot write to {self.path}: {self._trouble or 'it does not answer'}"

    def _wait_for_copy(self, is_interrupted: bool) -> None:
        began, patience = time.monotonic(), SHORT_PATIENCE if is_interrupted else PATIENCE
        while self._pending and not isinstance(self._trouble, SolveError):
            if time.monotonic() > max(began, self._copied_at) + patience:
                return
            self.news()
            with self._changed:
                self._changed.wait_for(lambda: not self._pending, 0.2)

    def _copy_until_closed(self) -> None:
        while not isinstance(self._trouble, SolveError):
            with self._changed:
                self._changed.wait_for(lambda: self._pending or self._is_closed)
                if self._is_closed:
                    return
                changes = dict(self._pending)
            try:
                self._copy(changes)
                self._trouble = None
            except (OSError, SolveError) as error:
                self._trouble = error
                time.sleep(RETRY_SECONDS)

    def _copy(self, changes: dict[str, int]) -> None:
        """In the order of a local write: the plan, traces, runs, and last the summary."""
        state = self._store.read(self._state)
        try:
            writer_id = stored_state(self._remote).writer_id
        except InputError as error:
            raise OSError(str(error).rpartition(".json: ")[2]) from None
        if writer_id not in self._writers:
            raise SolveError(f"another solve has taken over {self.path}")
        stages: list[list[str]] = [[], [], [], []]
        for name in changes.keys() - {self._state}:
            stages[(TRACE in name) + 2 * (RUNS in name) + 3 * name.endswith(SUMMARY)].append(name)
        for names in stages:
            for first in range(0, len(names), FILES_AT_ONCE):
                self._copy_files({n: changes[n] for n in names[first : first + FILES_AT_ONCE]})
        if self._state in changes:
            self._remote.write(self._state, state)
            self._mark_copied({self._state: changes[self._state]})

    def _copy_files(self, changes: dict[str, int]) -> None:
        files = {}
        for name in changes:
            try:
                files[name] = self._store.read(name)
            except FileNotFoundError:
                self._remote.delete(name)
        self._remote.write_all(files)
        self._mark_copied(changes)

    def _mark_copied(self, changes: dict[str, int]) -> None:
        with self._changed:
            for name, number in changes.items():
                if self._pending[name] == number:
                    del self._pending[name]
            self._copied_at = time.monotonic()
            self._changed.notify_all()


def _new_folder(name: str) -> Path:
    """Under `results`, or where the current folder cannot be written, a temporary one.

    Nobody else may read it, since nobody knows who may read the store.
    """
    with suppress(OSError):
        Path("results").mkdir(exist_ok=True)
        for number in count(1):
            with suppress(FileExistsError):
                folder = Path("results", f"{name}-{number}" if number > 1 else name)
                Access().make_folder(folder)
                return folder
    return Path(tempfile.mkdtemp(prefix=f"{name}-"))
