"""The lists of employees and engagements, to which all other tables refer."""

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import as_text
from parallel_ea.formats.names import Names, fold
from parallel_ea.formats.tables.table import Table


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


def _warn_of_lookalikes(table: Table, rows: dict[str, int]) -> None:
    spellings: dict[str, str] = {}
    for name, row in rows.items():
        if (other := spellings.setdefault(fold(name), name)) != name:
            table.findings.warnings.append(
                f"{table.place(row)}: {name!r} is taken to be another than {other!r} "
                f"in row {table.row_number(rows[other])}"
            )
