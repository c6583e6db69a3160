from typing import Any

import click

from parallel_ea.cli.jobs import address_option, follow, way_back
from parallel_ea.cli.options import given_options, solve_options
from parallel_ea.cli.progress import PlainLines
from parallel_ea.cli.solve import default_folder
from parallel_ea.cli.summary import exit_status, show_result
from parallel_ea.errors import InputError, SolveError
from parallel_ea.runner.options import read_options

EXAMPLES = """\b
The instance is checked here, then sent with this package. The result comes back to --out,
unless that is a URI, which the cluster writes itself. Ctrl-C detaches; the job goes on.
--time counts from the job's start on the cluster.

\b
Examples:
  parallel-ea submit firm --address http://head:8265 --time 5m
  parallel-ea submit firm --address http://head:8265 --config paper --no-wait
  parallel-ea submit firm --address http://head:8265 --budget 100h --out s3://plans/firm
"""


@click.command("submit", epilog=EXAMPLES)
@click.argument("instance")
@address_option
@click.option("--no-wait", is_flag=True, help="Print the job's id and return.")
@solve_options(without=("ray",))
@click.pass_context
def command(
    context: click.Context, instance: str, address: str | None, no_wait: bool, **flags: Any
) -> None:
    """Solve on a Ray cluster, and bring the result back."""
    from parallel_ea.runner.submission.submit import submit

    given = read_options(given_options(flags))
    given.pop("ray", None)  # a config may be meant for `solve` as well
    replaces = bool(given.get("force") or given.get("resume"))
    if replaces:  # otherwise a free folder is chosen at the end, as other jobs may end first
        given.setdefault("out", str(default_folder(instance, given)))
    terminal = PlainLines()
    job = submit(instance, address, listener=terminal, **given)
    terminal.notice(f"Submitted job {job.id}.")
    advice = way_back(job, given.get("out"), replaces)
    if no_wait:
        terminal.notice(advice)
        click.echo(job.id)
        return

    status = follow(job, advice)
    if status.error and not (status.progress and status.progress.runs):
        raise SolveError(f"job {job.id} failed: {status.error}")
    try:
        result = job.fetch(given.get("out") or default_folder(instance, given), force=replaces)
    except (InputError, SolveError) as error:
        raise SolveError(f"{error}\n{advice}") from None
    show_result(result)
    if status.error:
        raise SolveError(f"job {job.id} failed: {status.error}")
    context.exit(exit_status(result))
