"""The lists of employees and engagements, to which all other tables refer."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import as_text, shown
from parallel_ea.formats.names import Names, distinct_names, fold
from parallel_ea.formats.schema import heading_key
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import Ints


def keyed_as_referenced(table: Table, column: str, referring: Iterable[Table]) -> Table:
    """Of a list's name and number columns, take the one that the other tables use."""
    rivals = _rivals(table, column)
    if not rivals:
        return table
    used = {fold(as_text(cell)) for other in referring for cell in other.distinct(column)}

    def matches(codes: Ints) -> int:
        return len(used & {fold(as_text(cell)) for cell in table.sheet.distinct(codes)})

    best = max(rivals, key=lambda position: matches(table.block([position])))
    codes = table.block([best])[:, 0]
    if matches(codes) <= matches(table.columns[column]):
        return table
    table.findings.assume(
        f"{table.sheet.label}: the other tables refer to {shown(table.heading(best))}, "
        f"so that column is read as {column}"
    )
    others = [position for position in table.others if position != best]
    return replace(table, columns=table.columns | {column: codes}, others=others)


def every_name(table: Table, column: str) -> Names:
    """All that a list's entries go by, names and numbers alike."""
    cells = [*table.distinct(column), *table.sheet.distinct(table.block(_rivals(table, column)))]
    return Names(distinct_names(map(as_text, cells)), table.sheet.label)


def read_roster(table: Table, column: str, most: int) -> Names:
    """A name for each row, or none at all if the table cannot be read."""
    if len(table) > most:
        raise InputError(f"{table.sheet.label} has {len(table):,} rows; the limit is {most:,}")
    if not table.require(column):
        return Names([], table.sheet.label)
    names = [name or "" for name in table.read(column, as_text, object).tolist()]
    first: dict[str, int] = {}
    key = np.array([first.setdefault(name, row) for row, name in enumerate(names)], int)
    table.refuse_repeats(
        key, np.arange(len(table)), lambda row: f"{column} {names[row]!r} is already listed"
    )
    _warn_of_lookalikes(table, first)
    return Names(names, table.sheet.label)


def _rivals(table: Table, column: str) -> list[int]:
    headings = table.schema.headings
    return [n for n in table.others if column in headings.get(heading_key(table.heading(n)), ())]


def _warn_of_lookalikes(table: Table, rows: dict[str, int]) -> None:
    spellings: dict[str, str] = {}
    for name, row in rows.items():
        if (other := spellings.setdefault(fold(name), name)) != name:
            table.findings.warnings.append(
                f"{table.place(row)}: {name!r} looks like {other!r} "
                f"in row {table.row_number(rows[other])}, but is read as a different name"
            )
