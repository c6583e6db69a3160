"""What writing a result and writing a sweep have in common."""

import uuid
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from typing import Self

from parallel_ea.formats.outputs import Kind, check_free, check_no_input, writing_to
from parallel_ea.formats.results import lock
from parallel_ea.formats.results.store import FolderStore, Store
from parallel_ea.privacy import UNKNOWN, Origin

FORCE_OR_RESUME = "overwrite it with --force, go on with it with --resume, or choose another --out"


class LockedFolder(ABC):
    """Begin with `create` or `reopen`. Their lock is held until the `with` block ends."""

    kind: Kind

    def __init__(self, store: Store, writer_id: str | None = None) -> None:
        """A copy keeps the `writer_id` of its original, since it holds the same solve."""
        self.store, self.writer_id = store, writer_id or uuid.uuid4().hex
        self.waited_seconds = 0.0
        self.origin = UNKNOWN
        self._locks = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._locks:
            self.store.close()

    def check_free(self, force: bool, advice: str = FORCE_OR_RESUME) -> None:
        check_free(self.store, self.kind, force, advice)

    def reopen(self, notice: Callable[[str], None]) -> None:
        """Take over what is stored, to add to it."""
        with writing_to(self.store):
            if not isinstance(self.store, FolderStore):
                self.waited_seconds = lock.wait_out_lease(self.store, notice)
            self._lock()
            self.store.catch_up()

    def made_from(self, origin: Origin, resumes: bool = False) -> None:
        """Call it once all input is read. It writes nothing, and refuses to replace an input."""
        self.origin = origin
        with writing_to(self.store):
            if not resumes:
                check_no_input(self.store, self._own(), origin)
            self.store.made_from(origin)

    @abstractmethod
    def _own(self) -> Iterable[str]:
        """The files and folders that are there, and that a new one would take the place of."""

    def _lock(self) -> None:
        lock.lock_for_writing(self.store, self._locks)
