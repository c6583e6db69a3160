"""Find a table in a sheet: its header, which column is which, and its rows."""

import re
from datetime import date

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import ERROR_TEXTS, Cell, as_text, shown
from parallel_ea.formats.findings import Findings, listed
from parallel_ea.formats.names import did_you_mean, nearest
from parallel_ea.formats.schema import DATE_COLUMNS, MEASURED, NUMBER_COLUMNS, Schema, heading_key
from parallel_ea.formats.sheets.sheet import EMPTY, Sheet
from parallel_ea.formats.tables.context import Context, Spelling
from parallel_ea.formats.tables.dates import is_meant_as_date, shows_order
from parallel_ea.formats.tables.periods import complete_header, is_year
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import Ints

SEARCHED_ROWS = 30
_OTHER_HOURS = re.compile("^min|^max|rest|overtime|rate|cost")
_NAMING = "employee", "engagement", "skill", "location", "from", "to"
_PERIODS = {"hours": {"week"}, "mark": {"start", "end", "date"}, "engagement": {"date"}}
"""By what a wide form spreads: the columns that would make it a list."""


def find_table(schema: Schema, sheet: Sheet, context: Context) -> Table:
    filled = np.flatnonzero(sheet.codes.any(axis=1))
    if not len(filled):
        return blank_table(schema, sheet.label, context)
    header = _find_header(schema, sheet, filled)
    _join_header_rows(schema, sheet, header)
    positions = _match_columns(schema, sheet, header, context)
    may_be_wide = (
        schema.spread not in (None, "skill")
        and not _PERIODS[schema.spread or ""] & positions.keys()
    )
    below = complete_header(sheet, header, positions.values(), context) if may_be_wide else []
    others = [
        n for n in np.flatnonzero(sheet.codes[header]).tolist() if n not in positions.values()
    ]
    has_dates = any(is_meant_as_date(sheet.cells[code]) for code in sheet.codes[header, others])
    is_wide = schema.spread is not None and (has_dates or schema.spread not in ("mark", *positions))
    read = [at for column, at in positions.items() if column not in ("status", "inactive", "kind")]
    used = [*read, *(others if is_wide else [])]

    rows = filled[filled > max([header, *below])]
    refuse_overlong_rows(sheet, header, rows, context)
    block = sheet.codes[:, used][rows]
    # Lists that were pasted together, or split into pages, repeat their header.
    repeats_header = (block == sheet.codes[header, used]).all(axis=1) & (len(used) > 1)
    rows = rows[block.any(axis=1) & ~repeats_header]
    columns = {column: sheet.codes[rows, position] for column, position in positions.items()}
    for assumption in sheet.assumptions:
        context.findings.assume(assumption)
    table = Table(schema, sheet, context, header, rows, columns, others, positions=positions)
    _observe(table, is_wide)
    _warn_of_hidden(table, used)
    _warn_of_swapped_dates(table)
    _warn_of_error_texts(table)
    return table


def guess_header(schema: Schema, sheet: Sheet) -> tuple[int, dict[str, int]]:
    """The header's row and its known columns, without a finding. Else the fullest early row."""
    filled = np.flatnonzero(sheet.codes.any(axis=1))
    try:
        header = _find_header(schema, sheet, filled)
    except InputError:
        early = filled[:SEARCHED_ROWS]
        return int(early[np.count_nonzero(sheet.codes[early], axis=1).argmax()]), {}
    positions = _match_columns(schema, sheet, header, Context(Findings(), Spelling()))
    return header, dict(sorted(positions.items(), key=lambda item: item[1]))


def columns_in(schema: Schema, sheet: Sheet) -> set[str]:
    """With `dates` if it may have a column for each period."""
    if not sheet.codes.any():
        return set()
    header, positions = guess_header(schema, sheet)
    near = range(max(header - 1, 0), min(header + 2, len(sheet.codes)))
    rows = [
        sheet.row(row)
        for row in near
        if row == header or not sheet.codes[row, [*positions.values()]].any()
    ]
    is_wide = any(sum(map(is_meant_as_date, row)) > 1 for row in rows)
    return set(positions) | ({"dates"} if is_wide and schema.spread else set())


def blank_table(schema: Schema, label: str, context: Context) -> Table:
    """With every column and no row."""
    nothing = np.zeros(0, np.int32)
    columns: dict[str, Ints] = dict.fromkeys((*schema.required, *schema.optional), nothing)
    sheet = Sheet(label, [""], np.zeros((1, 0), np.int32))
    return Table(schema, sheet, context, 0, nothing, columns, [])


