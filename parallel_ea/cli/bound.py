import json
from typing import Any

import click

from parallel_ea.cli.options import option, typed_options
from parallel_ea.cli.progress import PlainLines
from parallel_ea.errors import SolveError
from parallel_ea.formats.points import points_text

EXAMPLES = """\b
Examples:
  parallel-ea bound example
  parallel-ea bound firm --time 20s --json
"""


@click.command("bound", epilog=EXAMPLES)
@click.argument("instance")
@click.option(
    "--time", metavar="T", help="Take up to this long. Default: a fixed number of rounds."
)
@option("weight")
@option("workers")
@option("ray")
@click.option(
    "--keep-idle/--no-keep-idle",
    default=None,
    help="Also cover plans that have bookings without hours, as those of `mip` may. "
    "The default for a result that allowed them.",
)
@click.option("--json", "as_json", is_flag=True, help="Print bound, rounds and seconds as JSON.")
@click.pass_context
def command(context: click.Context, instance: str, as_json: bool, **flags: Any) -> None:
    """Prove a score that no plan can beat."""
    from parallel_ea.runner.bound import run_bound
    from parallel_ea.runner.session import Environment

    environment = Environment(PlainLines(), started=context.obj)
    bound = run_bound(instance, typed_options(flags), environment)
    if bound.value is None:
        raise SolveError("--time was over before the first bound was proven: allow more")
    if as_json:
        facts = {"bound": bound.value, "rounds": bound.rounds, "seconds": round(bound.seconds, 3)}
        click.echo(json.dumps(facts | {"keep_idle": bound.keeps_idle}))
    else:
        effort = f"{bound.rounds:,} rounds in {bound.seconds:.1f} s"
        click.echo(f"Bound {points_text(bound.value, 2)}: no plan can score more ({effort})")
        click.echo(
            "That holds for all plans, also those that have bookings without hours"
            if bound.keeps_idle
            else "That holds for plans whose bookings all have hours or a pin: see --keep-idle"
        )
