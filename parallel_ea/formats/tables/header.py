"""Find a table in a sheet: its header, which column is which, and its rows."""

from datetime import date

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import as_text, shown
from parallel_ea.formats.findings import listed
from parallel_ea.formats.names import nearest
from parallel_ea.formats.schema import DATE_COLUMNS, NUMBER_COLUMNS, Schema, heading_key
from parallel_ea.formats.sheets.sheet import Sheet
from parallel_ea.formats.tables.context import Context
from parallel_ea.formats.tables.dates import is_meant_as_date
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import Ints

SEARCHED_ROWS = 30


def find_table(schema: Schema, sheet: Sheet, context: Context) -> Table:
    filled = np.flatnonzero(sheet.codes.any(axis=1))
    if not len(filled):
        return blank_table(schema, sheet.label, context)
    header = _find_header(schema, sheet, filled)
    positions = _match_columns(schema, sheet, header, context)
    others = [
        n for n in np.flatnonzero(sheet.codes[header]).tolist() if n not in positions.values()
    ]
    has_dates = any(is_meant_as_date(sheet.cells[code]) for code in sheet.codes[header, others])
    is_wide = schema.spread is not None and (has_dates or schema.spread not in positions)
    used = [*positions.values(), *(others if is_wide else [])]

    rows = filled[filled > header]
    refuse_overlong_rows(sheet, header, rows, context)
    block = sheet.codes[:, used][rows]
    # Lists that were pasted together, or split into pages, repeat their header.
    repeats_header = (block == sheet.codes[header, used]).all(axis=1) & (len(used) > 1)
    rows = rows[block.any(axis=1) & ~repeats_header]
    columns = {column: sheet.codes[rows, position] for column, position in positions.items()}
    for assumption in sheet.assumptions:
        context.findings.assume(assumption)
    table = Table(schema, sheet, context, header, rows, columns, others)
    _observe(table, is_wide)
    return table


def blank_table(schema: Schema, label: str, context: Context) -> Table:
    """With every column and no row."""
    nothing = np.zeros(0, np.int32)
    columns: dict[str, Ints] = dict.fromkeys((*schema.required, *schema.optional), nothing)
    sheet = Sheet(label, [""], np.zeros((1, 0), np.int32))
    return Table(schema, sheet, context, 0, nothing, columns, [])


def report_unread_columns(table: Table) -> None:
    """Extra columns are ordinary, but a misspelt one would quietly give way to a default."""
    lacking = [column for column in table.schema.optional if column not in table]
    headings = [table.heading(position) for position in table.others]
    for heading in headings:
        near = nearest(as_text(heading), lacking, cutoff=0.75)
        if "hour" in heading_key(heading) and {"regular_hours", "fte"} <= set(lacking):
            near = near or "regular_hours"
        if near:
            table.findings.warnings.append(
                f"{table.sheet.label}: the column {shown(heading)} is not read; "
                f"did you mean {near!r}?"
            )
    if headings:
        table.findings.assume(f"{table.sheet.label}: not read: {listed([*map(shown, headings)])}")


def date_columns(table: Table) -> list[int]:
    """Of a wide form that has a column for each week or day."""
    return [position for position in table.others if is_meant_as_date(table.heading(position))]


def _find_header(schema: Schema, sheet: Sheet, filled: Ints) -> int:
    """The early row that names the most columns.

    A title such as `Employees` loses a tie, and so does a row of months above one of dates.
    """

    def fit(row: int) -> tuple[int, ...]:
        cells = set(sheet.row(row))
        keys = set(map(heading_key, cells)) - {""}
        known = [schema.headings[key] for key in keys if key in schema.headings]
        is_exact = any(rank == 0 for rank, _ in known)
        is_title = keys <= schema.keys
        dates = sum(isinstance(cell, date) for cell in cells)
        return len({column for _, column in known}), is_exact, not is_title, dates, len(keys)

    header = max(filled[:SEARCHED_ROWS].tolist(), key=fit)
    if not fit(header)[0]:
        wanted = ", ".join((*schema.required, *schema.optional))
        found = listed([shown(cell) for cell in sheet.row(filled[0]) if cell != ""])
        raise InputError(
            f"{sheet.label}, row {max(1, filled[0] + sheet.first_row)}: the header is missing. "
            f"The columns of {schema.name} are {wanted}, but this row has {found}"
        )
    return header


def _match_columns(schema: Schema, sheet: Sheet, header: int, context: Context) -> dict[str, int]:
    headings = sheet.row(header)
    matches = sorted(
        (*schema.headings[heading_key(heading)], position)
        for position, heading in enumerate(headings)
        if heading_key(heading) in schema.headings
    )
    best: dict[str, tuple[int, int]] = {}
    for rank, column, position in matches:
        best_rank, chosen = best.setdefault(column, (rank, position))
        below = sheet.codes[header + 1 :]
        if position == chosen and rank:
            context.findings.assume(f"{sheet.label}: {shown(headings[position])} is {column}")
        elif rank == best_rank and (below[:, position] != below[:, chosen]).any():
            context.findings.problems.append(
                f"{sheet.label}, row {max(1, header + sheet.first_row)}: two columns are called "
                f"{shown(headings[position])}; remove or rename one"
            )
    return {column: position for column, (_, position) in best.items()}


def refuse_overlong_rows(sheet: Sheet, header: int, rows: Ints, context: Context) -> None:
    """Such a row has slipped, as `7,5` makes it do in a file with commas between the cells."""
    if sheet.widths is None:
        return
    overlong = rows[sheet.codes[rows, sheet.widths[header] :].any(axis=1)]
    if len(overlong):
        cells = sheet.row(overlong[0])[: sheet.widths[overlong[0]]]
        also = f" (and {len(overlong) - 1:,} more)" if len(overlong) > 1 else ""
        context.findings.problems.append(
            f"{sheet.label}, row {overlong[0] + sheet.first_row}{also}: "
            f"{shown(sheet.separator.join(map(as_text, cells)))} has more cells than the header; "
            f"a value with {sheet.separator!r} in it needs quotation marks"
        )


def _observe(table: Table, is_wide: bool) -> None:
    """Show the context this table's dates and numbers, before any table is parsed."""
    dates = [cell for column in DATE_COLUMNS for cell in table.distinct(column)]
    numbers = [cell for column in NUMBER_COLUMNS for cell in table.distinct(column)]
    if is_wide and (spread := date_columns(table)):
        dates += map(table.heading, spread)
        if table.schema.spread in NUMBER_COLUMNS:
            numbers += table.sheet.distinct(table.block(spread))
    for cell in dates:
        table.context.date_order.observe(cell)
    table.context.decimal_marks.observe(table.sheet, numbers)
