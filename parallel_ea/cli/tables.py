"""Data frames on the terminal, and the two options of the commands that print them."""

import sys
from typing import TYPE_CHECKING

import click

from parallel_ea.cli import printable
from parallel_ea.formats.colours import colour

if TYPE_CHECKING:
    import pandas as pd

    from parallel_ea.model.instance import Instance

csv_option = click.option("--csv", is_flag=True, help="Print every row, as CSV.")
top_option = click.option(
    "--top", type=click.IntRange(1), default=10, show_default=True, help="Rows to show."
)


def print_table(
    frame: "pd.DataFrame",
    title: str,
    top: int | None = None,
    rest: str = "see --top and --csv",
    firm: "Instance | None" = None,
) -> None:
    """With a `firm`, levels get its words, and on a terminal engagements their colours."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from parallel_ea.analysis.text import heading, shown, with_level_names

    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = 10_000
    rows = frame.head(top) if top else frame
    rows = with_level_names(rows, firm) if firm else rows
    names = firm.engagements if firm and console.is_terminal else ()
    dots = {name: ("● ", colour(index)) for index, name in enumerate(names)}
    table = Table(box=None, pad_edge=False, header_style="underline")
    for name, column in rows.items():
        is_number = column.dtype.kind in "if"
        table.add_column(
            heading(str(name)), justify="right" if is_number else "left", overflow="fold"
        )
    for row in zip(*(shown(column) for _, column in rows.items()), strict=True):
        marks = (
            dots.get(cell, "") if name == "engagement" else ""
            for name, cell in zip(rows, row, strict=True)
        )
        table.add_row(*map(Text.assemble, marks, map(printable, row)))
    console.print(Text(printable(title), "bold"), table)
    if len(rows) < len(frame):
        console.print(f"and {len(frame) - len(rows):,} more: {rest}", style="dim")
    console.print()


def print_csv(frame: "pd.DataFrame") -> None:
    from parallel_ea.analysis.text import csv_text

    text = csv_text(frame)
    on_screen = sys.stdout.isatty()
    click.echo(printable(text.replace("\r\n", "\n")) if on_screen else text.encode(), nl=False)
