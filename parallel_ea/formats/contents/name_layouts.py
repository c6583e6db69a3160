"""Tables with a column for each name, or with several names in a cell, as plain lists."""

import re

import numpy as np

from parallel_ea.formats.cells import Cell, as_text
from parallel_ea.formats.contents.rosters import every_name
from parallel_ea.formats.tables.choices import parse_yes_or_no
from parallel_ea.formats.tables.stack import stacked
from parallel_ea.formats.tables.table import Table

_BETWEEN = re.compile(r"[,;|\n]")


def as_pair_list(table: Table, engagements: list[Table]) -> Table:
    """Of history or bans: a row for each employee and engagement."""
    if not len(table):
        return table
    if "engagement" in table:
        return _one_engagement_a_row(table, engagements)
    names = every_name(stacked(engagements), "engagement")
    if not any(names.find(table.heading(n)) is not None for n in table.others):
        return table
    # A misspelt engagement is known by its ticks, so that it is refused and not passed over.
    named = [
        n for n in table.others if names.find(table.heading(n)) is not None or _has_ticks(table, n)
    ]
    return ticked(table, named, "engagement")


def ticked(table: Table, positions: list[int], column: str) -> Table:
    """A row for each tick under these headings, which become the cells of `column`."""
    table = table.melt(positions, column, "mark")
    table.note(f"each tick counts for the {column} above it")
    return table.select(table.read("mark", parse_yes_or_no, bool))


def _has_ticks(table: Table, position: int) -> bool:
    cells = table.sheet.distinct(table.block([position]))
    return bool(cells) and all(as_text(cell).casefold() in ("x", "✓", "✔") for cell in cells)


def _one_engagement_a_row(table: Table, engagements: list[Table]) -> Table:
    """A cell is a list only if it is no name itself, and each of its parts is one."""
    sheet, codes = table.sheet, table.columns["engagement"]
    texts = {code: as_text(sheet.cells[code]) for code in np.unique(codes).tolist()}
    if not (texts := {code: text for code, text in texts.items() if _BETWEEN.search(text)}):
        return table
    names, lists = every_name(stacked(engagements), "engagement"), {}
    for code, text in texts.items():
        parts: list[Cell] = [*filter(None, map(str.strip, _BETWEEN.split(text)))]
        if parts and names.find(text) is None and None not in map(names.find, parts):
            lists[code] = [*map(sheet.code_of, parts)]
    if not lists:
        return table
    table.note("a cell with several engagements counts for each")
    pairs = [
        (row, one) for row, code in enumerate(codes.tolist()) for one in lists.get(code, [code])
    ]
    rows, engagement = np.array(pairs, np.int32).T
    return table.select(rows).with_columns(engagement=engagement)
