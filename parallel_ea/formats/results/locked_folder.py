"""What writing a result and writing a sweep have in common."""

import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Self

from parallel_ea.errors import InputError
from parallel_ea.formats.results import lock
from parallel_ea.formats.results.store import FolderStore, Store


class LockedFolder:
    """The lock, once it is taken, is held until the `with` block ends."""

    def __init__(self, store: Store, writer_id: str | None = None) -> None:
        """A copy keeps the `writer_id` of its original, since it holds the same solve."""
        self.store, self.writer_id = store, writer_id or uuid.uuid4().hex
        self.waited_seconds = 0.0
        self._locks = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._locks:
            self.store.close()

    def _lock(self) -> None:
        lock.lock_for_writing(self.store, self._locks)

    def _lock_after_lease(self, notice: Callable[[str], None]) -> None:
        if not isinstance(self.store, FolderStore):
            self.waited_seconds = lock.wait_out_lease(self.store, notice)
        self._lock()


@contextmanager
def writing_to(store: Store) -> Iterator[None]:
    """Turns the system's errors into ours."""
    try:
        yield
    except NotADirectoryError:
        raise InputError(f"{store.path} is not a folder: choose another path") from None
    except OSError as error:
        raise InputError(f"cannot write to {store.path}: {error}") from None
