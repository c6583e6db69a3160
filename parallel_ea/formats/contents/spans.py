"""Rows that say from when until when."""

from datetime import date

import numpy as np

from parallel_ea.formats.limits import EARLIEST, LATEST
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import Dates, Ints
from parallel_ea.model.bans import NO_END, NO_START
from parallel_ea.model.calendar import Calendar


def read_spans(table: Table, open_ended: bool = False) -> tuple[Dates, Dates]:
    """From `start` and `end`, both included, or from a single `date`."""
    if "date" in table and "start" not in table and "end" not in table:
        dates = table.dates("date", date.min if open_ended else None)
        return dates, np.where(dates == NO_START, NO_END, dates) if open_ended else dates
    if not open_ended:
        table.require("start", "end")
    start = table.dates("start", date.min if open_ended else None)
    end = table.dates("end", date.max if open_ended else None)
    table.refuse(
        end < start,
        lambda row: f"end {table.show('end', row)} is before start {table.show('start', row)}",
    )
    return start, end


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
