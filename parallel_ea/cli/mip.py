from typing import Any

import click

from parallel_ea.cli import printable
from parallel_ea.cli.default_folder import with_default_out
from parallel_ea.cli.options import option, typed_options
from parallel_ea.cli.progress import PlainLines, progress_display
from parallel_ea.cli.summary import exit_status, show_result
from parallel_ea.exact.mip import DEFAULT_SOLVER, SOLVERS
from parallel_ea.options.declaration import SolveOptions

EXAMPLES = """\b
Examples:
  parallel-ea mip small-firm --time 5m --out results/mip
  parallel-ea mip firm --mps firm.mps
"""
VERDICTS = {
    "optimal": "proved its plan optimal",
    "feasible": "found a plan, without proving it optimal",
    "unsolved": "found no plan {when}, so only the pins are booked",
}


@click.command("mip", epilog=EXAMPLES)
@click.argument("instance")
@option("time")
@option("out")
@click.option(
    "--solver",
    type=click.Choice(SOLVERS, case_sensitive=False),
    default=DEFAULT_SOLVER,
    show_default=True,
)
@option("weight")
@click.option("--mps", metavar="FILE", help="Export the model. Without --out, only that is done.")
@option("force")
@click.pass_context
def command(
    context: click.Context, instance: str, solver: str, mps: str | None, **flags: Any
) -> None:
    """Solve the paper's mixed-integer program, the baseline."""
    from parallel_ea.runner.mip import run_mip
    from parallel_ea.runner.session import Environment

    options = typed_options(flags)
    if mps:
        _export(instance, options, mps)
        if not options.out:
            return
    options = with_default_out("mip", options, instance)
    with progress_display() as listener:
        result = run_mip(instance, options, Environment(listener, started=context.obj), solver)
    model = result.summary.mip
    assert model
    size = f" ({_size(model['variables'], model['constraints'])})" if model["variables"] else ""
    when = "before it was interrupted" if result.status == "interrupted" else "in time"
    click.echo(f"The solver {solver} {VERDICTS[model['status']].format(when=when)}{size}")
    show_result(result)
    context.exit(exit_status(result))


def _export(source: str, options: SolveOptions, path: str) -> None:
    from parallel_ea.cgroups import usable_memory
    from parallel_ea.exact.mip.formulation import Formulation
    from parallel_ea.exact.mip.mps import is_our_mps, mps_bytes
    from parallel_ea.formats.origins import origin_of
    from parallel_ea.formats.outputs import Kind, check_free, write_files
    from parallel_ea.formats.results.locations import open_store
    from parallel_ea.formats.table_places import check_no_table
    from parallel_ea.runner.job import read_job

    check_free(store := open_store(path), Kind.of_file("an MPS export", is_our_mps), options.force)
    check_no_table(path)
    instance = read_job(source, options, PlainLines()).instance
    program = Formulation(instance, usable_memory()).program
    write_files(store, [("", mps_bytes(program))], origin_of(instance))
    click.echo(printable(f"Wrote {path} ({_size(program.variables, program.rows)})"))


def _size(variables: int, constraints: int) -> str:
    return f"{variables:,} variables, {constraints:,} constraints"
