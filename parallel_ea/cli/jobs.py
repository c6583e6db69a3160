"""What the commands for jobs on a cluster share."""

from __future__ import annotations

import shlex
from typing import TYPE_CHECKING

import click

from parallel_ea.cli import printable
from parallel_ea.cli.progress import clock, describe, progress_display
from parallel_ea.errors import KEPT_IN, SolveError
from parallel_ea.formats.findings import counted
from parallel_ea.formats.results.locations import is_uri

if TYPE_CHECKING:
    from parallel_ea.submission.cluster_job import ClusterJob
    from parallel_ea.submission.status import JobStatus

address_option = click.option(
    "--address",
    metavar="URL",
    help="Ray's dashboard, such as http://head:8265. Default: $RAY_API_SERVER_ADDRESS.",
)


def command_for(verb: str, job: ClusterJob, *flags: str) -> str:
    return shlex.join(["parallel-ea", verb, job.id, "--address", job.address, *flags])


def way_back(job: ClusterJob, out: str | None, force: bool) -> str:
    place = ["--out", "URI" if is_uri(out) else out] if out else []  # a URI may hold keys
    flags = ["--wait", *place, *(["--force"] if force else [])]
    return f"To come back: {command_for('fetch', job, *flags)}"


def follow(job: ClusterJob, advice: str) -> JobStatus:
    try:
        with progress_display() as listener:
            return job.wait(listener)
    except KeyboardInterrupt:
        lines = "", "Detached: the job goes on.", advice, f"To end it: {command_for('stop', job)}"
        click.echo(printable("\n".join(lines)), err=True)
        raise click.exceptions.Exit(130) from None
    except SolveError as error:
        raise SolveError(f"{error}. The job may well go on.\n{advice}") from None


def status_line(status: JobStatus) -> str:
    state = "waiting" if status.waiting else status.state
    line = f"{status.id}  {status.submitted:%Y-%m-%d %H:%M}  {state:<8}"
    if not (progress := status.progress or status.sweep):
        return line.rstrip()
    parts = [line, clock(progress.seconds)]
    if not status.ended:
        parts.append(f"{progress.share:.0%}")
    if progress.workers and not status.ended:
        parts.append(counted(progress.workers, "worker"))
    if status.progress and status.progress.runs:  # whatever it did last, its figures say more
        progress = status.progress._replace(phase="searching")
    return "  ".join([*parts, describe(progress)])


def is_kept_on_head(status: JobStatus) -> bool:
    """Whether its store did not take the result."""
    return bool(status.uri) and KEPT_IN in (status.error or "")


def cause_alone(error: str) -> str:
    """Without the folder on the head, which only `fetch` can reach."""
    return error.partition(KEPT_IN)[0].strip()


def show_status(job: ClusterJob, status: JobStatus) -> None:
    progress = status.progress or status.sweep
    is_idle = not status.ended and not (progress and progress.workers)
    notices = [t for t in status.notices.values() if is_idle or not t.startswith("Waiting for")]
    lines = [status_line(status), *(f"  {text}" for text in notices[-5:])]
    if status.error:
        lines.append(f"It failed: {cause_alone(status.error)}")
    if status.uri and not is_kept_on_head(status):
        lines.append(f"The result is in {status.uri}")
    elif progress:
        lines.append(f"To get the result: {command_for('fetch', job)}")
    click.echo(printable("\n".join(lines)))
