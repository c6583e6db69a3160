import click

from parallel_ea.cli.tables import print_csv, print_table, top_option
from parallel_ea.formats.findings import counted

EXAMPLES = """\b
Examples:
  parallel-ea diff results/firm results/firm-june
  parallel-ea diff results/firm edited.xlsx --csv
"""


@click.command("diff", epilog=EXAMPLES)
@click.argument("before")
@click.argument("after")
@top_option
@click.option("--csv", is_flag=True, help="Print every changed day, as CSV.")
def command(before: str, after: str, top: int, csv: bool) -> None:
    """Compare two plans, by person, engagement and objective.

    Both are result folders, or one is a table or an edited report of the other's firm.
    """
    from parallel_ea.analysis.diff import both_plans, diff

    plans = both_plans(before, after)
    found = diff(*plans)
    if csv:
        print_csv(found.bookings)
        return
    points = found.objectives["points"].sum()
    print_table(
        found.objectives, f"The score changes by {points:+z,.1f}, at the weights of {after}"
    )
    if found.bookings.empty:
        click.echo("The bookings are the same.")
    if found.employees.empty and found.engagements.empty:
        return
    changes = counted(len(found.bookings), "changed day") if len(found.bookings) else "Other hours"
    print_table(found.employees, f"{changes}, by person", top)
    teams = found.engagements.assign(
        joined=found.engagements["joined"].map(len), left=found.engagements["left"].map(len)
    )
    print_table(teams, "By engagement: days, hours and people", top, firm=plans[1].instance)
