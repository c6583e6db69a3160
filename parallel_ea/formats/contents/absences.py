"""Leave: whole days, or some hours of each day."""

import numpy as np

from parallel_ea.formats.contents.leave_layouts import is_half_day
from parallel_ea.formats.contents.spans import days_of, read_spans, warn_of_far_years
from parallel_ea.formats.defaults import FULL_DAY
from parallel_ea.formats.names import Names
from parallel_ea.formats.tables.choices import yes_or_no
from parallel_ea.formats.tables.numbers import DAILY_HOURS, HOURS
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import Bools, Floats, Ints, expand
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.part_days import PartDays


def read_leave(
    tables: list[Table], names: Names, hourly: Bools, regular: Floats, calendar: Calendar
) -> tuple[Bools, PartDays]:
    """The whole days are employees by days."""
    absent, parts = np.zeros((len(hourly), calendar.days), bool), []
    for table in tables:
        table.require("employee")
        who = table.names("employee", names)
        start, end = read_spans(table)
        warn_of_far_years(table, start, end)
        hours, (first, stop) = _hours(table, who, hourly, regular), days_of(calendar, start, end)
        hours = _with_half_days(table, hours, np.append(hourly * regular, 0)[who], start == end)
        spans = np.column_stack([who, first, stop])
        for employee, first_day, end_day in spans[table.good & np.isnan(hours)].tolist():
            absent[employee, first_day:end_day] = True
        rows = np.flatnonzero(table.good & (hours > 0))
        row, day = expand(first[rows], (stop - first)[rows])
        parts.append((who[rows[row]], calendar.dates[day], hours[rows[row]]))
    return absent, PartDays.of(*map(np.concatenate, zip(*parts, strict=True)))


def _hours(table: Table, who: Ints, hourly: Bools, regular: Floats) -> Floats:
    """NaN where the whole day is lost."""
    by_hour, day = np.append(hourly, False)[who], np.append(regular, 0)[who]
    hours = np.full(len(table), np.nan)
    hours[by_hour] = table.select(by_hour).numbers("hours", HOURS, empty=np.nan)
    table.refuse(
        hours > DAILY_HOURS.most,
        lambda row: (
            f"hours {table.show('hours', row)} is more than a day: give the hours of each day"
        ),
    )
    table.warn(
        hours >= 1.5 * np.maximum(day, FULL_DAY),
        lambda row: f"hours {table.show('hours', row)} is taken for each day, not for the total",
    )
    table.warn(
        ~by_hour & (table.read("hours", table.number_or_nan, float, np.nan) < day),
        lambda row: (
            f"{table.show('employee', row)} is booked by the day, and so loses the whole day, "
            f"not only {table.show('hours', row)} hours"
        ),
    )
    return hours


def _with_half_days(table: Table, hours: Floats, divisible: Floats, is_one_day: Bools) -> Floats:
    """`divisible` is the regular day of someone booked by the hour, and otherwise 0."""
    share = table.read(
        "days", lambda cell: 0.5 if is_half_day(cell) else table.number_or_nan(cell), float, np.nan
    )
    is_half = table.read("half_day", lambda cell: yes_or_no(cell) or is_half_day(cell), bool, False)
    share = np.where(is_half & ~(share % 1 > 0), 0.5, share)
    is_part = (share % 1 > 0) & np.isnan(hours)
    is_kept = is_part & is_one_day & (share < 1) & (divisible > 0)
    table.warn(
        is_part & ~is_kept,
        lambda row: (
            f"a part of a day counts as a whole day for {table.show('employee', row)}; "
            "only someone booked by the hour can have half a day, in a row of its own"
        ),
    )
    return np.where(is_kept, share * divisible, hours)
