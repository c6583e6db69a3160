"""Who works where: as a grid without hours, and as rows with them."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from parallel_ea.model.arrays import NONE, Bools, Dates, Floats, Ints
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
        return Plan(*(getattr(self, column.name)[chosen] for column in fields(self)))

    def joined(self, other: "Plan") -> "Plan":
        """The rows of both, by employee and date."""
        names = [column.name for column in fields(self)]
        both = Plan(*(np.concatenate([getattr(self, n), getattr(other, n)]) for n in names))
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
        if not instance.hourly.any():
            return self.bookings(instance)
        booking = np.unique(self.booking_keys(instance), return_inverse=True)[1]
        hours = np.bincount(booking, self.hours)[booking]
        return self.rows(np.argsort(hours, kind="stable")).bookings(instance)

    def by_the_hour(self, instance: Instance) -> tuple[Ints, Ints, Ints, Floats]:
        """The employee, day, engagement and hours of each booking of someone booked by the hour."""
        rows = self.rows(instance.hourly[self.employee])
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


@dataclass(frozen=True, eq=False)
class Baseline:
    """A valid plan to stay close to: frozen days stay as they are, and other changes cost."""

    bookings: Bookings
    frozen: Bools  # employees by days
    change_cost: float = 0.0  # for each day of an employee that differs
    plan: Plan | None = None  # of a practice, whose bookings are not all in the grid

    def changes(self, bookings: Bookings) -> int:
        return int(np.count_nonzero(bookings != self.bookings))


def fixed_days(instance: Instance, frozen: Bools | None) -> Bools:
    """Employees by days: those whose booking a solve may not give up."""
    pinned = instance.primitives.fixed != NONE
    return pinned if frozen is None else pinned | frozen


def idle_rows(instance: Instance, plan: Plan, frozen: Bools | None = None) -> Bools:
    """The bookings without hours that a solve could give up."""
    day = instance.calendar.day_of(plan.date)
    is_idle = (plan.hours <= 0) & (day != NONE) & ~fixed_days(instance, frozen)[plan.employee, day]
    if is_idle.any():
        keys = plan.booking_keys(instance)
        is_idle[is_idle] = ~np.isin(keys[is_idle], keys[(plan.hours > 0) & (day != NONE)])
    return is_idle


def start_bookings(
    instance: Instance, start: Bookings | None, baseline: Baseline | None
) -> Bookings:
    """Where a search begins: the given plan, else the baseline, else the pins."""
    if start is not None:
        return start
    return baseline.bookings if baseline else pinned_bookings(instance)
