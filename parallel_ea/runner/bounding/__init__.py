"""The bound as tasks: in pieces on all workers, or whole on one if the firm is small."""

from parallel_ea.exact.bound.effort import most_groups
from parallel_ea.runner.bounding.in_pieces import BoundInPieces
from parallel_ea.runner.bounding.source import Allow, Bounding, OnCandidates
from parallel_ea.runner.bounding.whole import WholeBound
from parallel_ea.runner.job import Job
from parallel_ea.runner.limits import Limits
from parallel_ea.runner.workers.pool import WorkerPool
from parallel_ea.runner.workers.tasks import Setup

__all__ = ["Bounding", "new_bounding"]


def new_bounding(
    job: Job,
    setup: Setup,
    limits: Limits,
    pool: WorkerPool,
    allow: Allow,
    on_candidates: OnCandidates,
) -> Bounding:
    if most_groups(job.instance) == 1:
        return WholeBound(setup, limits, allow, on_candidates)
    return BoundInPieces(setup, limits, allow, on_candidates, job, pool)
