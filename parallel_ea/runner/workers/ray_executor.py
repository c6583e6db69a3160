"""Workers as Ray actors of one CPU each. Those that wait for a CPU are the autoscaler's demand."""

import pickle
import platform
import threading
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any, NamedTuple

import ray
from ray.exceptions import ActorUnavailableError, RayError

from parallel_ea.errors import SolveError
from parallel_ea.runner.workers.executor import NOBODY, Published, T, drain
from parallel_ea.runner.workers.messages import Capacity, Joined, Lost, Message, Report
from parallel_ea.runner.workers.publications import (
    Ledger,
    Notice,
    Publication,
    as_blocks,
    mentions,
    publication,
)
from parallel_ea.runner.workers.ray_session import check_address, ray_session
from parallel_ea.runner.workers.worker import WorkerLoop

CENSUS_SECONDS = 1.0
LISTEN_SECONDS = 30.0


class _Stored(NamedTuple):
    blocks: Any  # a reference into Ray's object store

    def read(self) -> list[Any]:
        return ray.get(self.blocks)


class _Shared(NamedTuple):
    pickled: Any  # bytes, or a reference to them
    mentioned: list[Publication]


class RayWorker:
    """One call at a time waits in `listen`, which leaves a thread for `tell`."""

    def __init__(self) -> None:
        self._reports: SimpleQueue[Report] = SimpleQueue()
        self._reports.put(Joined(_node_name()))
        self._worker = WorkerLoop(self._reports.put)
        self._early: dict[int, tuple[list[Notice], bytes | None]] = {}
        self._told = 0
        self._telling = threading.Lock()
        threading.Thread(target=self._worker.serve, daemon=True).start()

    def tell(self, number: int, notices: list[Notice], pickled: bytes | None) -> None:
        """Ray does not keep the calls to a threaded actor in order."""
        with self._telling:
            self._early[number] = notices, pickled
            while self._told in self._early:
                notices, pickled = self._early.pop(self._told)
                for notice in notices:
                    self._worker.tell(notice)
                if pickled:
                    self._worker.tell(pickle.loads(pickled))
                self._told += 1

    def listen(self) -> list[Report]:
        return list(drain(self._reports, LISTEN_SECONDS))


def _node_name() -> str:
    """Several nodes may share a host name, or an address."""
    node_id = ray.get_runtime_context().get_node_id()
    return f"{platform.node()}/{ray.util.get_node_ip_address()}/{node_id[:6]}"


class RayExecutor:
    """Ray starts, is watched and stops on a thread of its own, so the driver keeps its deadline."""

    def __init__(self, address: str, cpus: int | None = None) -> None:
        check_address(address)
        self._address = address
        self.closing_seconds = 1.5 if address == "local" else 0.3
        self._remote: Any = ray.remote(RayWorker).options(num_cpus=1, max_concurrency=2)
        self._actors: dict[int, Any] = {}
        self._sent: dict[int, int] = {}
        self._ledger = Ledger()
        self._arrivals: SimpleQueue[tuple[int, Future | Capacity | Exception]] = SimpleQueue()
        self._closing = threading.Event()
        self._host = threading.Thread(target=self._host_session, args=(cpus,), daemon=True)
        self._host.start()

    def start_worker(self, worker: int) -> None:
        self._actors[worker], self._sent[worker] = self._remote.remote(), 0
        self._ledger.add(worker)
        self._listen(worker)

    def share(self, message: Message) -> object:
        pickled, mentioned = _pickled(message)
        return _Shared(ray.put(pickled), mentioned)

    def publish(self, value: T) -> Published[T]:
        blocks, inner = as_blocks(value)
        try:
            return publication(_Stored(ray.put(blocks)), inner)
        except RayError as error:
            raise SolveError(f"cannot share data with the workers: {_gist(error)}") from None

    def send(self, worker: int, message: object) -> None:
        pickled, mentioned = message if isinstance(message, _Shared) else _pickled(message)
        notices = self._ledger.notices(worker, mentioned)
        self._actors[worker].tell.remote(self._sent[worker], notices, pickled)
        self._sent[worker] += 1

    def wait(self, seconds: float) -> list[tuple[int, Report]]:
        for worker in self._ledger.overdue():
            self.send(worker, _Shared(None, []))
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
        del self._sent[worker]
        self._ledger.remove(worker)
        ray.kill(self._actors.pop(worker))

    def close(self) -> None:
        self._closing.set()
        # Only a private Ray has processes here to wait for. A cluster ends a lost driver's actors.
        self._host.join(None if self._address == "local" else 3)

    def _listen(self, worker: int) -> None:
        answer = self._actors[worker].listen.remote().future()
        answer.add_done_callback(lambda done: self._arrivals.put((worker, done)))

    def _heard(self, worker: int, answer: Future) -> list[Report]:
        try:
            reports = answer.result()
        except ActorUnavailableError:
            return [Lost("its node does not answer")]
        except RayError as error:
            # Ray's own words are long, and only needed where a worker never got to start.
            return [Lost("its process or node has died" if self._sent[worker] else _gist(error))]
        self._listen(worker)
        return reports

    def _host_session(self, cpus: int | None) -> None:
        """Ray ties the life of its processes to the thread that started them."""
        try:
            with ray_session(self._address, cpus):
                while not self._closing.is_set():
                    capacity = Capacity(int(ray.cluster_resources().get("CPU", 0)))
                    self._arrivals.put((NOBODY, capacity))
                    self._closing.wait(CENSUS_SECONDS)
                for worker in list(self._actors):
                    self.kill(worker)
        except Exception as error:
            self._arrivals.put((NOBODY, error))


def _pickled(message: object) -> _Shared:
    with mentions() as mentioned:
        return _Shared(pickle.dumps(message, 5), mentioned)


def _gist(error: Exception) -> str:
    """Ray's messages open with what happened and close with why, with a traceback between."""
    lines = [line.strip() for line in str(error).strip().splitlines()] or [type(error).__name__]
    return " ".join(dict.fromkeys([lines[0], lines[-1]]))
