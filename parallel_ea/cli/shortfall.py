import click

from parallel_ea.cli.tables import csv_option, print_csv, print_table, top_option

EXAMPLES = """\b
Examples:
  parallel-ea shortfall results/firm
  parallel-ea shortfall results/firm --csv > unmet.csv
"""


@click.command("shortfall", epilog=EXAMPLES)
@click.argument("result")
@top_option
@csv_option
def command(result: str, top: int, csv: bool) -> None:
    """List the unmet needs, each with its cause."""
    from parallel_ea.analysis.shortfall import STATES, by_cause, shortfall

    unmet = shortfall(result)
    if csv:
        print_csv(unmet)
    elif unmet.empty:
        click.echo("Every need is met.")
    else:
        print_table(by_cause(unmet), f"{unmet['missing'].sum():,.1f} hours are missing")
        largest = unmet.sort_values("missing", ascending=False, kind="stable")
        print_table(largest.drop(columns=["needed", *STATES]), "The largest unmet needs", top)
