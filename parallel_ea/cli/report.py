import click

from parallel_ea.cli import printable

EXAMPLES = """\b
Examples:
  parallel-ea report results/firm --out plan.xlsx      a workbook, whose grid can be edited
  parallel-ea report results/firm --out plan.html      one page that needs no network
  parallel-ea report results/firm --out plan.csv       the bookings and their hours
  parallel-ea report results/firm --out calendars.ics  calendars/NAME.ics for each person
  parallel-ea report results/firm --out handout        a folder with all of these
  parallel-ea report replanned --out handout --force   its next version, with what has changed
"""


@click.command("report", epilog=EXAMPLES)
@click.argument("result")
@click.option("--out", help="Its ending chooses the format.  [default: RESULT's name, .xlsx]")
@click.option("--force", is_flag=True, help="Overwrite an earlier report in --out.")
def command(result: str, out: str | None, force: bool) -> None:
    """Write a plan or a sweep as a workbook, a page, CSV or calendars.

    Without --out, it is NAME.xlsx after the result. If that file is something else, such as the
    firm's own workbook, it is NAME-report.xlsx. If it is another result's report, NAME-2.xlsx.
    """
    from parallel_ea.analysis.report import default_out, report

    path = report(result, out or default_out(result), force=force)
    click.echo(printable(f"Wrote {path}"))
