"""The worker pool: workers are started as CPUs appear, watched, and replaced when lost."""

import itertools
import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

from parallel_ea.errors import SolveError
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.limits import Clock
from parallel_ea.runner.progress import COMPILING, Listener
from parallel_ea.runner.workers import messages as m
from parallel_ea.runner.workers.demand import (
    asked_for,
    is_on_cluster,
    is_queued,
    most_workers,
    why_waiting,
)
from parallel_ea.runner.workers.executor import Executor

SILENCE_SECONDS = 8.0
"""A busy worker that says nothing for this long is frozen or cut off."""
SHORTEST_SILENCE = 2.0
"""A short solve cannot wait as long."""
START_SECONDS = 20.0
"""Loading libraries from a cold disk may silence a new worker this much longer."""
CHECK_SECONDS = 0.5
RESTART_SECONDS = 2.0
"""The pause after a worker died before it was ready, as its successor well may."""
TRIES = 3


@dataclass(eq=False)
class Worker:
    id: int
    heard: float
    node: str | None = None  # None while it waits for a CPU
    busy: bool = False
    has_cpu: bool = False  # one was free when it was started
    ready: bool = False  # it has carried out an order
    broken: bool = False  # it cannot be set up, and is kept so that no other is put in its place
    setups: dict[Hashable, object] = field(default_factory=dict)


