import click

from parallel_ea.cli.jobs import address_option

EXAMPLES = """\b
Example:
  parallel-ea delete pea-1a2b3c4d --address http://head:8265
"""


@click.command("delete", epilog=EXAMPLES)
@click.argument("job_id", metavar="JOB")
@address_option
def command(job_id: str, address: str | None) -> None:
    """Delete an ended job and its result from the cluster. Fetch the result first."""
    from parallel_ea.submission.cluster_job import ClusterJob

    ClusterJob(job_id, address).delete()
    click.echo(f"Deleted job {job_id}.")
