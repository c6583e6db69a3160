"""Windows, from their own table and from the needs that are marked as flexible."""

from functools import partial

import numpy as np

from parallel_ea.formats.contents.demand import refuse_long_ranges, require_few_enough
from parallel_ea.formats.contents.effort import WorkWeek, in_hours, read_amounts, read_weekly_limit
from parallel_ea.formats.contents.skills import Kinds
from parallel_ea.formats.contents.spans import read_spans
from parallel_ea.formats.findings import more_rows
from parallel_ea.formats.names import Names
from parallel_ea.formats.tables.choices import parse_yes_or_no
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import NONE, Bools, Dates, Floats, Ints, expand
from parallel_ea.model.calendar import WEEK, Calendar, monday_of
from parallel_ea.model.rules.demand import overlapping_windows
from parallel_ea.model.windows import Windows


def split_flexible(needs: Table) -> tuple[Table, list[Table]]:
    """The needs that are not windows, and a table of those that are, if there are any."""
    if not (is_flexible := needs.read("flexible", parse_yes_or_no, bool, empty=False)).any():
        return needs, []
    needs.warn(
        is_flexible & needs.filled("week"), lambda _: "flexible has no effect on a single week"
    )
    is_flexible &= ~needs.filled("week")
    if "start" not in needs or not is_flexible.any():
        return needs, []
    return needs.select(~is_flexible), [needs.select(is_flexible)]


class WindowRows:
    """Their dates are read first, since they count for the calendar."""

    def __init__(self, tables: list[Table], week: WorkWeek) -> None:
        self._tables, spans = tables, [read_spans(table) for table in tables]
        self._hours: list[Floats] = []
        self._week = week
        for table, (start, end) in zip(tables, spans, strict=True):
            refuse_long_ranges(table, start, end)
            self._hours.append(in_hours(table, read_amounts(table), start, end, week))
        self._start, self._end = (np.concatenate(dates) for dates in zip(*spans, strict=True))
        self._places = [(table, row) for table in tables for row in range(len(table))]
        dated = np.flatnonzero(self._good())
        first = monday_of(self._start[dated])
        weeks = (self._end[dated] - first).astype(np.int64) // 7 + 1
        require_few_enough(tables[0], int(weeks.sum()))
        window, nth = expand(np.zeros_like(weeks), weeks)
        self._window_of_week = dated[window]
        self.mondays: Dates = first[window] + nth * WEEK

    def blame(self, index: int) -> str:
        """The place and value of one of `mondays`."""
        table, row = self._places[self._window_of_week[index]]
        return (
            f"{table.place(row)}: the date {table.show('start', row)} to {table.show('end', row)}"
        )

    def read(self, calendar: Calendar, engagements: Names, kinds: Kinds) -> Windows:
        columns = zip(
            *map(partial(_columns, engagements, kinds, self._week), self._tables, self._hours),
            strict=True,
        )
        engagement, *others = map(np.concatenate, columns)

        def windows(rows: Ints) -> Windows:
            dates = self._start[rows], self._end[rows]
            return Windows.of(engagement[rows], *dates, *(column[rows] for column in others))

        good = np.flatnonzero(self._good())
        for later, earlier in overlapping_windows(windows(good)).items():
            self._refuse_overlap(good[later], good[earlier])
        first, end = calendar.weeks_touched(self._start, self._end)
        self._warn_of_outside(first, end, calendar)
        self._tell_of_whole_weeks(first, end, calendar)
        *_, hours, weekly = others
        is_short = (first < end) & (weekly * (end - first) < hours - 0.005)
        self._warn(is_short, "max_weekly is too low for this window's hours to be served in full")
        return windows(np.flatnonzero(self._good() & (first < end)))

    def _good(self) -> Bools:
        return np.concatenate([table.good for table in self._tables])

    def _refuse_overlap(self, later: int, earlier: int) -> None:
        (table, row), (other, other_row) = self._places[later], self._places[earlier]
        monday = monday_of(max(self._start[later], self._start[earlier]))
        table.refuse(
            table.marked([row]),
            lambda _: (
                f"this window shares the week of {monday} with the one in "
                f"{other.place(other_row)}, for the same engagement, skill and level; "
                "join them, or change their dates"
            ),
        )

    def _warn_of_outside(self, first: Ints, end: Ints, calendar: Calendar) -> None:
        span = f"the calendar, {calendar.start} to {calendar.end}"
        self._warn(first >= end, f"this window is outside {span}, and is left out")
        is_cut = (calendar.week_of(self._start) == NONE) | (calendar.week_of(self._end) == NONE)
        text = (
            f"this window reaches beyond {span}, so all its hours are planned in the weeks inside"
        )
        self._warn(is_cut & (first < end), text)

    def _tell_of_whole_weeks(self, first: Ints, end: Ints, calendar: Calendar) -> None:
        begin, stop = calendar.first_day[first], calendar.first_day[end]
        rows = np.flatnonzero(self._good() & (begin < stop))
        early, late = calendar.dates[begin[rows]], calendar.dates[stop[rows] - 1]
        if len(wider := np.flatnonzero((early < self._start[rows]) | (late > self._end[rows]))):
            table, row = self._places[rows[wider[0]]]
            more = more_rows(len(wider) - 1)
            table.findings.note(
                f"{table.place(row)}{more}: a window covers whole weeks, "
                f"so its hours may fall from {early[wider[0]]} to {late[wider[0]]}"
            )

    def _warn(self, odd: Bools, text: str) -> None:
        cuts = np.cumsum([*map(len, self._tables)])[:-1]
        for table, rows in zip(self._tables, np.split(odd, cuts), strict=True):
            table.warn(rows, lambda _: text)


def _columns(
    engagements: Names, kinds: Kinds, week: WorkWeek, table: Table, hours: Floats
) -> tuple[np.ndarray, ...]:
    table.require("engagement", *kinds.columns, "hours")
    weekly = read_weekly_limit(table, week)
    return table.names("engagement", engagements), *kinds.read(table), hours, weekly
