import click

from parallel_ea.cli import printable

EXAMPLES = """\b
Examples:
  parallel-ea report results/firm --out plan.xlsx      a workbook, whose grid can be edited
  parallel-ea report results/firm --out plan.html      one page that needs no network
  parallel-ea report results/firm --out plan.csv       the bookings and their hours
  parallel-ea report results/firm --out calendars.ics  calendars/NAME.ics for each person
  parallel-ea report results/firm --out handout        a folder with all of these
"""


@click.command("report", epilog=EXAMPLES)
@click.argument("result")
@click.option("--out", help="Its ending chooses the format.  [default: RESULT's name, .xlsx]")
@click.option("--force", is_flag=True, help="Overwrite an earlier report.")
def command(result: str, out: str | None, force: bool) -> None:
    """Write a plan as a workbook, a page, CSV or calendars."""
    from pathlib import Path

    from parallel_ea.analysis.report import report

    path = report(result, out or f"{Path(result).resolve().name}.xlsx", force=force)
    click.echo(printable(f"Wrote {path}"))
