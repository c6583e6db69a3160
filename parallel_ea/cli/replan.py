from __future__ import annotations

from collections.abc import Iterator, Sized
from datetime import timedelta
from typing import TYPE_CHECKING, Any

import click

from parallel_ea.cli import printable
from parallel_ea.cli.default_folder import with_default_out
from parallel_ea.cli.options import solve_options, typed_options
from parallel_ea.cli.progress import progress_display
from parallel_ea.cli.summary import exit_status, show_result
from parallel_ea.formats.findings import counted

if TYPE_CHECKING:
    from parallel_ea.formats.results.result import Result
    from parallel_ea.formats.results.summary import DroppedBookings, ReplanFacts

EXAMPLES = """\b
Examples:
  parallel-ea replan firm results/firm --from 2027-06-14 --out results/june
  parallel-ea replan firm results/june --from 2027-06-21 --actuals timesheets.csv --catch-up 2
  parallel-ea replan staffing.xlsx plan.xlsx --from 2027-W24 --change-cost 50 --time 1m
"""
MOST_LISTED = 30


@click.command("replan", epilog=EXAMPLES)
@click.argument("instance")
@click.argument("plan")
@click.option("--from", "from_", metavar="DATE", required=True, help="The first day to change.")
@click.option(
    "--actuals",
    metavar="FILE",
    help="Timesheets, which take the place of the plan's past: employee, date, engagement, hours.",
)
@click.option(
    "--catch-up",
    metavar="WEEKS",
    help="Plan the hours that past weeks missed again, within so many weeks from --from.",
)
@click.option(
    "--only",
    metavar="NAME",
    multiple=True,
    help="Change only the bookings of this engagement or person. May be repeated.",
)
@click.option(
    "--change-cost",
    metavar="N",
    help="Points for each changed day of a person. Default: a quarter of what a day's work earns.",
)
@click.option(
    "--keep-decisions/--no-keep-decisions",
    default=None,
    help="Keep the old plan's pins, bans and days kept free that the tables lack, or none of them. "
    "Default: those made on the page.",
)
@solve_options(without=("start",))
@click.pass_context
def command(
    context: click.Context,
    instance: str,
    plan: str,
    from_: str,
    actuals: str | None,
    catch_up: str | None,
    only: tuple[str, ...],
    change_cost: str | None,
    keep_decisions: bool | None,
    **flags: Any,
) -> None:
    """Adapt a plan to new tables: keep its past, and change little.

    INSTANCE has the tables as they are now. PLAN is the old result folder, a table of bookings
    or a report's workbook.
    """
    from parallel_ea.runner.replan import replanner
    from parallel_ea.runner.session import Environment
    from parallel_ea.runner.solve import run_solve

    options = with_default_out("replan", typed_options(flags), instance, plan, actuals or plan)
    source = replanner(
        instance, plan, from_, change_cost, keep_decisions, actuals, catch_up, only or None
    )
    with progress_display() as listener:
        result = run_solve(source, options, Environment(listener, started=context.obj))
    if facts := result.summary.replan:
        lines = (
            *_dropped(facts["dropped"]),
            *_handed_over(result, facts),
            *_changes(result, facts),
            "",
        )
        click.echo(printable("\n".join(lines)))
    show_result(result)
    context.exit(exit_status(result))


def _dropped(dropped: list[DroppedBookings]) -> Iterator[str]:
    if not dropped:
        return
    days = sum(len(group["dates"]) for group in dropped)
    yield f"Dropped {counted(days, 'booking')} that had become impossible:"
    for group in dropped[:MOST_LISTED]:
        first, *others = group["dates"]
        when = f"{len(others) + 1} days from {first} to {others[-1]}" if others else first
        yield f"  {group['employee']} on {group['engagement']}, {when}: {group['cause']}"
    yield from _more(dropped)


def _handed_over(result: Result, facts: ReplanFacts) -> Iterator[str]:
    if not (hand_overs := facts.get("hand_overs")):
        return
    from parallel_ea.analysis.staffing_quality import role_holders

    roles = role_holders(result).dropna(subset="employee")
    yield "Roles whose holder is away:"
    for each in hand_overs[:MOST_LISTED]:
        same = roles["first_week"].le(each["end"]) & roles["last_week"].add(timedelta(7)).gt(
            each["start"]
        )
        for column in "engagement", "skill", "level":
            same &= roles[column] == each[column]
        taker = next(
            (f"handed over to {name}" for name in roles["employee"][same]), "nobody takes it"
        )
        role = f"{each['skill']} at level {result.instance.level_name(each['level'])}"
        when = f"{each['start']} to {each['end']}"
        yield f"  {each['employee']} on {each['engagement']}, {role}, {when}: {taker}"
    yield from _more(hand_overs)


def _more(listed: Sized) -> Iterator[str]:
    if len(listed) > MOST_LISTED:
        yield f"  and {len(listed) - MOST_LISTED:,} more, which summary.json lists"


def _changes(result: Result, facts: ReplanFacts) -> Iterator[str]:
    from parallel_ea.model.arrays import NONE
    from parallel_ea.model.score import cell_of_rows

    summary, instance = result.summary, result.instance
    if (hours := facts.get("caught_up")) is not None:
        yield f"Moved {hours:,.6g} missed hours into the weeks ahead; shortfall lists what is left"
    changes = counted(summary.changes or 0, "booking" if instance.hourly.any() else "day")
    yield (
        f"Changed {changes} by choice from {facts['from']} on, "
        f"at a cost of {summary.change_cost:g} each, which the score below leaves out"
    )
    if instance.hourly.any():
        yield "For people by the hour that counts a week on an engagement; diff lists their days"
    if idle := int((cell_of_rows(instance, result.plan.ahead(instance)) == NONE).sum()):
        yield f"Kept {counted(idle, 'later booking')} in weeks without needs: see --no-keep-idle"
