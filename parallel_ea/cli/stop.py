import click

from parallel_ea.cli.jobs import address_option, show_status

EXAMPLES = """\b
Example:
  parallel-ea stop pea-1a2b3c4d --address http://head:8265
"""


@click.command("stop", epilog=EXAMPLES)
@click.argument("job_id", metavar="JOB")
@address_option
def command(job_id: str, address: str | None) -> None:
    """End a job on a cluster. Its best plan is kept, for `fetch`."""
    from parallel_ea.submission.cluster_job import ClusterJob

    job = ClusterJob(job_id, address)
    show_status(job, job.stop())
