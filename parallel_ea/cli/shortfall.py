from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import click

from parallel_ea.cli.tables import csv_option, print_csv, print_table, top_option

if TYPE_CHECKING:
    import pandas as pd

Show = Callable[["pd.DataFrame", str], None]
EXAMPLES = """\b
Examples:
  parallel-ea shortfall results/firm
  parallel-ea shortfall results/firm --csv > unmet.csv
  parallel-ea shortfall results/firm --only roles
"""


@click.command("shortfall", epilog=EXAMPLES)
@click.argument("result")
@click.option(
    "--only",
    type=click.Choice(["hours", "roles", "levels"]),
    help="One table: unserved hours, every role with its holder, or work at another level. "
    "With --csv, the default is hours.",
)
@top_option
@csv_option
def command(result: str, only: str | None, top: int, csv: bool) -> None:
    """List the unmet needs, each with its cause.

    Also the roles that nobody holds, and the work that is done at another level.
    """
    from parallel_ea.analysis.shortfall import shortfall
    from parallel_ea.analysis.sources import loaded
    from parallel_ea.analysis.staffing_quality import mismatches, role_holders

    plan = loaded(result)
    if csv:
        tables = {"hours": shortfall, "roles": role_holders, "levels": mismatches}
        print_csv(tables[only or "hours"](plan))
        return
    show = partial(print_table, top=top, firm=plan.instance)
    if only in (None, "hours"):
        _print_hours(shortfall(plan), show, top)
    if only in (None, "roles"):
        _print_roles(role_holders(plan), show, lists_all=bool(only))
    if only in (None, "levels"):
        _print_levels(mismatches(plan), show)


def _print_hours(unmet: "pd.DataFrame", show: Show, top: int) -> None:
    from parallel_ea.analysis.shortfall import STATES, by_cause

    if unmet.empty:
        click.echo("Every need is met.\n")
        return
    print_table(by_cause(unmet), f"{unmet['missing'].sum():,.1f} hours are missing")
    largest = unmet.sort_values("missing", ascending=False, kind="stable")
    hidden = ["needed", *STATES, *([] if any(largest["detail"].head(top)) else ["detail"])]
    show(largest.drop(columns=hidden), "The largest unmet needs")


def _print_roles(roles: "pd.DataFrame", show: Show, lists_all: bool) -> None:
    vacant = roles[roles["employee"].isna()].drop(columns=["employee", "served"])
    if roles.empty:
        click.echo("This firm has no roles.\n" * lists_all, nl=False)
    elif lists_all:
        show(roles, "Roles and their holders")
    elif vacant.empty:
        click.echo("Every role is held: see --only roles.\n")
    else:
        show(vacant, f"Nobody holds {len(vacant):,} of {len(roles):,} roles")


def _print_levels(work: "pd.DataFrame", show: Show) -> None:
    if work.empty:
        click.echo("All work is done at its own level.")
        return
    hours, is_junior = work["hours"], work["own_level"] < work["level"]
    title = (
        f"{hours.sum():,.1f} hours are done at another level: {hours[is_junior].sum():,.1f} by "
        f"someone too junior, {hours[~is_junior].sum():,.1f} by someone too senior"
    )
    show(work, title)