def report_unread_columns(table: Table) -> None:
    """Extra columns are ordinary, but a misspelt one would quietly give way to a default."""
    lacking = [
        column
        for column in table.schema.optional
        if column not in (*table.columns, *table.schema.mapping.columns)
    ]
    # A wide form has lost its rows without a filled cell, and those may be in an unread column.
    rows = table.rows if table.spread_from is None else slice(table.header + 1, None)
    headings = [table.heading(n) for n in table.others if table.sheet.codes[rows, n].any()]
    for heading in [*headings]:
        near = nearest(as_text(heading), lacking, cutoff=0.75)
        is_of_hours = "hour" in (key := heading_key(heading)) and not _OTHER_HOURS.search(key)
        if is_of_hours and {"regular_hours", "fte"} <= set(lacking):
            near = near or "regular_hours"
        if near:
            headings.remove(heading)
            table.caution(f"the column {shown(heading)} is not read; did you mean {near!r}?")
    if headings:
        table.note(f"not read: {listed([*map(shown, headings)], most=20)}")


def date_columns(table: Table) -> list[int]:
    """Of a wide form that has a column for each week or day."""
    return [
        position
        for position in table.others
        if is_meant_as_date(table.heading(position)) and not _is_divider(table, position)
    ]


def heading_dates(table: Table, positions: list[int]) -> dict[int, date]:
    """Of those columns whose heading is one."""
    days = table.dates_among(map(table.heading, positions))
    return {at: days[heading] for at in positions if (heading := table.heading(at)) in days}


def _is_divider(table: Table, position: int) -> bool:
    """A year in one cell that is merged down the whole table, between the periods."""
    heading = table.heading(position)
    return is_year(heading) and table.sheet.distinct(table.block([position])) == [heading]


def _find_header(schema: Schema, sheet: Sheet, filled: Ints) -> int:
    """The early row that names the most columns.

    A title such as `Employees` loses a tie, and so does a row of months above one of dates.
    """

    if (given := schema.mapping.header_row) is not None:
        if not 0 <= given - sheet.first_row < len(sheet.codes):
            raise InputError(
                f"{schema.mapping.place}: header_row is {given}, which {sheet.label} does not have"
            )
        return given - sheet.first_row

    def fit(row: int) -> tuple[int, ...]:
        cells = set(sheet.row(row))
        keys = set(map(heading_key, cells)) - {""}
        known = [each for each in map(schema.column_of, cells - {""}) if each[1]]
        known = [(rank, column) for rank, column in known if rank < MEASURED or len(known) > 1]
        is_exact = any(rank <= 0 for rank, _ in known) and not _has_values(schema, sheet, row)
        is_title = keys <= schema.keys
        dates = sum(isinstance(cell, date) for cell in cells)
        return len({column for _, column in known}), is_exact, not is_title, dates, len(keys)

    if fit(filled[0])[:3] == (sheet.codes.shape[1], True, True):  # no row could fit better
        return int(filled[0])
    header = max(filled[:SEARCHED_ROWS].tolist(), key=fit)
    if not fit(header)[0]:
        wanted = ", ".join((*schema.required, *schema.optional))
        found = listed([shown(cell) for cell in sheet.row(filled[0]) if cell != ""])
        advice = f". Other headings can be named in the setting tables.{schema.name}.columns"
        raise InputError(
            f"{sheet.place(filled[0])}: the header is missing. "
            f"The columns of {schema.name} are {wanted}, but this row has {found}"
            + advice
            * (schema.name not in ("plan", "settings"))
        )
    return header


def _has_values(schema: Schema, sheet: Sheet, row: int) -> bool:
    """Whether what looks like a heading, such as a contract `Employee`, recurs in other rows."""
    codes, near = sheet.codes[row], sheet.codes[max(0, row - SEARCHED_ROWS) : row + SEARCHED_ROWS]
    known = [
        at for at, cell in enumerate(sheet.row(row)) if cell != "" and schema.column_of(cell)[1]
    ]
    has_the_same = (near[:, known] == codes[known]).all(axis=1)
    return bool((has_the_same & ((near != codes) & (near != EMPTY)).any(axis=1)).any())


def _join_header_rows(schema: Schema, sheet: Sheet, header: int) -> None:
    """Text files lose merged cells, which leaves some headings in the row above."""
    for position in np.flatnonzero(sheet.codes[header] == EMPTY) if header else ():
        above = sheet.codes[header - 1, position]
        if (
            schema.column_of(sheet.cells[above])[1]
            and np.count_nonzero(sheet.codes[header - 1]) > 1
        ):
            sheet.codes[header, position] = above


