import shlex
from pathlib import Path

import click

from parallel_ea.cli import printable

EXAMPLES = """\b
Examples:
  parallel-ea init
  parallel-ea init our-firm.xlsx
  parallel-ea init our-firm
"""


@click.command("init", epilog=EXAMPLES)
@click.argument("path", default="staffing.xlsx")
def command(path: str) -> None:
    """Write a small firm to type over, with notes in it.

    It is a workbook if PATH ends in .xlsx, as the default staffing.xlsx does, and otherwise a
    folder of CSV files. Nothing is overwritten.
    """
    from parallel_ea.formats.template import write_template

    write_template(Path(path))
    click.echo(printable(f"Wrote {path}. Fill it in, then: parallel-ea check {shlex.quote(path)}"))
