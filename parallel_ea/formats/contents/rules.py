"""History, bans and pins: what ties employees to engagements, or keeps them apart."""

import numpy as np

from parallel_ea.formats.contents.spans import days_of, read_spans, warn_of_far_years
from parallel_ea.formats.names import Names
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.calendar import Calendar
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

    def place_of(self, employee: int, engagement: int) -> str:
        matches = (self.employee == employee) & (self.engagement == engagement) & self.table.good
        return self.table.place(int(matches.argmax()))


def read_pinned(pins: PairRows, bans: PairRows, absent: Bools, calendar: Calendar) -> Ints:
    """Employees by days. A pin does not hold on a day of absence, so it cannot clash there."""
    table = pins.table
    start, end = read_spans(table)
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
    holds = np.zeros(len(table), bool)
    clashes: dict[int, tuple[int, int]] = {}
    for row in np.flatnonzero(table.good).tolist():
        who, where = pins.employee[row], pins.engagement[row]
        days = first[row] + np.flatnonzero(~absent[who, first[row] : stop[row]])
        holds[row] = len(days) > 0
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
        place = bans.place_of(pins.employee[row], pins.engagement[row])
        return f"{pin(row)}, but banned from it in {place}"

    table.refuse(np.isin(np.arange(len(table)), list(clashes)), clash)
    table.refuse(holds & bans.pairs().has(pins.employee, pins.engagement), ban)
    return pinned
