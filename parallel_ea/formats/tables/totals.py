"""Totals and footnotes, which are not data; but a client may well be called Total."""

import re
from collections.abc import Iterable, Mapping
from typing import TypeVar

import numpy as np

from parallel_ea.formats.cells import Cell, as_text, shown
from parallel_ea.formats.findings import listed
from parallel_ea.formats.names import fold
from parallel_ea.formats.sheets.sheet import EMPTY
from parallel_ea.formats.tables.subtotals import labelled_subtotals
from parallel_ea.formats.tables.table import Table

_WORDS = r"(?:grand |sub-?)?totals?|sum|(?:gesamt|zwischen)?summe|gesamt(?:ergebnis)?|ergebnis"
_TOTAL = re.compile(rf"(?:{_WORDS})(?: hours| fte)? ?:?", re.IGNORECASE)
_ANY_TOTAL = re.compile(rf"(?:.+ )?(?:{_WORDS}) ?:?|(?:{_WORDS}):? .+", re.IGNORECASE)
_STEMS = ("total", "sum", "gesamt", "ergebnis")
"""One is in each of those words. Most sheets have none, which is quick to see."""
_REMARK = re.compile(r"^[*#]|: |\S \S+ \S")
_FIGURE = re.compile(r"(?!\d+([-.])\d\d?\1\d)[-\d.,:' \u00a0\u202f%]*(?: ?h)?|=.*")
"""A number, a formula or nothing, but not a date."""
Key = TypeVar("Key")
_NAME_COLUMNS = ("employee", "engagement", "location", "skill")
_LISTS = ("employees", "engagements")


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(cell))


def may_label_a_total(name: str) -> bool:
    return bool(_ANY_TOTAL.fullmatch(name))


def without_totals(
    tables: dict[Key, Table], known: Mapping[str, Iterable[str]] | None = None
) -> dict[Key, Table]:
    """A suspect row stays if its label is a name: `known`, or in a row of data anywhere."""
    suspects = {name: _labelled_totals(table) | _footer(table) for name, table in tables.items()}
    if not any(suspects.values()):
        return tables
    for name, table in tables.items():
        # A list that is taken from another table's rows cannot vouch for that table's totals.
        for other, source in tables.items():
            if table.schema.name in _LISTS and table.sheet.label == source.sheet.label:
                suspects[name] |= _same_rows(table, source, suspects[other])
    names = {(column, fold(name)) for column, some in (known or {}).items() for name in some}
    for name, table in tables.items():
        data = table.select(~table.marked(suspects[name]))
        names |= {(column, text) for column in _NAME_COLUMNS for text in data.folded(column)}
    return {name: _drop(table, suspects[name], names) for name, table in tables.items()}


def warn_of_possible_totals(needs: Table, engagements: Table) -> None:
    """Where the needs are their own list of engagements, no unknown name gives a total away."""
    if needs.sheet.label != engagements.sheet.label:
        return
    labels = [cell for cell in needs.distinct("engagement") if may_label_a_total(as_text(cell))]
    if labels:
        needs.caution(
            f"the hours of {listed([*map(shown, labels)])} count as needs; if they are sums of "
            "other rows, leave them out with the setting tables.needs.drop"
        )


def _same_rows(table: Table, source: Table, labels: dict[int, str]) -> dict[int, str]:
    """The labels of some rows of `source`, by the rows of another table in its sheet."""
    in_sheet = {int(source.rows[row]): label for row, label in labels.items()}
    rows = np.flatnonzero(np.isin(table.rows, list(in_sheet))).tolist()
    return {row: in_sheet[int(table.rows[row])] for row in rows}


def _is_data(table: Table, row: int, label: str, names: set[tuple[str, str]]) -> bool:
    cells = {column: table.cell(column, row) for column in table.columns}
    # A firm with a client called Total may have totals too.
    if table.schema.name == "needs" and "" in cells.values() and is_total(label):
        return False
    if table.schema.name == "engagements" and label in table.texts("engagement")[:row]:
        return False
    return any(cell == label and (column, fold(label)) in names for column, cell in cells.items())


def _labelled_totals(table: Table) -> dict[int, str]:
    """Rows with a label and otherwise only figures, which come last or leave a column empty.

    Needs may also have a label beside the name of what they sum up.
    """
    cells = table.sheet.cells
    text = " ".join([cell for cell in cells if isinstance(cell, str)]).casefold()
    if not any(stem in text for stem in _STEMS):
        return {}
    # A list of names cannot tell `Acme Total` from a subtotal, nor has it any.
    pattern = _TOTAL if table.schema.name in _LISTS else _ANY_TOTAL
    labels = [
        n for n, cell in enumerate(cells) if isinstance(cell, str) and pattern.fullmatch(cell)
    ]
    if not labels:
        return {}
    block = table.sheet.codes[table.rows]
    is_label = np.isin(block, labels)
    only_figures = (np.array([*map(_is_figure, cells)])[block] | is_label).all(axis=1)
    has_gap = np.any([codes == EMPTY for codes in table.columns.values()], axis=0)
    has_gap |= is_label.sum(axis=1) > 1  # a merged label fills the gaps
    is_at_end = np.arange(len(table)) >= len(table) - 2  # a footnote may follow
    rows = np.flatnonzero(is_label.any(axis=1) & only_figures & (has_gap | is_at_end)).tolist()
    found = {row: str(cells[block[row, is_label[row].argmax()]]) for row in rows}
    if table.schema.name == "needs":
        # Kim Sum may do just what one colleague does, so such a label takes more evidence.
        found |= labelled_subtotals(table, labels, least=2)
        found |= labelled_subtotals(table, [n for n in labels if is_total(cells[n])], least=1)
    return found


def _footer(table: Table) -> dict[int, str]:
    """A last row of bare sums, or a remark that stands alone after an empty row."""
    if len(table) < 2 or len(table.columns) < 2:
        return {}
    last = len(table) - 1
    filled = {cell for cell in table.sheet.row(table.rows[last]) if cell != ""}
    gaps = [column for column, codes in table.columns.items() if codes[last] == EMPTY]
    if len(gaps) > 1 and table.schema.subject in gaps and all(map(_is_figure, filled)):
        return {last: ""}
    stands_apart = len(filled) == 1 and table.rows[last] - table.rows[last - 1] > 1
    remark = as_text(filled.pop())
    return {last: remark} if stands_apart and _REMARK.search(remark) else {}


def _is_figure(cell: Cell) -> bool:
    return bool(_FIGURE.fullmatch(as_text(cell)))


def _drop(table: Table, suspects: dict[int, str], names: set[tuple[str, str]]) -> Table:
    rows = sorted(row for row, label in suspects.items() if not _is_data(table, row, label, names))
    if not rows:
        return table
    numbers = listed([str(table.row_number(row)) for row in rows])
    table.note(f"left out as totals or notes: row {numbers}")
    return table.select(~table.marked(rows))
