"""Work days and the weeks that they fall in."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from parallel_ea.model.arrays import NONE, Dates, Floats, Ints, find

DAY, WEEK = np.timedelta64(1, "D"), np.timedelta64(7, "D")
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def as_dates(dates: ArrayLike | date) -> Dates:
    return np.asarray(dates, "datetime64[D]")


def weekday_of(dates: ArrayLike | date) -> Ints:
    """0 for Monday. NumPy's day 0 was a Thursday."""
    return (as_dates(dates).astype(np.int64) + 3) % 7


def monday_of(dates: ArrayLike | date) -> Dates:
    return as_dates(dates) - weekday_of(dates).astype("timedelta64[D]")


@dataclass(frozen=True)
class Calendar:
    """A *day* is an index into `dates`, a *week* one into `mondays`. A week may have no days."""

    start: date
    end: date
    workdays: tuple[int, ...] = (0, 1, 2, 3, 4)
    holidays: tuple[date, ...] = ()

    @cached_property
    def dates(self) -> Dates:
        every = np.arange(np.datetime64(self.start), np.datetime64(self.end) + DAY, DAY)
        closed = np.isin(every, np.array(self.holidays, "datetime64[D]"))
        return every[np.isin(weekday_of(every), self.workdays) & ~closed]

    @cached_property
    def mondays(self) -> Dates:
        first = self.start - timedelta(self.start.weekday())
        return np.arange(np.datetime64(first), np.datetime64(self.end) + DAY, WEEK)

    @cached_property
    def week_of_day(self) -> Ints:
        return self.week_of(self.dates)

    @cached_property
    def first_day(self) -> Ints:
        """Week `w` has the days from `first_day[w]` up to, but without, `first_day[w + 1]`."""
        return np.searchsorted(self.week_of_day, np.arange(self.weeks + 1))

    @cached_property
    def _days(self) -> Ints:
        """The day of each date, from one before the start to one after the end."""
        every = np.arange(np.datetime64(self.start) - DAY, np.datetime64(self.end) + 2 * DAY, DAY)
        return find(self.dates.astype(np.int64), every.astype(np.int64))

    @property
    def days(self) -> int:
        return len(self.dates)

    @property
    def weeks(self) -> int:
        return len(self.mondays)

    def day_of(self, dates: ArrayLike | date) -> Ints:
        """NONE for a date that is not a work day."""
        before = np.datetime64(self.start).astype(np.int64) - 1
        return np.asarray(self._days.take(as_dates(dates).view(np.int64) - before, mode="clip"))

    def week_of(self, dates: ArrayLike | date) -> Ints:
        """NONE for a date whose week is outside the calendar."""
        week = (as_dates(dates) - monday_of(self.start)).astype(np.int64) // 7
        return np.where((week >= 0) & (week < self.weeks), week, NONE)

    def by_week(self, daily: np.ndarray) -> Floats:
        """The sums along the last axis, which is that of the days."""
        return weekly_sums(daily, self.first_day)

    def weeks_touched(self, start: Dates, end: Dates) -> tuple[Ints, Ints]:
        """Each period has the weeks from the first number up to, but without, the second."""
        first, last = ((d - monday_of(self.start)).astype(np.int64) // 7 for d in (start, end))
        return np.clip(first, 0, self.weeks), np.clip(last + 1, 0, self.weeks)


def weekly_sums(daily: np.ndarray, first_day: Ints) -> Floats:
    """Along the last axis. `first_day` ends with the number of days."""
    sums = np.cumsum(daily, axis=-1, dtype=float)
    return np.diff(np.insert(sums, 0, 0, axis=-1)[..., first_day])
