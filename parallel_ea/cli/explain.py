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

    uses = explain(result, employee, date)
    if csv:
        print_csv(uses)
        return
    planned, others = uses.iloc[0], uses.iloc[1:].fillna({"engagement": "(free)"})
    verb = "pinned to" if planned["pinned"] else "booked on"
    doing = f"{verb} {planned['engagement']}, which earns {planned['earns']:z,.1f} points"
    is_free = uses["engagement"].isna().iloc[0]
    click.echo(printable(f"On {date}, {employee} is {'free' if is_free else doing}.\n"))
    if not others.empty:
        print_table(others[["engagement", "earns", "change"]], "Other uses of that day", top)
