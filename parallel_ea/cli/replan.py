from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from parallel_ea.cli import printable
from parallel_ea.cli.options import given_options, solve_options
from parallel_ea.cli.progress import plural, progress_display
from parallel_ea.cli.solve import default_folder
from parallel_ea.cli.summary import exit_status, show_result
from parallel_ea.runner.options import read_options

if TYPE_CHECKING:
    from parallel_ea.formats.results.result import Result

EXAMPLES = """\b
Examples:
  parallel-ea replan firm results/firm --from 2027-06-14 --out results/june
  parallel-ea replan staffing.xlsx plan.xlsx --from 2027-W24 --change-cost 50 --time 1m
"""
MOST_LISTED = 30


@click.command("replan", epilog=EXAMPLES)
@click.argument("instance")
@click.argument("plan")
@click.option("--from", "from_", metavar="DATE", required=True, help="The first day to change.")
@click.option(
    "--change-cost",
    metavar="N",
    help="Points for each changed day of a person. Default: a quarter of what a day's work earns.",
)
@solve_options(without=("start", "gap"))
@click.pass_context
def command(
    context: click.Context,
    instance: str,
    plan: str,
    from_: str,
    change_cost: str | None,
    **flags: Any,
) -> None:
    """Adapt a plan to new tables: keep its past, and change little.

    INSTANCE has the tables as they are now. PLAN is the old result folder, a table of bookings
    or a report's workbook.
    """
    from parallel_ea.runner.replan import replanner
    from parallel_ea.runner.solve import run_solve

    given = read_options(given_options(flags))
    given.setdefault("out", str(default_folder(f"{Path(instance).resolve().stem}-replan", given)))
    read = replanner(instance, plan, from_, change_cost)
    with progress_display() as listener:
        result = run_solve(read, given, listener=listener, started=context.obj)
    click.echo(printable("\n".join([*_dropped(result), *_changes(result), ""])))
    show_result(result)
    context.exit(exit_status(result))


def _dropped(result: Result) -> Iterator[str]:
    if not (dropped := result.summary["replan"]["dropped"]):
        return
    days = sum(len(group["dates"]) for group in dropped)
    yield f"Dropped {plural(days, 'booking')} that had become impossible:"
    for group in dropped[:MOST_LISTED]:
        first, *others = group["dates"]
        when = f"{len(others) + 1} days from {first} to {others[-1]}" if others else first
        yield f"  {group['employee']} on {group['engagement']}, {when}: {group['cause']}"
    if len(dropped) > MOST_LISTED:
        yield f"  and {len(dropped) - MOST_LISTED:,} more, which summary.json lists"


def _changes(result: Result) -> Iterator[str]:
    import numpy as np

    from parallel_ea.model.arrays import NONE

    summary, instance, plan = result.summary, result.instance, result.plan
    since = summary["replan"]["from"]
    yield (
        f"Changed {plural(summary['changes'], 'day')} by choice from {since} on, "
        f"at a cost of {summary['change_cost']:g} each, which the score below leaves out"
    )
    cell = instance.needs.cell_of(instance.calendar.week_of(plan.date), plan.engagement)
    if idle := int(((cell == NONE) & (plan.date >= np.datetime64(since))).sum()):
        yield f"Kept {plural(idle, 'later booking')} in weeks without needs: see --change-cost"
