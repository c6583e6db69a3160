import shlex

import click

from parallel_ea.cli import printable

EXAMPLES = """\b
Examples:
  parallel-ea init
  parallel-ea init our-firm.xlsx
  parallel-ea init our-firm
  parallel-ea init updated.xlsx --from results/june
"""


@click.command("init", epilog=EXAMPLES)
@click.argument("path", default="staffing.xlsx")
@click.option(
    "--from",
    "source",
    metavar="INSTANCE",
    help="Write that firm's tables instead: those of a result, or the bundled practice.",
)
def command(path: str, source: str | None) -> None:
    """Write a small firm to type over, with notes in it.

    It is a workbook if PATH ends in .xlsx, as the default staffing.xlsx does, and otherwise a
    folder of CSV files. Nothing is overwritten.
    """
    from parallel_ea.formats.instance_reader import read_instance
    from parallel_ea.formats.template import write_template

    write_template(path, None if source is None else read_instance(source, warn=_warn))
    then = "Next" if source else "Fill it in, then"
    click.echo(printable(f"Wrote {path}. {then}: parallel-ea check {shlex.quote(path)}"))


def _warn(text: str) -> None:
    click.echo(printable(f"Note: {text}"), err=True)
