"""The days and weeks that a report shows. A replan's past may lie on any date."""

import numpy as np
from numpy.typing import ArrayLike

from parallel_ea.model.arrays import Dates, Floats, Ints, find
from parallel_ea.model.calendar import as_dates, monday_of, weekly_sums
from parallel_ea.model.instance import Instance


class Timeline:
    """The calendar's work days and weeks, and those of the `booked` dates beyond them.

    A *day* is an index into `dates`, and a *week* one into `mondays`, as in a `Calendar`.
    """

    def __init__(self, instance: Instance, booked: ArrayLike = ()) -> None:
        self._instance = instance
        calendar, booked = instance.calendar, as_dates(booked)
        self.dates = np.union1d(calendar.dates, booked[calendar.day_of(booked) < 0])
        self.mondays = np.union1d(calendar.mondays, monday_of(self.dates))
        self.days, self.weeks = len(self.dates), len(self.mondays)
        self.is_work_day = np.isin(self.dates, calendar.dates)
        self.in_calendar = np.isin(self.mondays, calendar.mondays)  # by week
        self.week_of_day = self.week_of(self.dates)
        self.first_day = np.searchsorted(self.week_of_day, np.arange(self.weeks + 1))
        self.past_days = int(instance.past.has(self.dates).sum())
        # Those that are over as a whole.
        open_weeks = self.week_of_day[self.past_days :]
        self.past_weeks = int(open_weeks.min(initial=self.weeks)) if instance.past else 0

    def day_of(self, dates: Dates) -> Ints:
        return find(self.dates.view(np.int64), as_dates(dates).view(np.int64))

    def week_of(self, dates: Dates) -> Ints:
        return find(self.mondays.view(np.int64), monday_of(dates).view(np.int64))

    def widened(self, grid: np.ndarray, fill: ArrayLike) -> np.ndarray:
        """From employees by the calendar's work days to employees by these days."""
        if self.is_work_day.all():
            return grid
        wide = np.full((len(grid), self.days), fill, grid.dtype)
        wide[:, self.is_work_day] = grid
        return wide

    def regular_hours(self) -> Floats:
        """Employees by days. As in the score, only what passes them is overtime, on any date."""
        instance = self._instance
        return self.widened(instance.daily_regular_hours(), instance.regular_hours[:, None])

    def by_week(self, daily: Floats) -> Floats:
        """From employees by days to employees by weeks."""
        return weekly_sums(daily, self.first_day)
