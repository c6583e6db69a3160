"""The last day of leave that has no `end`: from its length, or from the day of return."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from parallel_ea.formats import units
from parallel_ea.formats.cells import Cell, CellError, as_text, shown
from parallel_ea.formats.defaults import FULL_DAY
from parallel_ea.formats.findings import counted
from parallel_ea.formats.tables.dates import parse_date
from parallel_ea.formats.tables.numbers import HOURS
from parallel_ea.formats.tables.table import Table
from parallel_ea.formats.units import unit_in

_LONGEST = 3000
_WITH_UNIT = re.compile(r"([\d.,]+) ?(\D+)")
_MAY_BE_LONG = re.compile(r"\d|days|tage\b|jours|week|woche|semaine|month|monat", re.IGNORECASE)
_CALENDAR_DAYS = re.compile("calend|kalender", re.IGNORECASE)
_CLOCK = re.compile(r"\d+ ?[:h]")
_SINGULARS = {"week": units.WEEKS, "woche": units.WEEKS, "semaine": units.WEEKS}


def with_ends_from_returns(table: Table) -> Table:
    """Leave ends on the day before someone is back."""
    first = "start" if table.filled("start").any() else "date"
    is_open = table.filled("back") & table.filled(first) & ~table.filled("end")
    if not is_open.any():
        return table.without("back")
    table.select(is_open).dates("back", date.max)  # reports what is not a date

    def last_day(start: Cell, back: Cell) -> Cell:
        with suppress(CellError, OverflowError):
            begins, returns = (parse_date(cell, table.context.date_order) for cell in (start, back))
            return returns - timedelta(returns > begins)
        return ""

    heading = shown(table.heading_of("back"))
    table.note(f"leave ends on the day before {heading}")
    end = np.where(is_open, table.derived(last_day, first, "back"), table.codes("end"))
    others = {name: codes for name, codes in table.columns.items() if name != first}
    return replace(table, columns=others | {"start": table.columns[first], "end": end})


def with_ends_from_lengths(table: Table, workdays: tuple[int, ...]) -> Table:
    """Without a length, leave lasts one day."""
    is_open = ~table.filled("end") & table.filled("start")

    def last_day(start: Cell, days: Cell) -> Cell:
        with suppress(CellError, OverflowError, ValueError):
            if days != "" and 1 < (count := _length(table, days, workdays)) < _LONGEST:
                first = np.datetime64(parse_date(start, table.context.date_order))
                worked = np.isin(range(7), workdays) | _has_calendar_days(table, days)
                last = np.busday_offset(first, int(np.ceil(count)) - 1, "forward", worked.tolist())
                return date.fromisoformat(str(last))
        return start

    end = table.derived(last_day, "start", "days")
    if is_open.any():
        table.select(is_open).read("days", lambda cell: _length(table, cell, workdays), float, 1)
        _warn_of_many_hours(table.select(is_open & ~table.filled("days")))
        kind = "calendar" if _has_calendar_days(table) else "work"
        length = (
            f"as many {kind} days as {shown(table.heading_of('days'))} says"
            if "days" in table
            else "one day"
        )
        rows = counted(int(is_open.sum()), "row")
        table.findings.note(
            f"{table.place(int(is_open.argmax()))}: leave without an end lasts {length}, in {rows}"
        )
    return table.with_columns(end=np.where(is_open, end, table.codes("end")))


def warn_of_long_dates(table: Table, workdays: tuple[int, ...]) -> None:
    """Beside a single `date`, 8 may be hours, and 3 the days of a request that has three rows."""

    def is_long(cell: Cell) -> bool:
        with suppress(CellError):
            return cell != "" and _length(table, cell, workdays) > 1
        return False

    table.warn(
        table.sheet.test(table.codes("days"), is_long) & table.filled("date"),
        lambda row: (
            f"{shown(table.heading_of('days'))} is {table.show('days', row)}, but leave with "
            "a date lasts one day; if that is only its first day, call the column start"
        ),
    )


def _warn_of_many_hours(table: Table) -> None:
    """Of leave that lasts one day, since it has neither an end nor a length."""
    table.warn(
        table.sheet.test(table.codes("hours"), lambda c: table.number_or_nan(c) >= 1.5 * FULL_DAY),
        lambda row: (
            f"hours {table.show('hours', row)} is more than a day's work, but leave without "
            "an end lasts one day; give it an end"
        ),
    )


def _has_calendar_days(table: Table, cell: Cell = "") -> bool:
    return bool(_CALENDAR_DAYS.search(as_text(table.heading_of("days")) + as_text(cell)))


def _length(table: Table, cell: Cell, workdays: tuple[int, ...]) -> float:
    """In work days. The cell's own unit goes before that of the heading."""
    text, unit = as_text(cell)[:100], unit_in(as_text(table.heading_of("days"))).amount
    if text.startswith(("½", "1/2")) or not _MAY_BE_LONG.search(text):
        return 1  # such as `full day`
    if _CLOCK.match(text):
        unit = units.HOURS
    elif parts := _WITH_UNIT.fullmatch(text) if isinstance(cell, str) else None:
        cell, word = parts[1], parts[2].casefold()
        unit = _SINGULARS.get(word) or unit_in(word).amount or word
    hour = 1 / table.context.spelling.hours_per_day
    size = {None: 1, units.DAYS: 1, units.WEEKS: len(workdays), units.HOURS: hour}
    if unit not in size:
        raise CellError("is not in work days, weeks or hours; give the leave an end")
    return round(table.number(cell, HOURS) * size[unit], 9)
