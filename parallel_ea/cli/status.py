import json
from dataclasses import asdict

import click

from parallel_ea.cli import printable
from parallel_ea.cli.jobs import address_option, show_status, status_line

EXAMPLES = """\b
Examples:
  parallel-ea status --address http://head:8265
  parallel-ea status pea-1a2b3c4d --address http://head:8265 --json
"""


@click.command("status", epilog=EXAMPLES)
@click.argument("job_id", metavar="[JOB]", required=False)
@address_option
@click.option("--json", "as_json", is_flag=True, help="One JSON object a line for each job.")
def command(job_id: str | None, address: str | None, as_json: bool) -> None:
    """Show the status of a job on a cluster, or list all jobs."""
    from parallel_ea.submission.cluster_job import ClusterJob, cluster_jobs

    job = None if job_id is None else ClusterJob(job_id, address)
    statuses = [job.status()] if job else cluster_jobs(address)
    if as_json:
        for status in statuses:
            progress = status.progress and status.progress._asdict()
            sweep = status.sweep and status.sweep._asdict()
            click.echo(
                json.dumps(asdict(status) | {"progress": progress, "sweep": sweep}, default=str)
            )
    elif job:
        show_status(job, *statuses)
    else:
        click.echo(printable("\n".join(map(status_line, statuses))) or "No jobs.")
