"""Needs, from a row for each week, a column for each week, or ranges of dates."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.contents.effort import WorkWeek, in_hours, read_amounts
from parallel_ea.formats.contents.skills import Kinds
from parallel_ea.formats.contents.spans import read_spans
from parallel_ea.formats.findings import amount, counted
from parallel_ea.formats.limits import MAX_DAYS, MAX_NEEDS, MAX_YEARS
from parallel_ea.formats.names import Names
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import NONE, Dates, Floats, Ints, expand, hundredths
from parallel_ea.model.calendar import DAY, WEEK, Calendar, monday_of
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
        columns = ("week",) if table.filled("week")[row] else ("start", "end")
        dates = " to ".join(table.show(column, row) for column in columns)
        return f"{table.place(row)}: the date {dates}"


def read_demand(table: Table, week: WorkWeek) -> list[Demand]:
    """Of the rows that have a week, and of those that have a range."""
    by_range = ~table.filled("week") & (
        "week" not in table or table.filled("start") | table.filled("end")
    )
    if "week" not in table and "start" not in table and "end" not in table:
        by_range[:] = False
    elif "week" not in table or (len(table) and by_range.all()):
        return [_spread(table, week)]
    elif by_range.any():
        return [_by_week(table.select(~by_range), week), _spread(table.select(by_range), week)]
    return [_by_week(table, week)]


def _by_week(table: Table, week: WorkWeek) -> Demand:
    amounts = read_amounts(table)
    table.require("week", "hours")
    require_few_enough(table, len(table))
    dates = table.dates("week")
    monday, hours = monday_of(dates), amounts.values
    if not amounts.are_hours:
        span = (dates, dates) if table.is_daily else (monday, monday + 6 * DAY)
        hours = in_hours(table, amounts, *span, week)
    # A typed 0 in a column for each week says no more than an empty cell does.
    row = np.flatnonzero(table.good & ((hours > 0) | (table.spread_from is None)))
    return Demand(table, row, monday[row], hours[row])


def read_needs(
    demands: list[Demand], calendar: Calendar, engagements: Names, kinds: Kinds
) -> Needs:
    parts = [_columns(demand, calendar, engagements, kinds) for demand in demands]
    _warn_of_needs_in_both(demands, parts)
    return Needs.of(
        *(parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True)))
    )


def _columns(
    demand: Demand, calendar: Calendar, engagements: Names, kinds: Kinds
) -> tuple[np.ndarray, ...]:
    table = demand.table
    table.require("engagement", *kinds.columns)
    engagement, (skill, level) = table.names("engagement", engagements), kinds.read(table)
    week = calendar.week_of(demand.monday)
    kept = (week != NONE) & table.good[demand.row]
    row = demand.row[kept]
    _warn_of_outside(demand, np.flatnonzero((week == NONE) & (demand.hours > 0)), calendar)
    return week[kept], engagement[row], skill[row], level[row], demand.hours[kept]


def _warn_of_needs_in_both(demands: list[Demand], parts: list[tuple[np.ndarray, ...]]) -> None:
    """One sheet may be a copy of another. A week at the turn of a period is in both by right."""
    sheets = [
        (d.table.sheet, Needs.of(*part))
        for d, part in zip(demands, parts, strict=True)
        if len(parts) > 1
    ]
    for (one, ours), (other, theirs) in combinations(sheets, 2):
        in_both = ours.index_of(theirs.week, theirs.engagement, theirs.skill, theirs.level) != NONE
        if (
            one is not other
            and in_both.any()
            and (in_both.all() or len(np.unique(theirs.week[in_both])) > 1)
        ):
            demands[0].table.findings.warnings.append(
                f"{one.label} and {other.label} have {counted(int(in_both.sum()), 'need')} in "
                "common, "
                "whose hours add up; to read only one, name it in the setting tables.needs.sheet"
            )


def _spread(table: Table, week: WorkWeek) -> Demand:
    """Evenly over each range's work days, in hundredths, with the remainder on the earliest."""
    amounts, workdays = read_amounts(table), week.workdays
    table.require("hours")
    start, end = read_spans(table)
    refuse_long_ranges(table, start, end)
    hours = in_hours(table, amounts, start, end, week)
    if amounts.are_hours and table.spread_from is None and len(table):
        table.findings.record_ranges()
    good = np.flatnonzero(table.good)
    if not len(good) or not workdays:
        return Demand(table, good[:0], start[:0], hours[:0])
    weeks = (monday_of(end[good]) - monday_of(start[good])).astype(np.int64) // 7 + 1
    require_few_enough(table, int(weeks.sum()))
    worked = week.calendar(start[good], end[good])
    days = np.busday_count(start, end + DAY, busdaycal=worked)
    _warn_of_no_work_days(table, np.flatnonzero(table.good & (days == 0) & (hours > 0)), hours)

    owner, nth_week = expand(np.zeros_like(weeks), weeks)
    row = good[owner]
    monday = monday_of(start[row]) + WEEK * nth_week
    before, after = (
        np.busday_count(start[row], np.clip(edge, start[row], end[row] + DAY), busdaycal=worked)
        for edge in (monday, monday + WEEK)
    )
    share, remainder = np.divmod(hundredths(hours[row]), np.maximum(1, days[row]))
    given = (after - before) * share + np.clip(remainder, before, after) - before
    has_days = after > before
    return Demand(table, row[has_days], monday[has_days], given[has_days] / 100)


def refuse_long_ranges(table: Table, start: Dates, end: Dates) -> None:
    table.refuse(
        (end - start).astype(np.int64) >= MAX_DAYS,
        lambda row: (
            f"{table.show('start', row)} to {table.show('end', row)} is more than "
            f"{MAX_YEARS} years. Is the year mistyped?"
        ),
    )


def require_few_enough(table: Table, needs: int) -> None:
    if needs > MAX_NEEDS:
        raise InputError(f"{table.sheet.label} has {needs:,} needs; the limit is {MAX_NEEDS:,}")


def _warn_of_no_work_days(table: Table, rows: Ints, hours: Floats) -> None:
    if len(rows):
        table.findings.warnings.append(
            f"{table.place(rows[0])}: these dates span no work day; left out for that reason: "
            f"{counted(len(rows), 'need')} of {amount(hours[rows].sum())} hours"
        )


def _warn_of_outside(demand: Demand, outside: Ints, calendar: Calendar) -> None:
    if len(outside):
        demand.table.findings.warnings.append(
            f"{demand.blame(outside[0])} is outside the calendar, {calendar.start} to "
            f"{calendar.end}; left out for that reason: {counted(len(outside), 'need')} "
            f"of {amount(demand.hours[outside].sum())} hours"
        )
