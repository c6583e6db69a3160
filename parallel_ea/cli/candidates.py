import click

from parallel_ea.cli.tables import csv_option, print_csv, print_table, top_option

EXAMPLES = """\b
Examples:
  parallel-ea candidates results/firm "Acme audit" 2027-01-18
  parallel-ea candidates results/firm "Acme audit" 2027-W03 --skill Tax --level Senior
"""


@click.command("candidates", epilog=EXAMPLES)
@click.argument("result")
@click.argument("engagement")
@click.argument("week")
@click.option("--skill", help="Only those who may serve a need of this skill.")
@click.option("--level", help="Only those who may serve a need of this level: a name or a number.")
@top_option
@csv_option
def command(
    result: str,
    engagement: str,
    week: str,
    skill: str | None,
    level: str | None,
    top: int,
    csv: bool,
) -> None:
    """Rank the people who could serve a need.

    Each is shown on their best days of that WEEK, with the exact change in score.
    """
    from parallel_ea.analysis.candidates import candidates
    from parallel_ea.analysis.sources import loaded

    plan = loaded(result)
    ranked = candidates(plan, engagement, week, skill, level)
    if csv:
        print_csv(ranked)
    elif ranked.empty:
        click.echo("Nobody has the skill and level for this.")
    else:
        days = ranked["dates"].map(lambda dates: " ".join(f"{day:%a}" for day in dates))
        table = ranked.assign(dates=days).rename(columns={"dates": "days"})
        print_table(
            table, f"Change in score from a booking on {engagement}", top, firm=plan.instance
        )
