"""Sending a solve to a cluster."""

import secrets
from importlib.metadata import version
from typing import Any

from parallel_ea import __version__
from parallel_ea.errors import InputError, SolveError
from parallel_ea.formats.results.locations import open_store
from parallel_ea.formats.results.store import FolderStore
from parallel_ea.runner.options import read_options
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.submission.cluster_job import ClusterJob
from parallel_ea.runner.submission.dashboard import Dashboard
from parallel_ea.runner.submission.status import MARK, OUT
from parallel_ea.runner.submission.upload import pack

STOP_SECONDS = 120
"""For a stopped job to store its plan. Ray would kill it after 3."""


def submit(
    instance: Any, address: str | None = None, *, listener: Listener | None = None, **options: Any
) -> ClusterJob:
    """Check an instance here, start its solve on a cluster, and return without waiting.

    The options are those of `solve`. A URI in `out` is written by the cluster, and a folder by
    the job's `fetch`.
    """
    dashboard = Dashboard(address)
    if options.get("ray"):
        raise InputError("a submitted solve runs on the cluster at --address: leave out --ray")
    given = read_options(options)
    out = open_store(given["out"]) if "out" in given else None
    archive = pack(instance, given, out, listener or Listener())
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
    force = bool(given.get("force") or given.get("resume"))
    return ClusterJob(job_id, dashboard.address, out=given.get("out"), force=force)


def _check_ray_version(dashboard: Dashboard) -> None:
    theirs, ours = str(dashboard.ray_version()), version("ray")
    if theirs.split(".")[:2] != ours.split(".")[:2]:
        raise SolveError(
            f"{dashboard.address} runs Ray {theirs}, and this parallel-ea needs Ray {ours}: "
            "install the same parallel-ea on every node, and start Ray from it"
        )