class WorkerPool:
    """Without `--workers`, there is a worker for each CPU that is free."""

    def __init__(
        self,
        executor: Executor,
        listener: Listener,
        clock: Clock,
        options: SolveOptions,
        lifetime: float,
    ) -> None:
        self.executor, self._listener, self._clock = executor, listener, clock
        self._options = options
        self.idle: dict[int, Worker] = {}
        self.compiling, self.compile_seconds = False, 0.0
        self.most_ready = self._ready = self._false_starts = 0
        self._workers: dict[int, Worker] = {}
        self._ids = itertools.count()
        self._capacity: m.Capacity | None = None
        self.size = 1  # how many workers to plan for
        self.deadline = math.inf  # of the solve, on the clock
        self._trouble = self._fault = ""
        self._patience = min(SILENCE_SECONDS, max(SHORTEST_SILENCE, lifetime / 6))
        self._last_check = self._last_staffed = self._last_queued = self._start_after = clock()

    def now(self) -> float:
        """Stands still while the first worker compiles."""
        return self._clock() - self.compile_seconds

    @property
    def expected(self) -> int:
        """The size that a cluster has been asked for, which it may never reach."""
        is_open = self._capacity and is_on_cluster(self._options)
        return max(self.size, len(self._workers) if is_open else 0)

    @property
    def has_worker(self) -> bool:
        return any(worker.node and not worker.broken for worker in self._workers.values())

    @property
    def beat_seconds(self) -> float:
        """However large the pool, the driver hears at most 200 signs of life a second."""
        return max(0.25, self.size / 200)

    def give(self, worker: Worker, order: object) -> None:
        """To an idle worker. Its last report on the order is `Done`, `Failed` or `Lost`."""
        del self.idle[worker.id]
        worker.busy, worker.heard = True, self._clock()
        self.executor.send(worker.id, order)

    def retire(self, worker: Worker, cause: str) -> None:
        """A worker whose set-up has failed."""
        del self.idle[worker.id]
        worker.broken, self._fault = True, cause
        if all(other.broken for other in self._workers.values()):
            raise SolveError(f"no worker could start: {cause}")
        self._complain(f"A worker on {worker.node} could not start: {cause}")

    def poll(self, seconds: float) -> Iterator[tuple[Worker, m.Report]]:
        """Waits up to so long for reports."""
        before = self._clock()
        reports = self.executor.wait(seconds)
        self.compile_seconds += self._clock() - before if self.compiling else 0
        for number, report in reports:
            if isinstance(report, m.Capacity):
                self._capacity = report
                self._resize()
            elif worker := self._workers.get(number):
                self._hear(worker, report)
                yield worker, report
        if self._clock() - self._last_check > CHECK_SECONDS:
            yield from self._check_health()

    def _hear(self, worker: Worker, report: m.Report) -> None:
        worker.heard = self._clock()
        match report:
            case m.Lost(cause):
                self._lose(worker, cause)
            case m.Joined(node):
                worker.node = node
            case m.Compiling() if not self.most_ready and not self.compiling:
                self.compiling = True
                self._listener.notice(COMPILING)
            case m.Done() if not worker.ready:
                worker.ready, self._ready = True, self._ready + 1
                self.most_ready = max(self.most_ready, self._ready)
                self.compiling, self._false_starts = False, 0
        if isinstance(report, m.Joined | m.Done | m.Failed):
            worker.busy, self.idle[worker.id] = False, worker

    def _lose(self, worker: Worker, cause: str) -> None:
        self._remove(worker)
        if not worker.ready:
            self._false_starts += 1
            self._start_after = self._clock() + RESTART_SECONDS
            if self._false_starts >= TRIES * self.size and not self._ready:
                raise SolveError(f"no worker could start: {cause}")
        self._complain(f"Lost a worker{f' on {worker.node}' if worker.node else ''}: {cause}")
        self._resize()

    def _remove(self, worker: Worker) -> None:
        del self._workers[worker.id]
        self._ready -= worker.ready
        self.idle.pop(worker.id, None)
        self.executor.kill(worker.id)

    def _complain(self, trouble: str) -> None:
        if trouble != self._trouble:  # the workers of one node share their fate
            self._trouble = trouble
            self._listener.notice(trouble)

    def _resize(self) -> None:
        if self._capacity is None:
            return
        cpus, free, _ = self._capacity
        waiting = [worker for worker in self._workers.values() if not worker.node]
        joined, since = len(self._workers) - len(waiting), self._clock() - START_SECONDS
        # A worker takes its CPU a few seconds before it joins.
        starting = sum(worker.has_cpu and worker.heard > since for worker in waiting)
        usable = cpus if free is None else min(cpus, joined + max(free, starting))
        self.size = max(1, int(min(usable, most_workers(self._options, cpus))))
        if self._clock() < self._start_after:
            return
        missing = max(self.size, asked_for(self._options, cpus)) - len(self._workers)
        for number in itertools.islice(self._ids, max(0, missing)):
            self.executor.start_worker(number)
            self._workers[number] = worker = Worker(number, self._clock())
            waiting.append(worker)
        for worker in waiting[: max(0, usable - joined)]:
            if not worker.has_cpu:
                worker.has_cpu, worker.heard = True, self._clock()
        # One that waited may have got a CPU just now, unless the cluster has none for it.
        if missing < 0 and (free is None or len(self._workers) > cpus):
            for worker in waiting[missing:]:
                self._remove(worker)

    def _check_health(self) -> Iterator[tuple[Worker, m.Report]]:
        now, workers = self._clock(), list(self._workers.values())
        # While the driver was reading, or suspended, it could hear nobody.
        was_deaf = now - self._last_check > CHECK_SECONDS + self._patience / 2
        self._last_check = now
        for worker in workers if was_deaf else ():
            worker.heard = now
        since = now - self._patience - 2 * self.beat_seconds
        silent = [w for w in workers if w.busy and w.heard < since - START_SECONDS * (not w.ready)]
        for worker in silent:
            report = m.Lost(f"it was silent for {now - worker.heard:.0f} s")
            self._hear(worker, report)
            yield worker, report
        if silent:  # in case they were only slow, their successors get longer
            self._patience = min(1.5 * self._patience, 10 * SILENCE_SECONDS)
        self._resize()
        if was_deaf or self.has_worker:
            self._last_staffed = now
        if is_queued(self._capacity):
            self._last_queued = now
        waited = now - self._last_staffed
        stalled = min(waited, now - self._last_queued)
        if waited > START_SECONDS and any(worker.broken for worker in workers):
            raise SolveError(f"no worker could start: {self._fault}")  # they hold the CPUs
        is_late = self.now() > self.deadline
        if why := why_waiting(self._options, self._capacity, waited, stalled, is_late):
            self._complain(f"Waiting for workers: {why}.")
