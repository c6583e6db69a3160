import click

from parallel_ea.cli import printable
from parallel_ea.cli.tables import csv_option, print_csv, print_table, top_option

EXAMPLES = """\b
Example:
  parallel-ea explain results/firm "Ada Berger" 2027-01-19
"""


@click.command("explain", epilog=EXAMPLES)
@click.argument("result")
@click.argument("employee")
@click.argument("date")
@top_option
@csv_option
def command(result: str, employee: str, date: str, top: int, csv: bool) -> None:
    """Say what a booking earns, and what else its day could do."""
    from parallel_ea.analysis.explain import explain
    from parallel_ea.analysis.sources import loaded

    plan = loaded(result)
    uses = explain(plan, employee, date)
    if csv:
        print_csv(uses)
        return
    planned, others = uses[uses["planned"]], uses[~uses["planned"]].fillna({"engagement": "(free)"})
    verb = "pinned to" if planned["pinned"].any() else "booked on"
    each = zip(planned["engagement"], planned["earns"], strict=True)
    doing = ", and on ".join(f"{name}, which earns {earns:z,.1f} points" for name, earns in each)
    is_free = planned["engagement"].isna().any()
    click.echo(printable(f"On {date}, {employee} is {'free' if is_free else f'{verb} {doing}'}.\n"))
    if not others.empty:
        print_table(
            others[["engagement", "earns", "change"]],
            "Other uses of that day",
            top,
            firm=plan.instance,
        )
