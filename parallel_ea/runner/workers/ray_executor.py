"""Workers as Ray actors of one CPU each. Those that wait for a CPU are the autoscaler's demand."""

import threading
from concurrent.futures import Future
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Any

import ray
from ray.exceptions import ActorUnavailableError, RayError

from parallel_ea.errors import SolveError
from parallel_ea.runner.workers.executor import NOBODY, Published, T, drain
from parallel_ea.runner.workers.messages import (
    Capacity,
    Done,
    Failed,
    Joined,
    Lost,
    Message,
    Report,
)
from parallel_ea.runner.workers.publications import (
    Ledger,
    Outgoing,
    as_blocks,
    outgoing,
    publication,
)
from parallel_ea.runner.workers.ray_internals import free_cpus, has_nodes_coming
from parallel_ea.runner.workers.ray_session import check_address, ray_session, worker_settings
from parallel_ea.runner.workers.ray_worker import THREADS, RayWorker, StoredBlocks, decoded, encoded

CENSUS_SECONDS = 1.0


@dataclass
class _Actor:
    handle: Any
    sent: int = 0
    awaited: int = 1  # answers to orders, and at first `Joined`. While any is, one call listens
    is_lost: bool = False


class RayExecutor:
    """Ray starts, is watched and stops on a thread of its own, so the driver keeps its deadline."""

    def __init__(self, address: str, cpus: int | None = None) -> None:
        check_address(address)
        self._address = address
        self.closing_seconds = 1.5 if address == "local" else 0.3
        self._remote: Any = ray.remote(RayWorker).options(
            num_cpus=1, max_concurrency=THREADS, enable_task_events=False, **worker_settings()
        )
        self._actors: dict[int, _Actor] = {}
        self._ledger = Ledger()
        self._arrivals: SimpleQueue[tuple[int, Future | Capacity | Exception]] = SimpleQueue()
        self._closing = threading.Event()
        self._host = threading.Thread(target=self._host_session, args=(cpus,), daemon=True)
        self._host.start()

    def start_worker(self, worker: int) -> None:
        handle = self._remote.remote()
        self._actors[worker] = _Actor(handle)
        self._ledger.add(worker)
        self._await(worker, handle.live.remote())
        self._await(worker, handle.listen.remote())

    def share(self, message: Message) -> object:
        shared = outgoing(message, encoded)
        return shared._replace(content=ray.put(shared.content))

    def publish(self, value: T) -> Published[T]:
        blocks, inner = as_blocks(value)
        try:
            return publication(StoredBlocks(ray.put(blocks)), inner)
        except RayError as error:
            raise SolveError(f"cannot share data with the workers: {_gist(error)}") from None

    def send(self, worker: int, message: object) -> None:
        actor = self._actors[worker]
        shared = outgoing(message, encoded)
        notices = self._ledger.notices(worker, shared.mentioned)
        arguments = b"%d" % actor.sent, shared.content, *notices
        if shared.is_order and not actor.awaited:
            self._await(worker, actor.handle.ask.remote(*arguments))
        else:
            actor.handle.tell.remote(*arguments)
        actor.sent += 1
        actor.awaited += shared.is_order

    def wait(self, seconds: float) -> list[tuple[int, Report]]:
        for worker in self._ledger.overdue():
            self.send(worker, Outgoing(b"", [], is_order=False))
        reports: list[tuple[int, Report]] = []
        for worker, arrival in drain(self._arrivals, seconds):
            if isinstance(arrival, Exception):
                raise SolveError(f"cannot use Ray ({self._address}): {_gist(arrival)}")
            if isinstance(arrival, Capacity):
                reports.append((worker, arrival))
            elif worker in self._actors:
                reports += [(worker, report) for report in self._heard(worker, arrival)]
        return reports

    def kill(self, worker: int) -> None:
        self._ledger.remove(worker)
        ray.kill(self._actors.pop(worker).handle)

    def close(self) -> None:
        self._closing.set()
        # Only a private Ray has processes here to wait for. A cluster ends a lost driver's actors.
        self._host.join(None if self._address == "local" else 3)

    def _await(self, worker: int, answer: Any) -> None:
        answer.future().add_done_callback(lambda done: self._arrivals.put((worker, done)))

    def _heard(self, worker: int, answer: Future) -> list[Report]:
        actor = self._actors[worker]
        if actor.is_lost:  # each of its calls fails
            return []
        try:
            reports = decoded(answer.result())
        except RayError as error:
            actor.is_lost = True
            if isinstance(error, ActorUnavailableError):
                return [Lost("its node does not answer")]
            # Ray's own words are long, and only needed where a worker never got to start.
            return [Lost("its process or node has died" if actor.sent else _gist(error))]
        actor.awaited -= sum(isinstance(report, Joined | Done | Failed) for report in reports)
        if actor.awaited:
            self._await(worker, actor.handle.listen.remote())
        return reports

    def _census(self) -> Capacity:
        cpus = int(ray.cluster_resources().get("CPU", 0))
        if self._address == "local":
            return Capacity(cpus)
        is_waiting = not any(actor.sent for actor in list(self._actors.values()))
        return Capacity(cpus, free_cpus(), is_waiting and has_nodes_coming())

    def _host_session(self, cpus: int | None) -> None:
        """Ray ties the life of its processes to the thread that started them."""
        try:
            with ray_session(self._address, cpus):
                while not self._closing.is_set():
                    self._arrivals.put((NOBODY, self._census()))
                    self._closing.wait(CENSUS_SECONDS)
                for worker in list(self._actors):
                    self.kill(worker)
        except Exception as error:
            self._arrivals.put((NOBODY, error))


def _gist(error: Exception) -> str:
    """Ray's messages open with what happened and close with why, with a traceback between."""
    lines = [line.strip() for line in str(error).strip().splitlines()] or [type(error).__name__]
    return " ".join(dict.fromkeys([lines[0], lines[-1]]))
