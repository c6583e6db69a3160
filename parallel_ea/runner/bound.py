"""The bound on its own, in the calling process."""

import time as clock
from typing import Any

from parallel_ea.compiled.cache import ensure_compiled, is_compiled
from parallel_ea.exact.prices import Bound
from parallel_ea.runner.job import read_job
from parallel_ea.runner.options import SolveOptions
from parallel_ea.runner.progress import COMPILING, Listener
from parallel_ea.runner.workers.worker import warm_up

LEAST_SECONDS = 0.5
"""Start-up may use up a short limit, and a late bound is better than none."""


def bound(
    instance: Any, *, time: Any = None, weight: Any = None, listener: Listener | None = None
) -> Bound:
    """A score that no plan can beat, as `.value`, and the prices that prove it.

    Without `time`, it does a fixed number of rounds, and gives the same answer each time.
    """
    return run_bound(instance, SolveOptions.of(time=time, weight=weight), listener or Listener())


def run_bound(
    source: Any, options: SolveOptions, listener: Listener, started: float | None = None
) -> Bound:
    started = started or clock.monotonic()
    instance = read_job(source, options, listener).instance
    from parallel_ea.exact import bound as lagrangian

    if not is_compiled():
        listener.notice(COMPILING)
        before = clock.monotonic()
        ensure_compiled(warm_up)
        started += clock.monotonic() - before
    lagrangian.warm_up()  # or its first round would seem slow, and it would plan for few
    seconds = options.time and max(started + options.time - clock.monotonic(), LEAST_SECONDS)
    return lagrangian.compute_bound(instance, seconds=seconds)