def _match_columns(schema: Schema, sheet: Sheet, header: int, context: Context) -> dict[str, int]:
    headings = sheet.row(header)
    found = [(*schema.column_of(heading), position) for position, heading in enumerate(headings)]
    matches = sorted((rank, column, position) for rank, column, position in found if column)
    for column, wanted in schema.mapping.columns.items():
        if wanted and column not in (match[1] for match in matches):
            context.findings.problems.append(
                f"{schema.mapping.place}: tables.{schema.name}.columns.{column} is {wanted!r}, "
                "which "
                f"is not a heading in {sheet.label}{did_you_mean(wanted, map(as_text, headings))}"
            )
    best: dict[str, tuple[int, int]] = {}
    repeated: dict[str, Cell] = {}
    for rank, column, position in matches:
        best_rank, chosen = best.setdefault(column, (rank, position))
        below = sheet.codes[header + 1 :]
        if position == chosen and rank > 0:
            context.findings.assume(f"{sheet.label}: {shown(headings[position])} is {column}")
        elif rank == best_rank < MEASURED and _differs(below[:, position], below[:, chosen]):
            repeated[column] = headings[position]
    for column, heading in repeated.items():
        is_leave = schema.name == "absences" and column in DATE_COLUMNS
        remedy = "give each absence a row of its own" if is_leave else "remove or rename one"
        context.findings.problems.append(
            f"{sheet.place(header)}: two columns are called {shown(heading)}; {remedy}"
        )
    return {column: position for column, (_, position) in best.items()}


def _differs(codes: Ints, chosen: Ints) -> bool:
    """A second column of one name loses nothing if it is empty, as in a form's unused part."""
    return bool(codes.any() and (codes != chosen).any())


def refuse_overlong_rows(sheet: Sheet, header: int, rows: Ints, context: Context) -> None:
    """Such a row has slipped, as `7,5` makes it do in a file with commas between the cells."""
    if sheet.widths is None:
        return
    overlong = rows[sheet.codes[rows, sheet.widths[header] :].any(axis=1)]
    if len(overlong):
        cells = sheet.row(overlong[0])[: sheet.widths[overlong[0]]]
        also = f" (and {len(overlong) - 1:,} more)" if len(overlong) > 1 else ""
        context.findings.problems.append(
            f"{sheet.place(overlong[0])}{also}: "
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


def _warn_of_hidden(table: Table, used: list[int]) -> None:
    """Whoever hid them may have meant to leave them out."""
    hidden = table.sheet.hidden
    rows = np.flatnonzero(np.isin(table.rows, hidden.rows)).tolist() if hidden.rows else []
    parts: dict[str, int] = {
        "the sheet is hidden": hidden.is_all,
        f"hidden rows: {listed([table.row_number(row) for row in rows])}": len(rows),
    }
    if columns := [shown(table.heading(n)) for n in hidden.columns if n in used]:
        parts[f"hidden columns: {listed(columns)}"] = True
    if found := [text for text, is_so in parts.items() if is_so]:
        table.caution(
            f"{'; '.join(found)}. What is hidden is read too; delete what should not count"
        )


def _warn_of_error_texts(table: Table) -> None:
    """Any text may be a name. As a number or a date, these are refused."""
    if ERROR_TEXTS.isdisjoint(table.sheet.cells):
        return

    def warn(column: str) -> None:
        table.warn(
            table.sheet.test(table.columns[column], lambda c: type(c) is str and c in ERROR_TEXTS),
            lambda row: (
                f"{column} {table.show(column, row)} looks like the error of a formula, "
                "but is read as a name"
            ),
        )

    for column in _NAMING:
        if column in table:
            warn(column)


def _warn_of_swapped_dates(table: Table) -> None:
    """A spreadsheet for the other order makes a wrong date of 7/1, and leaves 14/1 as text."""
    cells = [cell for column in DATE_COLUMNS for cell in table.distinct(column)]
    dates = [cell for cell in cells if isinstance(cell, date)]
    texts = [cell for cell in cells if isinstance(cell, str) and shows_order(cell)]
    could_swap = all(day.day <= 12 for day in dates) and any(day.day != day.month for day in dates)
    if texts and could_swap:
        odd = next(day for day in dates if day.day != day.month)
        table.caution(
            f"{shown(texts[0])} is text, while all real dates have a day up to 12. The spreadsheet "
            f"may have mixed up day-first and month-first: is {odd} meant as "
            f"{odd.replace(month=odd.day, day=odd.month)}? If so, type those dates again"
        )
