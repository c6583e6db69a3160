"""Values that a driver publishes once, and that messages then mention by a number.

A worker is told where a value lies just before the first message that mentions it, and keeps it
until the driver has dropped it. So an order that is on its way never loses its data.
"""

import io
import itertools
import pickle
import time
import weakref
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from parallel_ea.runner.workers.messages import Order

SWEEP_SECONDS = 0.5
"""How often workers that get no messages are told what has been dropped."""

T = TypeVar("T")


class Storage(Protocol):
    def read(self) -> Sequence[Any]:
        """The blocks that `as_blocks` gave, as read-only buffers."""


class Publication(Generic[T]):
    def __init__(self, key: int, storage: Storage | None, inner: Iterable["Publication"]) -> None:
        self.key, self.storage, self.inner = key, storage, tuple(inner)

    def get(self) -> T:
        return self._value

    @cached_property
    def _value(self) -> T:
        if self.storage is None:
            raise LookupError("the published value is no longer held, or was never sent here")
        outline, *arrays = self.storage.read()
        return pickle.loads(outline, buffers=arrays)

    def __reduce__(self) -> tuple[Any, ...]:
        if (found := _mentions.get()) is not None:
            found.append(self)
        return _find, (self.key,)


_keys = itertools.count()
_known: weakref.WeakValueDictionary[int, Publication] = weakref.WeakValueDictionary()
_mentions: ContextVar[list[Publication] | None] = ContextVar("mentions", default=None)


def publication(storage: Storage, inner: Iterable[Publication]) -> Publication:
    key = next(_keys)
    made = _known[key] = Publication[Any](key, storage, inner)
    return made


def _find(key: int) -> Publication:
    return _known.get(key) or Publication(key, None, ())


@contextmanager
def _collecting_mentions() -> Iterator[list[Publication]]:
    """Collects the publications that are pickled in the block."""
    found: list[Publication] = []
    token = _mentions.set(found)
    try:
        yield found
    finally:
        _mentions.reset(token)


class Outgoing(NamedTuple):
    """A message as an executor sends it."""

    content: Any
    mentioned: list[Publication]
    is_order: bool


def outgoing(message: object, encode: Callable[[object], object]) -> Outgoing:
    """One that has been through here stays as it is."""
    if isinstance(message, Outgoing):
        return message
    with _collecting_mentions() as mentioned:
        return Outgoing(encode(message), mentioned, isinstance(message, Order))


def as_blocks(value: object) -> tuple[list[np.ndarray], list[Publication]]:
    """The value's pickle and then the bytes of each array, uncopied; and what it mentions."""
    outline, arrays = io.BytesIO(), list[Any]()
    with _collecting_mentions() as inner:
        _ArrayPickler(outline, 5, buffer_callback=arrays.append).dump(value)
    return [np.frombuffer(block, np.uint8) for block in (outline.getvalue(), *arrays)], inner


class _ArrayPickler(pickle.Pickler):
    """NumPy itself would copy dates and slices into the pickle.

    Small arrays become read-only views too, since Numba compiles anew for each mix of the two.
    """

    def reducer_override(self, value: Any) -> Any:
        if type(value) is not np.ndarray or value.dtype.hasobject:
            return NotImplemented
        order: Any = "F" if value.flags.fnc else "C"
        content = pickle.PickleBuffer(value.ravel(order).view(np.uint8).data)
        return _view, (content, value.dtype, value.shape, order)


def _view(content: Any, dtype: np.dtype, shape: tuple[int, ...], order: Any) -> np.ndarray:
    array = np.frombuffer(content, np.uint8).view(dtype).reshape(shape, order=order)
    array.flags.writeable = False
    return array


class Delivery(NamedTuple):
    key: int
    storage: Any
    inner: list[int]


class Withdrawal(NamedTuple):
    keys: list[int]


Notice = Delivery | Withdrawal


class Ledger:
    """The driver's record of what each worker holds."""

    def __init__(self) -> None:
        self._held: dict[int, dict[int, weakref.ref]] = {}
        self._dropped: dict[int, deque[int]] = {}
        self._swept_at = time.monotonic()

    def add(self, worker: int) -> None:
        self._held[worker], self._dropped[worker] = {}, deque()

    def remove(self, worker: int) -> None:
        del self._held[worker], self._dropped[worker]

    def notices(self, worker: int, mentioned: Iterable[Publication] = ()) -> list[Notice]:
        """What the worker must hear before a message that mentions these."""
        held, dropped = self._held[worker], self._dropped[worker]
        keys = [dropped.popleft() for _ in range(len(dropped))]
        for key in keys:
            del held[key]
        notices: list[Notice] = [Withdrawal(keys)] if keys else []
        for each in mentioned:
            if each.key not in held:
                notices += self.notices(worker, each.inner)
                held[each.key] = _watch(each, dropped)
                notices.append(Delivery(each.key, each.storage, [one.key for one in each.inner]))
        return notices

    def overdue(self) -> list[int]:
        """Now and then, the workers that still hold something that has been dropped."""
        if time.monotonic() - self._swept_at < SWEEP_SECONDS:
            return []
        self._swept_at = time.monotonic()
        return [worker for worker, dropped in self._dropped.items() if dropped]


def _watch(watched: Publication, dropped: deque[int]) -> weakref.ref:
    key = watched.key
    return weakref.ref(watched, lambda _: dropped.append(key))


class Holdings:
    """A worker's side of the ledger."""

    def __init__(self) -> None:
        self._held: dict[int, Publication] = {}

    def hear(self, notice: Notice) -> None:
        if isinstance(notice, Withdrawal):
            for key in notice.keys:
                del self._held[key]
        else:
            key, storage, inner = notice
            self._held[key] = _known[key] = Publication(key, storage, map(_find, inner))
