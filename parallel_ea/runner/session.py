"""What every command that computes has around it: a clock, workers and signals."""

import signal
import threading
import time
from collections.abc import Callable
from concurrent import futures
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

from parallel_ea.errors import SolveError
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.limits import Clock, time_limit
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.workers.executor import Executor
from parallel_ea.runner.workers.local_executor import LocalExecutor
from parallel_ea.runner.workers.pool import WorkerPool
from parallel_ea.runner.workers.scheduler import Scheduler


class StopFlag(Protocol):
    """Such as an `Event` of `threading` or `multiprocessing`."""

    def is_set(self) -> bool: ...


@dataclass(frozen=True)
class Environment:
    """All that a command gets from outside, apart from its input and options."""

    listener: Listener | None = None
    stop: StopFlag | None = None
    started: float | None = None  # on the clock; None: now
    # If given, time starts with the first worker. It is told whether the solve still waits for one.
    on_queue: Callable[[bool], None] | None = field(default=None, kw_only=True)
    # Tests and simulations replace these.
    clock: Clock = time.monotonic
    cpu_clock: Clock = time.thread_time
    executor: Executor | None = None
    new_thread: Callable[[], futures.Executor] = field(
        default=lambda: futures.ThreadPoolExecutor(1)
    )


class Session(ExitStack):
    """Whatever it starts has ended when its `with` block ends."""

    def __init__(self, options: SolveOptions, environment: Environment) -> None:
        super().__init__()
        self.environment, self._options = environment, options
        self.listener = environment.listener or Listener()
        self._started = environment.clock() if environment.started is None else environment.started
        self._pool: WorkerPool | None = None
        self._signals: list[str] = []

    def now(self) -> float:
        """Seconds since the command began, without the one-off compilation."""
        compiled = self._pool.compile_seconds if self._pool else 0.0
        return self.environment.clock() - compiled - self._started

    def wait_for_turn(self, waited: float) -> None:
        """In a queue, until there is a worker. No limit counts that, nor the seconds `waited`."""
        self._started += waited
        pool, tell = self.scheduler.pool, self.environment.on_queue
        if not tell:
            pool.deadline = pool.now() + time_limit(self._options) - self.now()
            return
        tell(True)
        while not (pool.has_worker or self.interrupt()):
            self.scheduler.step()
        tell(False)
        self._started += self.now()
        if not pool.has_worker:
            raise SolveError("it was stopped while it waited for a worker")

    def start_local_workers(self) -> None:
        """So that they load Numba while the input is read. Ray waits until the input is good."""
        if not self._options.ray:
            self.scheduler.step(0)

    @cached_property
    def scheduler(self) -> Scheduler:
        options, clock = self._options, self.environment.clock
        executor = self.environment.executor or _executor(options)
        self.callback(executor.close)
        self._pool = WorkerPool(executor, self.listener, clock, options, time_limit(options))
        return Scheduler(self._pool)

    def catch_signals(self) -> None:
        """Ctrl-C and SIGTERM become requests to stop. Only the main thread gets signals."""
        on_main = threading.current_thread() is threading.main_thread()
        for number in (signal.SIGINT, signal.SIGTERM) if on_main else ():
            before = signal.signal(
                number, lambda got, _: self._signals.append(signal.Signals(got).name)
            )
            self.callback(signal.signal, number, signal.SIG_DFL if before is None else before)

    def interrupt(self) -> str | None:
        stop = self.environment.stop
        return self._signals[0] if self._signals else "stop" if stop and stop.is_set() else None


def pass_on_sigterm(ended_by: str | None) -> None:
    """For a caller in Python: the plan is safe by now, and the process was meant to end."""
    if ended_by == "SIGTERM":
        signal.raise_signal(signal.SIGTERM)


def _executor(options: SolveOptions) -> Executor:
    if not options.ray:
        return LocalExecutor(options.workers)
    from parallel_ea.runner.workers.ray_executor import RayExecutor

    return RayExecutor(options.ray, options.workers)
