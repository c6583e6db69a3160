"""The bound on its own."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from parallel_ea.errors import SolveError
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.options.keywords import Duration, WeightChanges, options_among, takes_options
from parallel_ea.runner.limits import Limits
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.session import Environment, Session

if TYPE_CHECKING:
    from parallel_ea.exact.prices import Bound
    from parallel_ea.formats.instance_reader import InstanceSource


@takes_options
def bound(
    instance: InstanceSource,
    *,
    time: Duration | None = None,
    weight: WeightChanges | None = None,
    workers: int | None = None,
    ray: str | None = None,
    listener: Listener | None = None,
) -> Bound:
    """A score that no plan for the instance can beat, as `.value`, and the prices that prove it.

    Without `time`, it does a fixed number of rounds, and gives the same answer on any workers.
    """
    return run_bound(instance, options_among(locals()), Environment(listener))


def run_bound(source: InstanceSource, options: SolveOptions, environment: Environment) -> Bound:
    options = options.changed(iterations=1)  # counted work has no default time limit
    with Session(options, environment) as session:
        session.start_local_workers()
        from parallel_ea.runner.bounding import new_bounding
        from parallel_ea.runner.bounding.allowance import LEAST_SECONDS, Allowance
        from parallel_ea.runner.job import read_job

        job, limits = read_job(source, options, session.listener), Limits(options, session.now)

        def allow() -> Allowance:
            seconds = max(limits.time.left(), LEAST_SECONDS)  # a late bound is better than none
            return Allowance(seconds if math.isfinite(seconds) else None, math.inf)

        pool = session.scheduler.pool
        bounding = new_bounding(job.instance, job.setup(), limits, pool, allow, lambda *_: None)
        session.scheduler.add(bounding)
        while not bounding.has_ended:
            session.scheduler.step()
    if not bounding.bound:
        raise SolveError(f"the bound failed: {bounding.error}")
    return bounding.bound
