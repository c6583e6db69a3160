"""The lists of employees and engagements, to which all other tables refer."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import Cell, as_text, shown
from parallel_ea.formats.findings import counted
from parallel_ea.formats.names import Names, distinct_names, fold
from parallel_ea.formats.schema import heading_key
from parallel_ea.formats.sheets.sheet import EMPTY
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import Ints

ALIAS = "alias "
"""Begins the name of each further column that a list's entries go by."""
FULL_NAME = f"{ALIAS}in full"
_OF_ANY_TABLE = "start", "end", "regular_hours", "max_hours", "fte"


def with_full_names(table: Table) -> Table:
    """From a first and a last name. Beside a first name, `Name` may be either."""
    has_name = "employee" in table and heading_key(table.heading_of("employee")) == "name"
    if "first_name" not in table or not ("last_name" in table or has_name):
        if "employee" not in table and "last_name" in table:  # such as `Nom` alone
            return table.with_columns(employee=table.columns["last_name"])
        return table.without("first_name", "last_name") if "employee" in table else table

    def joined(first: Cell, last: Cell) -> Cell:
        is_whole = as_text(first) in as_text(last).replace(",", " ").split()
        return last if is_whole else f"{as_text(first)} {as_text(last)}".strip()

    full = table.derived(joined, "first_name", "last_name" if "last_name" in table else "employee")
    columns = dict(table.columns)
    if "employee" not in table or (has_name and table.schema.name != "employees"):
        columns["employee"] = full
    elif table.schema.name == "employees":
        columns[FULL_NAME] = full
    return replace(table, columns=columns)


def with_aliases(table: Table, column: str) -> Table:
    """Columns such as `Employee ID` beside `Name`."""
    rivals = [n for n in table.others if table.schema.column_of(table.heading(n))[1] == column]
    columns = table.columns | {f"{ALIAS}{n}": table.codes_at(n) for n in rivals}
    positions = table.positions | {f"{ALIAS}{n}": n for n in rivals}
    return replace(table, columns=columns, positions=positions) if rivals else table


def keyed_as_referenced(table: Table, column: str, referring: Iterable[Table]) -> Table:
    """The names are the first column's, unless the other tables use only another, or it repeats."""
    aliases = _aliases(table)
    if not aliases or column not in table:
        return table
    used = {name for other in referring for name in other.folded(column)}
    matches = {each: len(used & table.folded(each)) for each in (column, *aliases)}
    read = {table.positions.get(alias) for alias in aliases if matches[alias]}
    table = replace(table, others=[position for position in table.others if position not in read])
    best = max(aliases, key=matches.__getitem__)
    is_distinct = len(table.distinct(column)) == len(table)
    if not matches[best] or (is_distinct and matches[column]) or matches[best] < matches[column]:
        return table
    heading = shown(table.heading_of(best)) if best in table.positions else "the full name"
    table.findings.assume(
        f"{table.sheet.label}: the other tables refer to {heading}, "
        f"so that column is read as {column}"
    )
    return table.with_columns(**{column: table.columns[best], best: table.columns[column]})


def without_repeats(table: Table) -> Table:
    """A mapping may take a list from a sheet that has many rows for each entry."""
    own = (*table.schema.required, *table.schema.optional)
    columns = [codes for column, codes in table.columns.items() if column in own]
    if not (table.schema.mapping.sheets and len(table) and columns):
        return table
    return table.select(np.sort(np.unique(np.column_stack(columns), axis=0, return_index=True)[1]))


def without_others_columns(staff: Table, others: Iterable[Table]) -> Table:
    """In a sheet that is also another table, dates and amounts are that table's."""
    shared = (table for table in others if table.sheet.label == staff.sheet.label)
    taken = {position for table in shared for position in table.positions.values()}
    unmapped = [column for column in _OF_ANY_TABLE if column not in staff.schema.mapping.columns]
    return staff.without(*(column for column in unmapped if staff.positions.get(column) in taken))


def every_name(table: Table, column: str) -> Names:
    """All that a list's entries go by, names and numbers alike."""
    cells = [cell for each in (column, *_aliases(table)) for cell in table.distinct(each)]
    return Names(distinct_names(map(as_text, cells)), table.sheet.label)


def without_rows_of(table: Table, column: str, gone: Names, listed: Names) -> Table:
    """Those of entries that were left out of their list. A role stays, without the name."""
    if column not in table or not gone:
        return table
    codes = table.columns[column]
    is_gone = table.sheet.test(
        codes, lambda cell: listed.find(cell) is None and gone.find(cell) is not None
    )
    if not is_gone.any():
        return table
    rows, why = counted(int(is_gone.sum()), "row"), f"whose {column} was left out of {gone.home}"
    if (table.schema.name, column) == ("roles", "employee"):
        table.caution(f"the solve chooses the holder in {rows} {why}")
        return table.with_columns(employee=np.where(is_gone, EMPTY, codes))
    table.note(f"{rows} left out, {why}")
    return table.select(~is_gone)


def read_roster(table: Table, column: str, most: int) -> Names:
    """A name for each row, or none at all if the table cannot be read."""
    if len(table) > most:
        raise InputError(f"{table.sheet.label} has {len(table):,} rows; the limit is {most:,}")
    if not table.require(column):
        return Names([], table.sheet.label)
    names = [name or "" for name in table.read(column, as_text, object).tolist()]
    first: dict[str, int] = {}
    key: Ints = np.array([first.setdefault(name, row) for row, name in enumerate(names)], int)
    table.refuse_repeats(
        key, np.arange(len(table)), lambda row: f"{column} {names[row]!r} is already listed"
    )
    _warn_of_lookalikes(table, first)
    aliases = [
        [as_text(table.sheet.cells[c]) for c in table.columns[alias]] for alias in _aliases(table)
    ]
    return Names(names, table.sheet.label, aliases)


def _aliases(table: Table) -> list[str]:
    return [column for column in table.columns if column.startswith(ALIAS)]


def _warn_of_lookalikes(table: Table, rows: dict[str, int]) -> None:
    spellings: dict[str, str] = {}
    for name, row in rows.items():
        if (other := spellings.setdefault(fold(name), name)) != name:
            table.findings.warnings.append(
                f"{table.place(row)}: {name!r} looks like {other!r} "
                f"in row {table.row_number(rows[other])}, but is read as a different name"
            )
