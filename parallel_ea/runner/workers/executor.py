"""What the driver needs of a place where workers run."""

from collections.abc import Iterator
from queue import Empty, SimpleQueue
from typing import Protocol, TypeVar

from parallel_ea.runner.workers.messages import Message, Report

NOBODY = -1
"""The sender of a report that is about the executor itself."""
CODE_VARIABLE = "PARALLEL_EA_CODE"
"""In a submitted job: the upload that has the package without the firm's data."""
MOST_AT_ONCE = 200
"""However fast reports come, the driver gets back to its deadline."""

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)


class Published(Protocol[T_co]):
    """A few bytes in a message, or in another published value, that stand for a large value."""

    def get(self) -> T_co:
        """The same object each time. Its arrays are read-only views of the node's one copy."""


class Executor(Protocol):
    """No call waits on a worker. Workers may be started once `Capacity` has been reported."""

    closing_seconds: float

    def start_worker(self, worker: int) -> None:
        """It is reported as `Joined` once it has a CPU, and as `Lost` if it dies."""

    def share(self, message: Message) -> object:
        """A form of the message for `send` that is serialised once, however many get it."""

    def publish(self, value: T) -> Published[T]:
        """The value as it is now, kept until the handle is dropped and no worker uses it.

        On Ray, `Capacity` must have been reported.
        """

    def send(self, worker: int, message: object) -> None: ...

    def wait(self, seconds: float) -> list[tuple[int, Report]]:
        """The reports that have come, each worker's in order. Returns with the first."""

    def kill(self, worker: int) -> None: ...

    def close(self) -> None:
        """End every process that was started."""


def drain(queue: SimpleQueue[T], seconds: float) -> Iterator[T]:
    try:
        yield queue.get(timeout=max(seconds, 0))
        for _ in range(MOST_AT_ONCE):
            yield queue.get_nowait()
    except Empty:
        return
