"""Workers as child processes of this one."""

import platform
from queue import SimpleQueue

from parallel_ea.cgroups import usable_cpus
from parallel_ea.errors import SolveError
from parallel_ea.processes import ChildProcess, Exited, packed, serialised
from parallel_ea.runner.workers.executor import NOBODY, Published, T, drain
from parallel_ea.runner.workers.memory_files import stored
from parallel_ea.runner.workers.messages import Capacity, Joined, Lost, Message, Report
from parallel_ea.runner.workers.publications import (
    Ledger,
    Publication,
    as_blocks,
    outgoing,
    publication,
)

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class LocalExecutor:
    closing_seconds = 0.0

    def __init__(self, cpus: int | None = None) -> None:
        self._children: dict[int, ChildProcess] = {}
        self._ledger = Ledger()
        self._reports: SimpleQueue[tuple[int, Report]] = SimpleQueue()
        self._reports.put((NOBODY, Capacity(cpus or usable_cpus())))

    def start_worker(self, worker: int) -> None:
        def hear(report: Report | Exited) -> None:
            self._reports.put((worker, Lost(str(report)) if isinstance(report, Exited) else report))

        hear(Joined(platform.node()))
        try:
            self._children[worker] = ChildProcess(f"{__package__}.worker_process", hear, ONE_THREAD)
        except (OSError, RuntimeError) as error:
            raise SolveError(f"cannot start worker {worker + 1}: {error}") from None
        self._ledger.add(worker)

    def share(self, message: Message) -> object:
        return outgoing(message, serialised)

    def publish(self, value: T) -> Published[T]:
        blocks, inner = as_blocks(value)
        try:
            return publication(stored(blocks), inner)
        except OSError as error:
            raise SolveError(f"cannot share data with the workers: {error}") from None

    def send(self, worker: int, message: object) -> None:
        parcel, mentioned, _ = outgoing(message, packed)
        self._notify(worker, mentioned)
        self._children[worker].send(parcel)

    def wait(self, seconds: float) -> list[tuple[int, Report]]:
        for worker in self._ledger.overdue():
            self._notify(worker, [])
        return list(drain(self._reports, seconds))

    def kill(self, worker: int) -> None:
        self._ledger.remove(worker)
        self._children.pop(worker).kill()

    def close(self) -> None:
        for child in self._children.values():
            child.kill()
        while self._children:
            self._children.popitem()[1].end()

    def _notify(self, worker: int, mentioned: list[Publication]) -> None:
        for notice in self._ledger.notices(worker, mentioned):
            self._children[worker].send(notice)
