"""Sending a solve to a cluster."""

import secrets
from importlib.metadata import version

from parallel_ea import __version__
from parallel_ea.errors import SolveError
from parallel_ea.formats.instance_reader import InstanceSource
from parallel_ea.formats.plan_reader import PlanSource
from parallel_ea.formats.results.locations import Location, open_store
from parallel_ea.formats.results.store import FolderStore
from parallel_ea.options.declaration import EvaluatorName, SearchName, SolveOptions, StrategyName
from parallel_ea.options.keywords import (
    Configs,
    Duration,
    WeightChanges,
    options_among,
    takes_options,
)
from parallel_ea.runner.progress import Listener
from parallel_ea.submission.cluster_job import ClusterJob
from parallel_ea.submission.dashboard import Dashboard
from parallel_ea.submission.status import MARK, OUT
from parallel_ea.submission.upload import pack

STOP_SECONDS = 120
"""For a stopped job to store its plan. Ray would kill it after 3."""


@takes_options
def submit(
    instance: InstanceSource,
    address: str | None = None,
    *,
    out: Location | None = None,
    time: Duration | None = None,
    budget: Duration | None = None,
    run_time: Duration | None = None,
    runs: int | None = None,
    iterations: int | None = None,
    gap: float | str | None = None,
    bound: bool | None = None,
    no_bound: bool | None = None,
    strategy: StrategyName | None = None,
    search: SearchName | None = None,
    evaluator: EvaluatorName | None = None,
    workers: int | None = None,
    seed: int | None = None,
    weight: WeightChanges | None = None,
    weights: WeightChanges | None = None,
    config: Configs | None = None,
    start: PlanSource | None = None,
    keep_idle: bool | None = None,
    resume: bool | None = None,
    force: bool | None = None,
    worker_timeout: Duration | None = None,
    listener: Listener | None = None,
) -> ClusterJob:
    """Check an instance here, start its solve on a cluster, and return without waiting.

    `address` is that of Ray's dashboard; the default is $RAY_API_SERVER_ADDRESS. A URI in `out`
    is written by the cluster, and a folder by the job's `fetch`.
    """
    return submit_job(instance, options_among(locals()), address, listener or Listener())


def submit_job(
    source: InstanceSource, options: SolveOptions, address: str | None, listener: Listener
) -> ClusterJob:
    """A `ray` among the options is left out, since a config may be meant for `solve` as well."""
    dashboard = Dashboard(address)
    out = open_store(options.out) if options.out else None
    archive = pack(source, options, listener)
    _check_ray_version(dashboard)

    job_id = f"pea-{secrets.token_hex(4)}"
    uri = {OUT: out.path} if out and not isinstance(out, FolderStore) else {}
    dashboard.start_job(
        submission_id=job_id,
        entrypoint=f"exec python -m {__package__}.entry {job_id}",
        runtime_env={
            "working_dir": dashboard.upload(job_id, archive),
            "env_vars": {"RAY_JOB_STOP_WAIT_TIME_S": str(STOP_SECONDS)},
        },
        metadata={MARK: __version__} | uri,
    )
    force = options.force or options.resume
    return ClusterJob(job_id, dashboard.address, out=options.out, force=force)


def _check_ray_version(dashboard: Dashboard) -> None:
    theirs, ours = str(dashboard.ray_version()), version("ray")
    if theirs.split(".")[:2] != ours.split(".")[:2]:
        raise SolveError(
            f"{dashboard.address} runs Ray {theirs}, and this parallel-ea needs Ray {ours}: "
            "install the same parallel-ea on every node, and start Ray from it"
        )
