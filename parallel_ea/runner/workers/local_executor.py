"""Workers as child processes of this one."""

import platform
from queue import SimpleQueue

from parallel_ea.errors import SolveError
from parallel_ea.processes import ChildProcess, Exited, serialised
from parallel_ea.runner.workers.cpus import usable_cpus
from parallel_ea.runner.workers.executor import NOBODY, drain
from parallel_ea.runner.workers.messages import Capacity, Joined, Lost, Message, Report

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class LocalExecutor:
    closing_seconds = 0.0

    def __init__(self, cpus: int | None = None) -> None:
        self._children: dict[int, ChildProcess] = {}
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

    def share(self, message: Message) -> bytes:
        return serialised(message)

    def send(self, worker: int, message: object) -> None:
        self._children[worker].send(message)

    def wait(self, seconds: float) -> list[tuple[int, Report]]:
        return list(drain(self._reports, seconds))

    def kill(self, worker: int) -> None:
        self._children.pop(worker).kill()

    def close(self) -> None:
        for child in self._children.values():
            child.kill()
        while self._children:
            self._children.popitem()[1].end()
