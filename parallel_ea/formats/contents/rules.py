"""History, bans and pins: what ties employees to engagements, or keeps them apart."""

from datetime import date

import numpy as np

from parallel_ea.formats.cells import shown
from parallel_ea.formats.contents.spans import days_of, read_spans, warn_of_far_years
from parallel_ea.formats.names import Names
from parallel_ea.formats.tables.dates import is_meant_as_date
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.bans import DatedBans
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.columns import NO_END, NO_START
from parallel_ea.model.instance import Pairs


class PairRows:
    """A table whose rows each name an employee and an engagement."""

    def __init__(self, table: Table, employees: Names, engagements: Names) -> None:
        table.require("employee", "engagement")
        self.table = table
        self.employee = table.names("employee", employees)
        self.engagement = table.names("engagement", engagements)

    def pairs(self) -> Pairs:
        return Pairs.of(self.employee[self.table.good], self.engagement[self.table.good])


class BanRows(PairRows):
    def __init__(self, table: Table, employees: Names, engagements: Names) -> None:
        super().__init__(table, employees, engagements)
        self.start, self.end = read_spans(table, open_ended=True)
        self._is_dated = (self.start != NO_START) | (self.end != NO_END)
        for position in table.others:
            if any(map(is_meant_as_date, table.sheet.distinct(table.block([position])))):
                table.caution(
                    f"the dates in {shown(table.heading(position))} are not read, so they limit no "
                    "ban; to use them, call the column start, end or date"
                )

    def pairs(self) -> Pairs:
        """Those without dates."""
        rows = self.table.good & ~self._is_dated
        return Pairs.of(self.employee[rows], self.engagement[rows])

    def dated(self) -> DatedBans:
        return self._bans(self.table.good & self._is_dated)

    def every(self) -> DatedBans:
        return self._bans(self.table.good)

    def tell_of_whole_weeks(self, hourly: Bools, calendar: Calendar) -> None:
        rows, given = np.flatnonzero(self.table.good), self.every()
        days, more = (
            np.subtract(*days_of(calendar, b.start, b.end)[::-1])
            for b in (given, given.in_effect(hourly))
        )
        for row in rows[more > days][:1].tolist():
            self.table.findings.note(
                f"{self.table.place(row)}: "
                f"{self.table.show('employee', row)} is booked by the hour, "
                "and such people are banned for each whole week that a ban touches"
            )

    def place_of(self, employee: int, engagement: int, day: np.datetime64) -> str:
        matches = (self.employee == employee) & (self.engagement == engagement) & self.table.good
        return self.table.place(int((matches & (self.start <= day) & (day <= self.end)).argmax()))

    def _bans(self, rows: Bools) -> DatedBans:
        columns = self.employee, self.engagement, self.start, self.end
        return DatedBans.of(*(column[rows] for column in columns))


def read_pinned(
    pins: PairRows,
    bans: BanRows,
    staff: Table,
    hourly: Bools,
    absent: Bools,
    calendar: Calendar,
    since: date,
) -> Ints:
    """Employees by days. A pin does not hold on a day of absence, so it cannot clash there.

    Before `since`, it gives way to a ban, and to booking by the hour.
    """
    table, first_open = pins.table, np.datetime64(since)
    start, end = read_spans(table)
    is_hourly = np.append(hourly, False)[pins.employee]
    table.refuse(
        is_hourly & (end >= first_open),
        lambda row: (
            f"{table.show('employee', row)} is booked by the hour "
            f"({staff.place(pins.employee[row])}), and cannot be pinned: name them in a role"
        ),
    )
    warn_of_far_years(table, start, end)
    table.warn(
        (end < np.datetime64(calendar.start)) | (start > np.datetime64(calendar.end)),
        lambda row: (
            f"the pin from {start[row]} to {end[row]} has no effect: it is outside the calendar, "
            f"{calendar.start} to {calendar.end}"
        ),
    )
    first, stop = days_of(calendar, start, end)
    pinned = np.full(absent.shape, NONE, np.int32)
    pinned_by = np.zeros(absent.shape, np.int32)
    every_ban, banned_on = bans.every(), dict[int, np.datetime64]()
    clashes: dict[int, tuple[int, int]] = {}
    for row in np.flatnonzero(table.good & ~is_hourly).tolist():
        who, where = pins.employee[row], pins.engagement[row]
        days = first[row] + np.flatnonzero(~absent[who, first[row] : stop[row]])
        dates = calendar.dates[days]
        is_banned, is_open = every_ban.has(who, where, dates), dates >= first_open
        if len(banned := dates[is_banned & is_open]):
            banned_on[row] = banned[0]
        days = days[is_open | ~is_banned]
        if len(taken := days[(pinned[who, days] != NONE) & (pinned[who, days] != where)]):
            clashes[row] = pinned_by[who, taken[0]], taken[0]
        else:
            pinned[who, days], pinned_by[who, days] = where, row

    def pin(row: int) -> str:
        return f"{table.show('employee', row)} is pinned to {table.show('engagement', row)}"

    def clash(row: int) -> str:
        other, day = clashes[row]
        return (
            f"{pin(row)} on {calendar.dates[day]}, but also to "
            f"{table.show('engagement', other)} in row {table.row_number(other)}"
        )

    def ban(row: int) -> str:
        place = bans.place_of(pins.employee[row], pins.engagement[row], banned_on[row])
        return f"{pin(row)}, but banned from it in {place}"

    table.refuse(table.marked(clashes), clash)
    table.refuse(table.marked(banned_on), ban)
    return pinned
