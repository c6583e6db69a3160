from typing import Any

import click

from parallel_ea.cli.default_folder import with_default_out
from parallel_ea.cli.jobs import address_option, follow, way_back
from parallel_ea.cli.options import solve_options, typed_options
from parallel_ea.cli.progress import PlainLines
from parallel_ea.cli.summary import exit_status, show_result
from parallel_ea.errors import InputError, SolveError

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
    from parallel_ea.submission.submit import submit_job

    options = typed_options(flags)
    replaces = options.force or options.resume
    if replaces:  # otherwise a free folder is chosen at the end, as other jobs may end first
        options = with_default_out("solve", options, instance)
    terminal = PlainLines()
    job = submit_job(instance, options, address, terminal)
    terminal.notice(f"Submitted job {job.id}.")
    advice = way_back(job, options.out, replaces)
    if no_wait:
        terminal.notice(advice)
        click.echo(job.id)
        return

    status = follow(job, advice)
    if status.error and not (status.progress and status.progress.runs):
        raise SolveError(f"job {job.id} failed: {status.error}")
    try:
        result = job.fetch(with_default_out("solve", options, instance).out, force=replaces)
    except (InputError, SolveError) as error:
        raise SolveError(f"{error}\n{advice}") from None
    show_result(result)
    if status.error:
        raise SolveError(f"job {job.id} failed: {status.error}")
    context.exit(exit_status(result))
