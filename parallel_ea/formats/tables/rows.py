"""Which rows count: by the filters of a mapping, and by a status column."""

import re

import numpy as np

from parallel_ea.formats.cells import Cell, as_text, shown
from parallel_ea.formats.findings import counted, listed
from parallel_ea.formats.mapping import plain_key
from parallel_ea.formats.names import did_you_mean, fold
from parallel_ea.formats.schema import heading_key
from parallel_ea.formats.sheets.sheet import EMPTY
from parallel_ea.formats.tables.choices import yes_or_no
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import Bools


def _words(text: str) -> set[str]:
    return {plain_key(word) for word in text.split(",")}


_OVER = _words(
    "inactive, not active, left, leaver, former, ex, terminated, resigned, retired, exited, "
    "departed, separated, dismissed, offboarded, alumni, archived, disabled, deactivated, deleted, "
    "removed, rejected, declined, denied, refused, not approved, disapproved, cancelled, canceled, "
    "approval rejected, changed after approval, "
    "withdrawn, revoked, void, lost, inaktiv, nicht aktiv, ausgeschieden, ausgetreten, ehemalig, "
    "archiviert, gelöscht, abgelehnt, nicht genehmigt, storniert, abgesagt, zurückgezogen, "
    "verloren, inactif, inactive, refusé, refusée, annulé, annulée, rejeté, inactivo, inactiva, "
    "baja, rechazado, rechazada, cancelado, cancelada, inactief, uit dienst, afgewezen, geannuleerd"
)
_IN_FORCE = _words(
    "active, current, employed, approved, accepted, confirmed, booked, taken, granted, won, open, "
    "ongoing, in progress, running, live, enabled, ok, aktiv, genehmigt, bestätigt, genommen, "
    "laufend, actif, approuvé, approuvée, validé, activo, activa, aprobado, actief, goedgekeurd"
)
AT_WORK = _words(
    "home office, homeoffice, ho, wfh, work from home, working from home, remote, remote work, "
    "mobile work, mobiles arbeiten, office, in office, büro, present, anwesend, work, working, "
    "présent, presente, aanwezig, bureau, oficina, kantoor, télétravail, teletrabajo, thuiswerk"
)
"""Kinds of entry in a list of leave that are no leave."""
_TELLING = ("engagement", "employee")
_STATUS = re.compile("stat|zustand|estado")


def filtered(table: Table) -> tuple[Table, Table]:
    """The rows that count, and those that do not."""
    mapping, is_out, used = table.schema.mapping, np.zeros(len(table), bool), set()
    for is_wanted, filters in (True, mapping.keep), (False, mapping.drop):
        for heading, values in filters.items():
            if (position := _position(table, heading)) is not None:
                used.add(position)
                is_out |= _has_any(table, position, values) != is_wanted
    if is_out.any():
        rows = counted(int(is_out.sum()), "row")
        table.note(f"{rows} left out by the filter in {mapping.place}")
    for column in "status", "inactive", "kind":
        if column in table and table.positions[column] not in used:
            is_out |= _by_status(table, column, ~is_out)
    if not (used or is_out.any()):
        return table, table.select(is_out)
    table = table.without_others(*used)
    return table.select(~is_out), table.select(is_out)


def with_labels_repeated(table: Table, *columns: str) -> Table:
    """A pivot table names each group only in its first row. Its last column is no group."""
    present = sorted((c for c in columns if c in table.positions), key=table.positions.__getitem__)
    new, opens, filled = dict(table.columns), np.zeros(len(table), bool), 0
    for column in present[:-1] or [c for c in present if c == columns[0]]:
        codes = table.columns[column]
        if not len(codes) or codes.all() or (codes[opens] == EMPTY).any() or codes[0] == EMPTY:
            break
        keys = (np.cumsum(opens).astype(np.int64) << 32) + codes
        if len(np.unique(keys[codes != EMPTY])) < np.count_nonzero(codes):
            break  # a label that comes twice is no group's, so the gaps are slips
        opens |= codes != EMPTY
        new[column] = codes[np.maximum.accumulate(np.arange(len(codes)) * opens)]
        filled += int(np.count_nonzero(~opens))
    if not filled:
        return table
    cells = counted(filled, "empty label")
    table.note(f"{cells} taken from the row above, as in a pivot table")
    return table.with_columns(**new)


