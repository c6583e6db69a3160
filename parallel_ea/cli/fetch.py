import click

from parallel_ea.cli.jobs import address_option, cause_alone, follow, way_back
from parallel_ea.cli.progress import PlainLines
from parallel_ea.cli.submit import show_fetched

EXAMPLES = """\b
While the job runs, this gives its best plan so far, and a later fetch replaces that copy.

\b
Examples:
  parallel-ea fetch pea-1a2b3c4d --address http://head:8265
  parallel-ea fetch pea-1a2b3c4d --address http://head:8265 --wait --out results/firm
"""


@click.command("fetch", epilog=EXAMPLES)
@click.argument("job_id", metavar="JOB")
@address_option
@click.option("--out", metavar="DIR", help="The result folder, or a URI. Default: results/JOB.")
@click.option("--wait", is_flag=True, help="Follow the job to its end first.")
@click.option("--force", is_flag=True, help="Overwrite the result in --out.")
def command(job_id: str, address: str | None, out: str | None, wait: bool, force: bool) -> None:
    """Bring a job's result from the cluster."""
    from parallel_ea.submission.cluster_job import ClusterJob

    job, out = ClusterJob(job_id, address), out or f"results/{job_id}"
    status = job.status()
    if wait:
        status = follow(job, way_back(job, out, force))
    show_fetched(job.fetch(out, force=force))
    if not status.ended:
        click.echo("The job is still running: fetch again later, or add --wait")
    if status.error:
        PlainLines().notice(f"The job failed: {cause_alone(status.error)}")
