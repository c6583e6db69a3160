"""Who works where: as a grid without hours, and as rows with them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from parallel_ea.model.arrays import NONE, Bools, Dates, Floats, Ints
from parallel_ea.model.columns import joined, rows_of
from parallel_ea.model.instance import Instance

Bookings = NDArray[np.int16]
"""Employees by days: the engagement, or NONE."""


def pinned_bookings(instance: Instance) -> Bookings:
    """The emptiest valid plan."""
    return instance.primitives.fixed.astype(np.int16)


@dataclass(frozen=True, eq=False)
class Plan:
    """A row for each booking and need that it serves. It may break hard constraints.

    A booking without hours is one row whose skill and level are NONE.
    """

    employee: Ints
    date: Dates
    engagement: Ints
    skill: Ints
    level: Ints
    hours: Floats

    @classmethod
    def bare(cls, employee: Ints, date: Dates, engagement: Ints) -> "Plan":
        """Bookings without hours."""
        nothing = np.full(len(employee), NONE)
        who, where = employee.astype(np.int64), engagement.astype(np.int64)
        return cls(who, date, where, nothing, nothing, np.zeros(len(who)))

    @classmethod
    def of_grid(cls, instance: Instance, bookings: Bookings) -> "Plan":
        """Without hours."""
        employee, day = np.nonzero(bookings != NONE)
        return cls.bare(employee, instance.calendar.dates[day], bookings[employee, day])

    def __len__(self) -> int:
        return len(self.employee)

    def rows(self, chosen: Bools | Ints) -> "Plan":
        return rows_of(self, chosen)

    def joined(self, other: "Plan") -> "Plan":
        """The rows of both, by employee and date."""
        both = joined(self, other)
        days = both.date.astype("datetime64[D]", copy=False).view(np.int64)
        return both.rows(np.argsort((both.employee.astype(np.int64) << 32) + days, kind="stable"))

    def bookings(self, instance: Instance) -> Bookings:
        """The grid, which cannot hold a second engagement on one day, nor a date off work."""
        day = instance.calendar.day_of(self.date)
        grid = np.full(instance.absent.shape, NONE, np.int16)
        grid[self.employee[day != NONE], day[day != NONE]] = self.engagement[day != NONE]
        return grid

    def main_bookings(self, instance: Instance) -> Bookings:
        """The grid, with the engagement that has most of each day."""
        if not (instance.hourly.any() or instance.past):
            return self.bookings(instance)
        rows = self.rows(instance.calendar.day_of(self.date) != NONE)
        booking = np.unique(rows.booking_keys(instance), return_inverse=True)[1]
        hours = np.bincount(booking, rows.hours)[booking]
        return rows.rows(np.argsort(hours, kind="stable")).bookings(instance)

    def ahead(self, instance: Instance) -> "Plan":
        """Without a replan's past."""
        return self.rows(~instance.past.has(self.date)) if instance.past else self

    def by_the_hour(self, instance: Instance) -> tuple[Ints, Ints, Ints, Floats]:
        """The employee, day, engagement and hours of each booking of someone booked by the hour."""
        rows = self.rows(instance.hourly[self.employee])
        rows = rows.rows(instance.calendar.day_of(rows.date) != NONE)
        _, first, booking = np.unique(
            rows.booking_keys(instance), return_index=True, return_inverse=True
        )
        day, hours = instance.calendar.day_of(rows.date[first]), np.bincount(booking, rows.hours)
        return rows.employee[first], day, rows.engagement[first], hours.astype(float).round(2)

    def day_bookings(self, instance: Instance) -> Bookings:
        """The grid without those who are booked by the hour."""
        grid = self.bookings(instance)
        grid[instance.hourly] = NONE
        return grid

    def booking_keys(self, instance: Instance) -> Ints:
        """By row: a number for its employee, work day and engagement, which sorts in that order."""
        day = self.employee.astype(np.int64) * instance.calendar.days
        return (day + instance.calendar.day_of(self.date) << 16) + self.engagement


def idle_rows(instance: Instance, plan: Plan) -> Bools:
    """The bookings without hours that are neither pinned nor past."""
    day = instance.calendar.day_of(plan.date)
    at = plan.employee, day
    is_idle = (plan.hours <= 0) & (day != NONE) & (instance.primitives.fixed[at] == NONE)
    is_idle &= ~instance.past.has(plan.date)
    if is_idle.any():
        keys = plan.booking_keys(instance)
        is_idle[is_idle] = ~np.isin(keys[is_idle], keys[(plan.hours > 0) & (day != NONE)])
    return is_idle
