"""A solve from start to end. Nothing heavy is imported before the workers have been started."""

from __future__ import annotations

import signal
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any, Protocol

from parallel_ea.runner.options import SolveOptions
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.records.budget import Budget
from parallel_ea.runner.signals import caught_signals
from parallel_ea.runner.workers.crew import Crew
from parallel_ea.runner.workers.executor import Executor
from parallel_ea.runner.workers.local_executor import LocalExecutor

if TYPE_CHECKING:
    from parallel_ea.formats.results.folder import ResultFolder
    from parallel_ea.formats.results.result import Result
    from parallel_ea.runner.job import Job
    from parallel_ea.runner.records.resume import Past


class StopFlag(Protocol):
    """Such as an `Event` of `threading` or `multiprocessing`."""

    def is_set(self) -> bool: ...


def solve(
    instance: Any, *, listener: Listener | None = None, stop: StopFlag | None = None, **options: Any
) -> Result:
    """Search for the best plan for an instance, or for anything that `read_instance` takes.

    The options are the command line's, by the same names: `time="30s"`, `out="results/firm"`,
    `workers=4`, `weight={"overtime": 7}`, `config="paper"`. Without `out`, nothing is written.
    Ctrl-C, a notebook's interrupt or setting `stop` returns the best plan so far, as interrupted.
    """
    return solve_job(reader_of(instance), options, listener, stop)


def solve_job(
    read_job: Callable[[SolveOptions, Listener], Job],
    given: Mapping[str, Any],
    listener: Listener | None,
    stop: StopFlag | None,
) -> Result:
    result = run_solve(read_job, given, listener=listener, stop=stop)
    if result.summary["ended_by"] == "SIGTERM":  # the plan is safe, and the process was to end
        signal.raise_signal(signal.SIGTERM)
    return result


def reader_of(instance: Any) -> Callable[[SolveOptions, Listener], Job]:
    def read(options: SolveOptions, listener: Listener) -> Job:
        from parallel_ea.runner.job import read_job

        return read_job(instance, options, listener)

    return read


def run_solve(
    read_job: Callable[[SolveOptions, Listener], Job],
    given: Mapping[str, Any],
    *,
    listener: Listener | None = None,
    stop: StopFlag | None = None,
    started: float | None = None,
    executor: Executor | None = None,
) -> Result:
    """`started` is the `time.monotonic()` from which the time limit counts."""
    started, listener = started or time.monotonic(), listener or Listener()
    options = SolveOptions.of(**given)
    with ExitStack() as stack:
        # Idle workers load Numba while the input is read. Ray waits until the input is good.
        crew = None if options.ray else _hire(stack, options, listener, executor)
        folder, past = _open_folder(stack, options, given, listener)
        options = past.options if past else options
        job = read_job(options, listener)
        job = past.continued(job) if past else job
        signals = stack.enter_context(caught_signals())
        crew = crew or _hire(stack, options, listener, executor)

        def interrupt() -> str | None:
            return signals[0] if signals else "stop" if stop and stop.is_set() else None

        from parallel_ea.runner.session import run_session

        budget = Budget(options, started)
        return run_session(job, options, crew, folder, past, listener, budget, interrupt)


def _hire(
    stack: ExitStack, options: SolveOptions, listener: Listener, executor: Executor | None
) -> Crew:
    if options.ray:
        from parallel_ea.runner.workers.ray_executor import RayExecutor

        executor = RayExecutor(options.ray, options.workers)
    executor = executor or LocalExecutor(options.workers)
    stack.callback(executor.close)
    crew = Crew(executor, listener, options)
    crew.attend(0)
    return crew


def _open_folder(
    stack: ExitStack, options: SolveOptions, given: Mapping[str, Any], listener: Listener
) -> tuple[ResultFolder, Past | None]:
    from parallel_ea.formats.results.folder import ResultFolder, check_free, holds_result
    from parallel_ea.formats.results.locations import open_store
    from parallel_ea.formats.results.store import MemoryStore
    from parallel_ea.runner.records.resume import Past

    store = open_store(options.out) if options.out else MemoryStore()
    folder = stack.enter_context(ResultFolder(store))
    if options.resume and holds_result(store):
        return folder, Past(folder, given)
    check_free(store, options.force)
    if options.resume:
        listener.notice(f"{store.path} holds no result yet, so this solve begins afresh.")
    return folder, None
