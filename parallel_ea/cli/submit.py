from typing import Any

import click

from parallel_ea.cli.default_folder import with_default_out
from parallel_ea.cli.jobs import address_option, cause_alone, follow, is_kept_on_head, way_back
from parallel_ea.cli.options import solve_options, typed_options
from parallel_ea.cli.progress import PlainLines
from parallel_ea.cli.summary import exit_status, show_result
from parallel_ea.cli.sweep_summary import show_sweep
from parallel_ea.errors import InputError, SolveError
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.options.sweep import SweepOptions

EXAMPLES = """\b
The instance is checked here, then sent with this package. The result comes back to --out,
unless that is a URI, which the cluster writes itself. Ctrl-C detaches; the job goes on.
On a busy cluster the job waits its turn, and --time starts with its first worker.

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
    submit_and_fetch(context, instance, typed_options(flags), address, no_wait)


def submit_and_fetch(
    context: click.Context,
    instance: str,
    options: SolveOptions,
    address: str | None,
    no_wait: bool,
    sweep: SweepOptions | None = None,
) -> None:
    from parallel_ea.submission.status import require_some_work
    from parallel_ea.submission.submit import submit_job

    kind = "solve" if sweep is None else "sweep"
    options, replaces = options.reading(instance), options.force or options.resume
    if replaces:  # otherwise a free folder is chosen at the end, as other jobs may end first
        options = with_default_out(kind, options, instance)
    terminal = PlainLines()
    job = submit_job(instance, options, address, terminal, sweep)
    terminal.notice(f"Submitted job {job.id}.")
    advice = way_back(job, options.out, replaces)
    if no_wait:
        terminal.notice(advice)
        click.echo(job.id)
        return

    status = follow(job, advice)
    require_some_work(status)
    if is_kept_on_head(status):
        options, replaces = options.changed(out=None), False  # the store may still be down
    try:
        result = job.fetch(with_default_out(kind, options, instance).out, force=replaces)
    except (InputError, SolveError) as error:
        raise SolveError(f"{error}\n{advice}") from None
    show_fetched(result)
    if status.error:
        raise SolveError(f"job {job.id} failed: {cause_alone(status.error)}")
    context.exit(exit_status(result))


def show_fetched(result: Any) -> None:
    from parallel_ea.analysis.sweeps.sweep import Sweep

    (show_sweep if isinstance(result, Sweep) else show_result)(result)
