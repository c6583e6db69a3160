"""The bound on its own, in the calling process."""

import time as clock
from typing import Any

from parallel_ea.compiled.cache import ensure_compiled, is_compiled
from parallel_ea.exact.prices import Bound
from parallel_ea.runner.job import read_job
from parallel_ea.runner.options import SolveOptions
from parallel_ea.runner.progress import COMPILING, Listener
from parallel_ea.runner.worker import warm_up

LEAST_SECONDS = 1.0
"""Loading the compiled code takes a part of this, and any prices at all give a bound."""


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
    from parallel_ea.exact.bound import compute_bound

    spent = clock.monotonic() - started
    if not is_compiled():
        listener.notice(COMPILING)
        ensure_compiled(warm_up)
    seconds = options.time and max(options.time - spent, min(options.time, LEAST_SECONDS))
    return compute_bound(instance, seconds=seconds)
