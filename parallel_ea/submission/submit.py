"""Sending a solve to a cluster."""

import secrets
from collections.abc import Sequence
from typing import Unpack

from parallel_ea.errors import SolveError
from parallel_ea.formats.instance_reader import InstanceSource
from parallel_ea.formats.plan_reader import PlanSource
from parallel_ea.formats.results.locations import open_store
from parallel_ea.formats.results.store import FolderStore
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.options.keywords import SolveKeywords, options_among, takes_options
from parallel_ea.options.sweep import Grid, Scenarios, SweepOptions
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.workers.executor import CODE_VARIABLE
from parallel_ea.runner.workers.ray_versions import RANGE, is_supported
from parallel_ea.submission.cluster_job import ClusterJob
from parallel_ea.submission.dashboard import Dashboard
from parallel_ea.submission.status import MARK, OUT
from parallel_ea.submission.upload import pack, pack_code
from parallel_ea.version import __version__

STOP_SECONDS = 120
"""For a stopped job to store its plan. Ray would kill it after 3."""


@takes_options
def submit(
    instance: InstanceSource,
    address: str | None = None,
    *,
    start: PlanSource | None = None,
    listener: Listener | None = None,
    vary: Grid | None = None,
    front: str | Sequence[str] | None = None,
    plans: int | None = None,
    scenarios: Scenarios | None = None,
    samples: int | None = None,
    **keywords: Unpack[SolveKeywords],
) -> ClusterJob:
    """Check an instance here, start its solve on a cluster, and return without waiting.

    `address` is that of Ray's dashboard; the default is $RAY_API_SERVER_ADDRESS. A URI in `out`
    is written by the cluster, and a folder by the job's `fetch`. With any option of `sweep`, the
    job is a sweep.
    """
    options, asked = options_among(locals()), SweepOptions.of({**locals(), **keywords})
    return submit_job(instance, options, address, listener or Listener(), asked or None)


def submit_job(
    source: InstanceSource,
    options: SolveOptions,
    address: str | None,
    listener: Listener,
    sweep: SweepOptions | None = None,
) -> ClusterJob:
    """A `ray` among the options is left out, since a config may be meant for `solve` as well."""
    dashboard = Dashboard(address)
    out = open_store(options.out) if options.out else None
    archive, origin = pack(source, options, listener, sweep)
    _check_ray_version(dashboard)

    job_id = f"pea-{secrets.token_hex(4)}"
    uri = {OUT: out.path} if out and not isinstance(out, FolderStore) else {}
    code = dashboard.upload(f"{job_id}-code", pack_code())
    dashboard.start_job(
        submission_id=job_id,
        entrypoint=f"exec python -m {__package__}.entry {job_id}",
        runtime_env={
            "working_dir": dashboard.upload(job_id, archive),
            "py_modules": [code],  # so that Ray keeps it for nodes that come late
            "config": {"eager_install": False},
            "env_vars": {"RAY_JOB_STOP_WAIT_TIME_S": str(STOP_SECONDS), CODE_VARIABLE: code},
        },
        metadata={MARK: __version__} | uri,
    )
    force = options.force or options.resume
    job = ClusterJob(job_id, dashboard.address, out=options.out, force=force)
    job._origin = origin
    return job


def _check_ray_version(dashboard: Dashboard) -> None:
    if not is_supported(theirs := str(dashboard.ray_version())):
        raise SolveError(
            f"{dashboard.address} runs Ray {theirs}, and this parallel-ea needs Ray {RANGE}: "
            "install the same parallel-ea on every node, and start Ray from it"
        )
