"""Needs, from a row for each week, a column for each week, or ranges of dates."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import CellError, shown
from parallel_ea.formats.contents.skills import Levels
from parallel_ea.formats.contents.spans import read_spans
from parallel_ea.formats.contents.workdays import Holidays
from parallel_ea.formats.findings import amount, counted, listed
from parallel_ea.formats.limits import MAX_DAYS, MAX_NEEDS, MAX_YEARS
from parallel_ea.formats.names import Names
from parallel_ea.formats.tables.dates import parse_date
from parallel_ea.formats.tables.header import date_columns
from parallel_ea.formats.tables.numbers import HOURS
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import NONE, Dates, Floats, Ints, expand, hundredths
from parallel_ea.model.calendar import Calendar, monday_of
from parallel_ea.model.needs import Needs


@dataclass(frozen=True, eq=False)
class Demand:
    """Hours in weeks, before there is a calendar. `row` is where in the table each is from."""

    table: Table
    row: Ints
    monday: Dates
    hours: Floats

    def blame(self, index: int) -> str:
        table, row = self.table, int(self.row[index])
        columns = ("week",) if "week" in table else ("start", "end")
        dates = " to ".join(table.show(column, row) for column in columns)
        return f"{table.place(row)}: the date {dates}"


def as_need_list(table: Table) -> Table:
    """A column for each week as a row for each."""
    if "week" not in table and (weeks := date_columns(table)):
        _warn_of_repeated_weeks(table, weeks)
        return table.melt(weeks, "week", "hours")
    return table


def read_demand(table: Table, workdays: tuple[int, ...], holidays: Holidays) -> Demand:
    hours = table.numbers("hours", HOURS)
    if "week" not in table and ("start" in table or "end" in table):
        table.require("hours")
        return _spread(table, hours, workdays, holidays)
    table.require("week", "hours")
    _require_few_enough(table, len(table))
    monday = monday_of(table.dates("week"))
    # A typed 0 in a column for each week says no more than an empty cell does.
    row = np.flatnonzero(table.good & ((hours > 0) | (table.spread_from is None)))
    return Demand(table, row, monday[row], hours[row])


def read_needs(
    demand: Demand, calendar: Calendar, engagements: Names, skills: Names | None, levels: Levels
) -> Needs:
    """Without `skills`, all needs are for the only skill."""
    table = demand.table
    table.require("engagement", *(["skill"] if skills is not None else []), "level")
    engagement = table.names("engagement", engagements)
    skill = np.zeros(len(table), int) if skills is None else table.read("skill", skills.index, int)
    level = levels.read(table)
    week = calendar.week_of(demand.monday)
    kept = (week != NONE) & table.good[demand.row]
    row = demand.row[kept]
    _warn_of_outside(demand, np.flatnonzero((week == NONE) & (demand.hours > 0)), calendar)
    return Needs.of(week[kept], engagement[row], skill[row], level[row], demand.hours[kept])


def _spread(table: Table, hours: Floats, workdays: tuple[int, ...], holidays: Holidays) -> Demand:
    """Evenly over each range's work days, in hundredths, with the remainder on the earliest."""
    start, end = read_spans(table)
    table.refuse(
        (end - start).astype(np.int64) >= MAX_DAYS,
        lambda row: (
            f"{table.show('start', row)} to {table.show('end', row)} is more than "
            f"{MAX_YEARS} years. Is the year mistyped?"
        ),
    )
    good = np.flatnonzero(table.good)
    if not len(good) or not workdays:
        return Demand(table, good[:0], start[:0], hours[:0])
    weeks = (monday_of(end[good]) - monday_of(start[good])).astype(np.int64) // 7 + 1
    _require_few_enough(table, int(weeks.sum()))
    closed = holidays.for_span(start[good].min().item(), end[good].max().item())
    worked = np.busdaycalendar(np.isin(range(7), workdays), closed)
    days = np.busday_count(start, end + 1, busdaycal=worked)
    _warn_of_no_work_days(table, np.flatnonzero(table.good & (days == 0) & (hours > 0)), hours)

    owner, nth_week = expand(np.zeros_like(weeks), weeks)
    row = good[owner]
    monday = monday_of(start[row]) + 7 * nth_week
    before, after = (
        np.busday_count(start[row], np.clip(edge, start[row], end[row] + 1), busdaycal=worked)
        for edge in (monday, monday + 7)
    )
    share, remainder = np.divmod(hundredths(hours[row]), np.maximum(1, days[row]))
    given = (after - before) * share + np.clip(remainder, before, after) - before
    has_days = after > before
    return Demand(table, row[has_days], monday[has_days], given[has_days] / 100)


def _require_few_enough(table: Table, needs: int) -> None:
    if needs > MAX_NEEDS:
        raise InputError(f"{table.sheet.label} has {needs:,} needs; the limit is {MAX_NEEDS:,}")


def _warn_of_no_work_days(table: Table, rows: Ints, hours: Floats) -> None:
    if len(rows):
        table.findings.warnings.append(
            f"{table.place(rows[0])}: these dates span no work day; left out for that reason: "
            f"{counted(len(rows), 'need')} of {amount(hours[rows].sum())} hours"
        )


def _warn_of_repeated_weeks(table: Table, positions: list[int]) -> None:
    """A table with a column for each day repeats its weeks by design, but not its days."""
    days: dict[int, date] = {}
    for position in positions:
        with suppress(CellError):  # reported with the column's hours
            days[position] = parse_date(table.heading(position), table.context.date_order)
    weeks = {position: day - timedelta(day.weekday()) for position, day in days.items()}
    is_daily = len(set(days.values())) > 2 * len(set(weeks.values()))
    first: dict[date, int] = {}
    repeats = []
    for position, period in (days if is_daily else weeks).items():
        if (earlier := first.setdefault(period, position)) != position:
            repeats.append(f"{shown(table.heading(earlier))} and {shown(table.heading(position))}")
    if repeats:
        table.findings.warnings.append(
            f"{table.sheet.label}: the columns {listed(repeats)} are for the same "
            f"{'day' if is_daily else 'week'}, so their hours add up. Is a date mistyped?"
        )


def _warn_of_outside(demand: Demand, outside: Ints, calendar: Calendar) -> None:
    if len(outside):
        demand.table.findings.warnings.append(
            f"{demand.blame(outside[0])} is outside the calendar, {calendar.start} to "
            f"{calendar.end}; left out for that reason: {counted(len(outside), 'need')} "
            f"of {amount(demand.hours[outside].sum())} hours"
        )
