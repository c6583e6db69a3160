"""What the driver and a worker say to each other. A worker has one order at a time."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol


@dataclass
class WorkContext:
    """What a piece of work sees of its worker."""

    report: Callable[["Report"], None]
    kept: dict[Hashable, Any] = field(default_factory=dict)  # the results of set-ups, by key
    news: Any = None  # goes out with each sign of life
    request: Any = None  # the driver's latest
    stopping: bool = False


class Work(Protocol):
    """Plain data that is sent to a worker and performed there."""

    def perform(self, context: WorkContext) -> Any: ...


class Order(NamedTuple):
    work: Work
    beat_seconds: float  # between signs of life
    keep_as: Hashable = None  # the result stays with the worker, under this key


class Request(NamedTuple):
    """For the order under way. To stop is to end with what it has so far."""

    content: Any = None
    stop: bool = False


Message = Order | Request


class Alive(NamedTuple):
    news: Any = None


class Compiling(NamedTuple):
    pass


class Done(NamedTuple):
    value: Any


class Failed(NamedTuple):
    cause: str


# An executor says these on behalf of a worker, or of them all.
class Joined(NamedTuple):
    node: str


class Lost(NamedTuple):
    cause: str


class Capacity(NamedTuple):
    cpus: int
    free: int | None = None  # of a cluster, which others use too
    has_nodes_coming: bool = False


Report = Alive | Compiling | Done | Failed | Joined | Lost | Capacity
