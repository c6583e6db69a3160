"""Columns of dates under an unknown heading, which may be a start or an end that is lacking."""

from contextlib import suppress
from datetime import date

import numpy as np

from parallel_ea.formats.cells import Cell, CellError, shown
from parallel_ea.formats.findings import Findings
from parallel_ea.formats.tables.dates import (
    DAY_FIRST,
    MONTH_FIRST,
    DateOrder,
    is_full_date,
    parse_date,
)
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.calendar import Calendar

_ORDERS = DAY_FIRST, MONTH_FIRST


def warn_of_unread_dates(table: Table, calendar: Calendar) -> None:
    """Only of dates in the calendar, so that birthdays and the like pass."""
    name, is_leave = table.schema.name, table.schema.name == "absences"
    lacking = [c for c in ("start", "end")[is_leave:] if c not in table.positions]
    # In a mapped sheet, the planner has chosen the columns.
    if not lacking or table.schema.mapping.sheets or table.spread_from is not None:
        return
    if "back" in table or (is_leave and "days" in table):
        return
    first = table.columns.get("start", table.columns.get("date")) if is_leave else None
    for position in table.others:
        codes = table.codes_at(position)
        rows = table.sheet.test(codes, lambda cell: _is_inside(cell, calendar))
        if first is not None:  # the day of a request comes before its leave
            for row in np.flatnonzero(rows).tolist():
                ours, theirs = (_readings(table.sheet.cells[c[row]]) for c in (codes, first))
                rows[row] = any(a > b for a, b in zip(ours, theirs, strict=False))
        if rows.any():
            table.findings.warnings.append(
                f"{table.place(int(rows.argmax()))}: the dates in {shown(table.heading(position))} "
                f"are not read; if they are the {' or the '.join(lacking)}, rename the column, "
                f"or name it in the setting tables.{name}.columns"
            )


def _is_inside(cell: Cell, calendar: Calendar) -> bool:
    return any(calendar.start <= day <= calendar.end for day in _readings(cell))


def _readings(cell: Cell) -> list[date]:
    """Day-first and month-first, without a finding about a column that is not read."""
    days = []
    for order in _ORDERS if not isinstance(cell, float) and is_full_date(cell) else ():
        with suppress(CellError):
            days.append(parse_date(cell, DateOrder(Findings(), order)))
    return days
