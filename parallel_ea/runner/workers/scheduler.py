"""Gives the tasks of any number of sources to one pool, and retries, times out and logs them."""

import logging
from collections import deque
from dataclasses import dataclass, field
from typing import Any

from parallel_ea.runner.workers import messages as m
from parallel_ea.runner.workers.pool import Worker, WorkerPool
from parallel_ea.runner.workers.tasks import Setup, Task, TaskResult, TaskSource

TICK_SECONDS = 0.05
log = logging.getLogger("parallel_ea.tasks")


@dataclass(eq=False)
class _Queue:
    source: TaskSource
    running: dict[Task, "_Attempt"] = field(default_factory=dict)
    retries: deque[tuple[Task, int]] = field(default_factory=deque)


@dataclass(eq=False)
class _Attempt:
    queue: _Queue
    task: Task
    number: int
    worker: Worker
    started: float
    stopped: float | None = None


class Scheduler:
    def __init__(self, pool: WorkerPool) -> None:
        self.pool = pool
        self._queues: dict[TaskSource, _Queue] = {}
        self._attempts: dict[Worker, _Attempt] = {}
        self._results: deque[tuple[Task, TaskResult]] = deque()
        self._setting_up: set[Worker] = set()
        self._timed_at = pool.now()

    def add(self, source: TaskSource) -> None:
        self._queues[source] = _Queue(source)

    def remove(self, source: TaskSource) -> None:
        """Its tasks under way end as lost."""
        for attempt in list(self._queues.pop(source).running.values()):
            self._abandon(attempt, "it was no longer needed")

    def ask(self, source: TaskSource, task: Task, content: Any) -> None:
        self.pool.executor.send(self._queues[source].running[task].worker.id, m.Request(content))

    def step(self, seconds: float = TICK_SECONDS) -> None:
        """Start what can be started, and wait up to so long for reports."""
        self._dispatch_all()
        for worker, report in self.pool.poll(seconds):
            self._hear(worker, report)
        if self._results:
            self._dispatch_all()
        while self._results:
            task, result = self._results.popleft()
            task.end(result)
        # Each task is asked, so the more there are, the less often.
        if self.pool.now() - self._timed_at >= TICK_SECONDS * (1 + len(self._attempts) / 250) / 2:
            self._time_out()

    def _dispatch_all(self) -> None:
        for priority in sorted({source.priority for source in self._queues}, reverse=True):
            equals = [queue for queue in self._queues.values() if queue.source.priority == priority]
            # Each gets its share of the workers before any gets more.
            share = -(-self.pool.size // len(equals))
            for queue in equals if len(equals) > 1 else ():
                self._dispatch(queue, max(0, share - len(queue.running)))
            for queue in equals:
                self._dispatch(queue, len(self.pool.idle))

    def _dispatch(self, queue: _Queue, most: int) -> None:
        setups, ready = queue.source.setups, deque[Worker]()
        for worker in list(self.pool.idle.values())[:most]:
            missing = [setup for setup in setups if worker.setups.get(setup.key) is not setup]
            if missing:
                self._set_up(worker, missing[0])
            else:
                ready.append(worker)
        while ready and queue.retries:
            self._start(queue, *queue.retries.popleft(), ready)
        for task in queue.source.tasks(len(ready)) if ready else ():
            self._start(queue, task, 1, ready)

    def _set_up(self, worker: Worker, setup: Setup) -> None:
        if setup.shared is None:
            setup.made = setup.work(self.pool.executor)
            order = m.Order(setup.made, self.pool.beat_seconds, setup.key)
            setup.shared = self.pool.executor.share(order)
        worker.setups[setup.key] = setup
        self._setting_up.add(worker)
        self.pool.give(worker, setup.shared)

    def _start(self, queue: _Queue, task: Task, number: int, ready: deque[Worker]) -> None:
        if (work := task.start()) is not None:
            attempt = _Attempt(queue, task, number, ready.popleft(), self.pool.now())
            queue.running[task] = self._attempts[attempt.worker] = attempt
            self.pool.give(attempt.worker, m.Order(work, self.pool.beat_seconds))

    def _hear(self, worker: Worker, report: m.Report) -> None:
        if worker in self._setting_up and isinstance(report, m.Done | m.Failed | m.Lost):
            self._setting_up.remove(worker)
            if isinstance(report, m.Failed):
                self.pool.retire(worker, report.cause)
        elif attempt := self._attempts.get(worker):
            match report:
                case m.Alive(news) if news is not None:
                    attempt.task.hear(news)
                case m.Done(value):
                    self._end(attempt, "done", value=value)
                case m.Failed(cause):
                    self._end(attempt, "failed", error=cause)
                case m.Lost(cause):
                    again = attempt.number < attempt.task.tries and attempt.stopped is None
                    self._end(attempt, "lost", error=cause, is_retried=again)

    def _time_out(self) -> None:
        self._timed_at = now = self.pool.now()
        for attempt in list(self._attempts.values()):
            if attempt.stopped is None and (request := attempt.task.stop_request()) is not None:
                attempt.stopped = now
                self.pool.executor.send(attempt.worker.id, request)
            if attempt.stopped is not None and now - attempt.stopped >= attempt.task.grace():
                self._abandon(attempt, "it did not answer in time")

    def _abandon(self, attempt: _Attempt, why: str) -> None:
        """If its worker does answer, it is idle again, and the answer is dropped."""
        if attempt.stopped is None:
            self.pool.executor.send(attempt.worker.id, m.Request(stop=True))
        self._end(attempt, "lost", error=why)

    def _end(self, attempt: _Attempt, status: Any, **details: Any) -> None:
        task, queue, seconds = attempt.task, attempt.queue, self.pool.now() - attempt.started
        del queue.running[task], self._attempts[attempt.worker]
        result = TaskResult(status, attempt.worker.node or "", seconds, **details)
        log.debug("%s: %s after %.3f s on %s", task, result.error or status, seconds, result.node)
        if result.is_retried:
            queue.retries.append((task, attempt.number + 1))
        if status == "done" and task.may_end_later():
            self._results.append((task, result))
        else:
            task.end(result)
