"""Rows that say from when until when."""

from datetime import date

import numpy as np

from parallel_ea.formats.limits import EARLIEST, LATEST
from parallel_ea.formats.schema import heading_key
from parallel_ea.formats.sheets.sheet import EMPTY
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import Dates, Ints
from parallel_ea.model.calendar import DAY, Calendar, monday_of
from parallel_ea.model.columns import NO_END, NO_START


def read_spans(table: Table, open_ended: bool = False) -> tuple[Dates, Dates]:
    """From `start` and `end`, both included, or from a single `date`."""
    has_range = "start" in table or "end" in table
    if "date" in table and not (
        has_range and (table.filled("start") | table.filled("end") | ~table.filled("date")).any()
    ):
        dates = table.dates("date", date.min if open_ended else None)
        return dates, np.where(dates == NO_START, NO_END, dates) if open_ended else dates
    if not open_ended:
        table.require("start", "end")
    start = table.dates("start", date.min if open_ended else None)
    end = table.dates("end", date.max if open_ended else None)
    start, end = _widened(table, "start", start), _widened(table, "end", end)
    table.refuse(
        end < start,
        lambda row: f"end {table.show('end', row)} is before start {table.show('start', row)}",
    )
    return start, end


def _widened(table: Table, column: str, dates: Dates) -> Dates:
    """Under a heading such as `End week`, a date stands for all of its week or month."""
    key, is_end = heading_key(table.heading_of(column)), column == "end"
    if "week" in key or "woche" in key:
        whole = monday_of(dates) + 6 * is_end * DAY
    elif "month" in key or "monat" in key:
        month = dates.astype("datetime64[M]") + np.timedelta64(int(is_end), "M")
        whole = month.astype("datetime64[D]") - int(is_end) * DAY
    else:
        return dates
    return np.where(table.filled(column), np.clip(whole, NO_START, NO_END), dates)


def with_dates_as_spans(table: Table) -> Table:
    """Where some rows have a single `date`, and others `start` and `end`."""
    has_span = table.filled("start") | table.filled("end")
    if not (has_span.any() and (is_single := table.filled("date") & ~has_span).any()):
        return table
    day = table.codes("date")
    ends = {column: np.where(is_single, day, table.codes(column)) for column in ("start", "end")}
    return table.with_columns(**ends, date=np.where(is_single, EMPTY, day))


def warn_of_far_years(table: Table, start: Dates, end: Dates) -> None:
    """The last year there is stands for no end at all."""
    is_far = (start < np.datetime64(EARLIEST)) | (end > np.datetime64(LATEST))
    for row in np.flatnonzero(is_far & (end < np.datetime64("9999")) & table.good)[:1]:
        table.findings.warnings.append(
            f"{table.place(row)}: this runs from {start[row]} to {end[row]}. Is the year mistyped?"
        )


def days_of(calendar: Calendar, start: Dates, end: Dates) -> tuple[Ints, Ints]:
    """Each span has the work days from the first number up to, but without, the second."""
    return np.searchsorted(calendar.dates, start), np.searchsorted(calendar.dates, end, "right")
