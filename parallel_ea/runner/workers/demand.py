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


def is_queued(capacity: Capacity | None) -> bool:
    """Whether the cluster is busy or growing, so that a worker will come in its turn."""
    if capacity is None:
        return False
    return capacity.has_nodes_coming or (capacity.cpus > 0 and capacity.free == 0)


def why_waiting(
    options: SolveOptions, capacity: Capacity | None, waited: float, stalled: float, is_late: bool
) -> str | None:
    """None while that is not worth telling. Raises once the wait is to end.

    Of the seconds `waited`, the last `stalled` were not in a queue. Only those count against the
    default time-out. `is_late` says that the solve's time is over.
    """
    if not is_on_cluster(options):
        why = f"{'Ray' if options.ray else 'Python'} is slow to start on this machine"
    elif capacity is None:
        why = "Ray does not answer"
    elif capacity.has_nodes_coming:
        why = "the cluster's new nodes are on their way"
    else:
        why = "the cluster has no free CPU"
        why += ", or they are still starting" * (capacity.cpus > 0)  # ours count as taken too
    is_given, in_queue = "worker_timeout" in options.given, is_queued(capacity)
    if (waited if is_given else stalled) >= options.worker_timeout:
        raise SolveError(
            f"no worker for {waited:.0f} s: {why}. "
            "If workers need longer to come up, raise --worker-timeout"
        )
    if in_queue and is_late and not is_given and waited >= NOTICE_SECONDS:
        raise SolveError(f"no worker within --time: {why}. A job from `submit` waits its turn")
    return why if waited >= (QUEUE_NOTICE_SECONDS if in_queue else NOTICE_SECONDS) else None
