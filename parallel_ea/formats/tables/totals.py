"""Rows of totals, which are no data; but a client may well be called Total."""

import re
from collections.abc import Collection, Iterable

import numpy as np

from parallel_ea.formats.cells import Cell, as_text
from parallel_ea.formats.findings import listed
from parallel_ea.formats.names import fold
from parallel_ea.formats.sheets.sheet import EMPTY
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import Bools

_WORDS = r"(?:grand |sub-?)?totals?|sum|(?:gesamt|zwischen)?summe|gesamt(?:ergebnis)?|ergebnis"
_TOTAL = re.compile(rf"(?:{_WORDS})(?: hours| fte)? ?:?", re.IGNORECASE)
_SUBTOTAL = re.compile(rf".+ (?:{_WORDS})|(?:{_WORDS}):? .+", re.IGNORECASE)
_FIGURE = re.compile(r"(?!\d+([-.])\d\d?\1\d)[-\d.,:' \u00a0\u202f%]*(?: ?h)?|=.*")
"""A number, a formula or nothing, but not a date."""
_NAME_COLUMNS = ("employee", "engagement", "location", "skill")


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(cell))


def without_totals(tables: dict[str, Table], names: Iterable[str] = ()) -> dict[str, Table]:
    """A label counts as a name if it is among `names`, or stands in a row of data anywhere."""
    suspects = {name: _suspects(table) for name, table in tables.items()}
    if not any(suspects.values()):
        return tables
    real = set(map(fold, names))
    for name, table in tables.items():
        data = table.select(_all_but(table, suspects[name]))
        real |= {fold(as_text(cell)) for column in _NAME_COLUMNS for cell in data.distinct(column)}
    return {
        name: _drop(
            table, [row for row, label in suspects[name].items() if fold(label) not in real]
        )
        for name, table in tables.items()
    }


def _suspects(table: Table) -> dict[int, str]:
    """Rows with a label and otherwise only figures, which come last or leave a column empty."""
    cells = table.sheet.cells
    # A list of names cannot tell `Acme Total` from a subtotal, nor has it any.
    is_list = table.schema.name in ("employees", "engagements")
    labels = [
        code
        for code, cell in enumerate(cells)
        if is_total(cell) or (not is_list and isinstance(cell, str) and _SUBTOTAL.fullmatch(cell))
    ]
    if not labels:
        return {}
    block = table.sheet.codes[table.rows]
    is_figure = np.array([bool(_FIGURE.fullmatch(as_text(cell))) for cell in cells])
    first = block[np.arange(len(block)), (block != EMPTY).argmax(axis=1)]
    has_gap = np.any([codes == EMPTY for codes in table.columns.values()], axis=0)
    has_gap[-1:] = True
    only_figures = (is_figure[block] | (block == first[:, None])).all(axis=1)
    rows = np.flatnonzero(np.isin(first, labels) & only_figures & has_gap)
    return {row: str(cells[first[row]]) for row in rows.tolist()}


def _all_but(table: Table, rows: Collection[int]) -> Bools:
    return ~np.isin(np.arange(len(table)), list(rows))


def _drop(table: Table, rows: list[int]) -> Table:
    if not rows:
        return table
    numbers = listed([str(table.row_number(row)) for row in rows])
    table.findings.assume(f"{table.sheet.label}: left out as totals: row {numbers}")
    return table.select(_all_but(table, rows))
