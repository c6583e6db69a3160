"""The one kind of task, for whatever a worker does, and the sources that tasks come from."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol

from parallel_ea.runner.workers.executor import Executor
from parallel_ea.runner.workers.messages import Request, Work


class TaskResult(NamedTuple):
    status: Literal["done", "failed", "lost"]
    node: str
    seconds: float
    value: Any = None
    error: str | None = None
    is_retried: bool = False


class Task(ABC):
    """The driver's side of some work. Each `start` that gives work is followed by one `end`."""

    tries = 1  # a task is tried again only when its worker is lost

    @abstractmethod
    def start(self) -> Work | None:
        """Called as a worker takes it on. None if it is no longer wanted."""

    @abstractmethod
    def end(self, result: TaskResult) -> None: ...

    def may_end_later(self) -> bool:
        """True if its worker can be given the next task before `end` has dealt with the result."""
        return False

    def hear(self, news: Any) -> None:  # noqa: B027
        """What the work has to say meanwhile."""

    def stop_request(self) -> Request | None:
        """Asked again and again, until it gives one."""
        return None

    def grace(self) -> float:
        """How long after that request the task counts as lost."""
        return math.inf


@dataclass(eq=False)
class Setup:
    """Work that each worker does once. It keeps the result, in place of any with the same key."""

    key: Hashable
    work: Callable[[Executor], Work]  # called once, when the first worker needs it
    made: Work | None = None  # kept, since it keeps what it has published alive
    shared: object = None  # the order, serialised once for all workers


class TaskSource(Protocol):
    @property
    def priority(self) -> int:
        """A source gets only the workers that those with a higher priority leave."""

    @property
    def setups(self) -> Sequence[Setup]:
        """What a worker needs, in this order, before it can take a task from here."""

    def tasks(self, idle: int) -> Iterable[Task]:
        """At most `idle` tasks. Each is started before the next is drawn."""
