"""Pairs of an employee and an engagement: for good, or from one date to another."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from parallel_ea.model.arrays import NONE, Bools, Dates, Ints, find
from parallel_ea.model.calendar import monday_of
from parallel_ea.model.columns import (
    NO_END,
    Days,
    indices,
    no_dates,
    no_indices,
    periods,
    with_dates,
)

MAX_ENGAGEMENTS = 32_000
"""Bookings are 16-bit numbers, so that the search compares many days in one instruction."""


@dataclass(frozen=True, eq=False)
class Pairs:
    """A set of (employee, engagement) pairs, as sorted keys."""

    keys: Ints = field(default_factory=no_indices)

    @staticmethod
    def key(employee: ArrayLike, engagement: ArrayLike) -> Ints:
        return np.asarray(employee, np.int64) * MAX_ENGAGEMENTS + np.asarray(engagement, np.int64)

    @classmethod
    def of(cls, employee: ArrayLike, engagement: ArrayLike) -> "Pairs":
        return cls(np.unique(cls.key(employee, engagement)))

    @property
    def employee(self) -> Ints:
        return self.keys // MAX_ENGAGEMENTS

    @property
    def engagement(self) -> Ints:
        return self.keys % MAX_ENGAGEMENTS

    def has(self, employee: ArrayLike, engagement: ArrayLike) -> Bools:
        return find(self.keys, self.key(employee, engagement)) != NONE

    def __len__(self) -> int:
        return len(self.keys)


@dataclass(frozen=True, eq=False)
class DatedBans:
    """Columns of equal length. Both dates are included, and rows may overlap. Build with `of`."""

    employee: Ints = field(default_factory=no_indices)
    engagement: Ints = field(default_factory=no_indices)
    start: Dates = field(default_factory=no_dates)
    end: Dates = field(default_factory=no_dates)

    @classmethod
    def of(cls, employee: ArrayLike, engagement: ArrayLike, start: Days, end: Days) -> "DatedBans":
        """None leaves a start or an end open."""
        return cls(indices(employee), indices(engagement), *periods("dated_bans", start, end))

    def in_effect(self, hourly: Bools) -> "DatedBans":
        """For someone who is booked by the hour, a ban covers each week that it touches."""
        if not (widens := hourly[self.employee]).any():
            return self
        sunday = np.minimum(monday_of(self.end) + np.timedelta64(6, "D"), NO_END)
        start = np.where(widens, monday_of(self.start), self.start)
        return DatedBans(self.employee, self.engagement, start, np.where(widens, sunday, self.end))

    def __len__(self) -> int:
        return len(self.employee)

    def has(self, employee: ArrayLike, engagement: ArrayLike, dates: ArrayLike) -> Bools:
        """The three broadcast."""
        if not len(self):
            return np.zeros(np.broadcast(employee, engagement, dates).shape, bool)
        (starts, ends), wanted = self._line, _place(employee, engagement, dates)
        last = np.searchsorted(starts, wanted, "right") - 1
        return (last >= 0) & (wanted <= ends[last])

    @cached_property
    def _line(self) -> tuple[Ints, Ints]:
        """The starts in order, and for each the furthest end so far."""
        starts, ends = (_place(self.employee, self.engagement, d) for d in (self.start, self.end))
        order = np.argsort(starts)
        return starts[order], np.maximum.accumulate(ends[order])


def _place(employee: ArrayLike, engagement: ArrayLike, dates: ArrayLike) -> Ints:
    """On a line that has all dates of one pair after another."""
    pair = (np.asarray(employee, np.int64) << 16) + np.asarray(engagement, np.int64)
    return with_dates(pair, dates)
