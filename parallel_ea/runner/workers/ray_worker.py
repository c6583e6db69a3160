"""A worker as a Ray actor."""

import platform
import threading
from queue import SimpleQueue
from typing import Any, NamedTuple

import numpy as np
import ray

from parallel_ea.processes import Parcel, packed
from parallel_ea.runner.workers.executor import drain
from parallel_ea.runner.workers.messages import Joined, Report
from parallel_ea.runner.workers.publications import Notice
from parallel_ea.runner.workers.worker import WorkerLoop

LISTEN_SECONDS = 30.0
THREADS = 3
"""One waits in `live`, one at a time waits for reports, and one is left for `tell`."""

Encoded = bytes | list[np.ndarray]


def encoded(message: object) -> Encoded:
    """Ray passes bytes on fastest, and copies large arrays straight into its store."""
    blocks = packed(message).blocks
    return blocks[0] if len(blocks) == 1 else [np.frombuffer(block, np.uint8) for block in blocks]


def decoded(message: Encoded) -> Any:
    """Arrays are copied out of the store, where they are read-only and take up room."""
    blocks = [message] if isinstance(message, bytes) else [block.copy() for block in message]
    return Parcel(blocks, []).opened()


class StoredBlocks(NamedTuple):
    """A published value in Ray's object store."""

    reference: Any

    def read(self) -> list[Any]:
        return ray.get(self.reference)


class RayWorker:
    def __init__(self) -> None:
        self._reports: SimpleQueue[Report] = SimpleQueue()
        self._reports.put(Joined(_node_name()))
        self._worker = WorkerLoop(self._reports.put)
        self._early: dict[int, tuple[Encoded, tuple[Notice, ...]]] = {}
        self._told = 0
        self._telling = threading.Lock()

    def live(self) -> None:
        """Never returns, so that its failure tells of the death even of an idle worker."""
        self._worker.serve()

    def tell(self, number: bytes, message: Encoded, *notices: Notice) -> None:
        """Ray does not keep the calls to a threaded actor in order."""
        with self._telling:
            self._early[int(number)] = message, notices
            while self._told in self._early:
                self._pass_on(*self._early.pop(self._told))
                self._told += 1

    def listen(self) -> Encoded:
        return encoded(list(drain(self._reports, LISTEN_SECONDS)))

    def ask(self, number: bytes, message: Encoded, *notices: Notice) -> Encoded:
        """A short order and its result take only this one call."""
        self.tell(number, message, *notices)
        return self.listen()

    def _pass_on(self, message: Encoded, notices: tuple[Notice, ...]) -> None:
        for notice in notices:
            self._worker.tell(notice)
        if message:
            self._worker.tell(decoded(message))


def _node_name() -> str:
    """Several nodes may share a host name, or an address."""
    node_id = ray.get_runtime_context().get_node_id()
    return f"{platform.node()}/{ray.util.get_node_ip_address()}/{node_id[-6:]}"