def _has_any(table: Table, position: int, values: list[Cell]) -> Bools:
    keys = {fold(as_text(value)) for value in values}
    return table.sheet.test(table.codes_at(position), lambda c: fold(as_text(c)) in keys)


def _position(table: Table, heading: str) -> int | None:
    headings = table.sheet.row(table.header)
    found = [n for n, cell in enumerate(headings) if plain_key(cell) == plain_key(heading)]
    if not found:
        advice = did_you_mean(heading, map(as_text, headings))
        table.findings.problems.append(
            f"{table.schema.mapping.place}: the filter's column {heading!r} "
            f"is not in {table.sheet.label}{advice}"
        )
    return found[0] if found else None


def _by_status(table: Table, column: str, counts: Bools) -> Bools:
    codes, heading = table.columns[column], table.heading_of(column)
    cells, setting = table.sheet.distinct(codes[counts]), f"tables.{table.schema.name}.drop"
    meaning = {cell: _is_over(column, cell) for cell in cells}
    if numbers := _status_codes(heading, table.distinct(column)):
        meaning = {cell: False if cell in numbers else each for cell, each in meaning.items()}
        start = (
            f"{table.sheet.label}: {shown(heading)} has codes of unknown meaning, "
            f"{listed([*map(shown, numbers)])}, so their rows all count; "
            "to leave some out, use the setting "
        )
        _say_once(table.findings.warnings, start, setting, f" and {setting}")
    is_out = table.sheet.test(codes, lambda cell: bool(meaning.get(cell))) & counts
    if is_out.any():
        values = listed([shown(cell) for cell in cells if meaning[cell]])
        rows = listed([str(table.row_number(row)) for row in np.flatnonzero(is_out)[:1000]])
        start = (
            f"{table.sheet.label}: {counted(int(is_out.sum()), 'row')} left out, "
            f"where {shown(heading)} is {values}: "
        )
        names = _names(table, is_out, counts & ~is_out)
        more = f", and with that {names}" if names else ""
        _say_once(table.findings.warnings, start, names or f"row {rows}", more)
    unclear = [shown(cell) for cell in cells if meaning[cell] is None]
    if len(unclear) == len(cells) and heading_key(heading) == "state":  # such as Texas
        table.note(f"not read: {shown(heading)}")
    elif unclear:
        start = (
            f"{table.sheet.label}: rows count where {shown(heading)} is {listed(unclear)}; "
            "to leave them out, see the setting "
        )
        for said in table.findings.notes, table.findings.assumptions:
            _say_once(said, start, setting, f" and {setting}")
    return is_out


def _say_once(said: list[str], start: str, end: str, more: str) -> None:
    """Where one sheet serves as several tables, the later ones only add `more` to the message."""
    earlier = next((at for at, text in enumerate(said) if text.startswith(start)), None)
    if earlier is None:
        said.append(start + end)
    else:
        said[earlier] += more


def _status_codes(heading: Cell, cells: list[Cell]) -> list[Cell]:
    """Beside a 2, a status of 0 need not mean no. Under a heading such as `Active`, it does."""
    numbers = sorted((cell for cell in cells if as_text(cell).isdecimal()), key=as_text)
    answers = {yes_or_no(cell) for cell in numbers}
    return numbers if _STATUS.search(heading_key(heading)) and {False, None} <= answers else []


def _is_over(column: str, cell: Cell) -> bool | None:
    """None if that is unclear."""
    key = plain_key(cell)
    if column == "kind":
        return key in AT_WORK
    if key in _OVER | _IN_FORCE:
        return key in _OVER
    answer = yes_or_no(cell)
    return None if answer is None else answer == (column == "inactive")


def _names(table: Table, gone: Bools, kept: Bools) -> str:
    """Those that a list of employees or engagements loses, since they have no other row."""
    subject = table.schema.name.removesuffix("s")
    if subject not in _TELLING or subject not in table:
        return ""
    lost, others = (table.sheet.distinct(table.columns[subject][rows]) for rows in (gone, kept))
    staying = {fold(as_text(cell)) for cell in others}
    return listed([shown(cell) for cell in lost if fold(as_text(cell)) not in staying])
