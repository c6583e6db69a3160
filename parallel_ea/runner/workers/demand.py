"""How many workers to ask for, and how long to wait for the first."""

import math

from parallel_ea.errors import SolveError
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.workers.messages import Capacity

WORTH_A_WORKER = 600.0
"""Seconds of a budget. A new node takes minutes to come and to compile."""
MOST_ASKED_AHEAD = 256
"""Beyond the cluster's CPUs."""
NOTICE_SECONDS, QUEUE_NOTICE_SECONDS = 15.0, 5.0


def is_on_cluster(options: SolveOptions) -> bool:
    return options.ray not in (None, "local")


def most_workers(options: SolveOptions, cpus: int) -> float:
    share = max(1, math.floor(options.share * cpus + 1e-9)) if options.share else math.inf
    return min(options.workers or math.inf, share)


def asked_for(options: SolveOptions, cpus: int) -> int:
    """Whether or not CPUs are free. Those that must wait are an autoscaler's demand."""
    if options.workers or options.share:
        return int(min(options.workers or 1, most_workers(options, cpus)))
    work = options.budget or (options.runs or 0) * (options.run_time or 0)
    each = max(min(WORTH_A_WORKER, options.time or math.inf), options.run_time or 0)
    needed = min(math.ceil(work / each), options.runs or math.inf, cpus + MOST_ASKED_AHEAD)
    return max(1, int(needed)) if is_on_cluster(options) else 1


def why_waiting(
    options: SolveOptions, capacity: Capacity | None, waited: float, is_late: bool
) -> str | None:
    """None while that is not worth telling. Raises once the wait is to end.

    `is_late` says that the solve's time is over.
    """
    is_queued = False
    if not is_on_cluster(options):
        why = f"{'Ray' if options.ray else 'Python'} is slow to start on this machine"
    elif capacity is None:
        why = "Ray does not answer"
    elif capacity.has_nodes_coming:
        why, is_queued = "the cluster's new nodes are on their way", True
    else:
        why, is_queued = "the cluster has no free CPU", capacity.cpus > 0 and capacity.free == 0
        why += ", or they are still starting" * (capacity.cpus > 0)  # ours count as taken too
    has_timeout = not is_queued or "worker_timeout" in options.given
    if has_timeout and waited >= options.worker_timeout:
        raise SolveError(
            f"no worker for {waited:.0f} s: {why}. "
            "If workers need longer to come up, raise --worker-timeout"
        )
    if is_queued and is_late and not has_timeout and waited >= NOTICE_SECONDS:
        raise SolveError(f"no worker within --time: {why}. A job from `submit` waits its turn")
    return why if waited >= (QUEUE_NOTICE_SECONDS if is_queued else NOTICE_SECONDS) else None
