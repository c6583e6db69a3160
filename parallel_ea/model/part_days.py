"""Absences for a part of a day. Only people who are booked by the hour have them."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from parallel_ea.model.arrays import NONE, Dates, Floats, Ints
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.columns import (
    Days,
    indices,
    no_dates,
    no_indices,
    no_numbers,
    numbers,
    periods,
)


@dataclass(frozen=True, eq=False)
class PartDays:
    """Columns of equal length. The rows of one day add up. Build with `of`."""

    employee: Ints = field(default_factory=no_indices)
    date: Dates = field(default_factory=no_dates)
    hours: Floats = field(default_factory=no_numbers)

    @classmethod
    def of(cls, employee: ArrayLike, date: Days, hours: ArrayLike) -> "PartDays":
        dates = periods("part_days", date, date)[0]
        return cls(indices(employee), dates, numbers("part_days", "hours", hours))

    def __len__(self) -> int:
        return len(self.employee)

    def taken_from(self, limit: Floats, calendar: Calendar) -> Floats:
        """Employees by days: what is left of each employee's daily `limit`."""
        whole = np.broadcast_to(limit[:, None], (len(limit), calendar.days))
        if not len(self):
            return whole
        left, day = whole.astype(float), calendar.day_of(self.date)
        at = self.employee[day != NONE], day[day != NONE]
        np.subtract.at(left, at, self.hours[day != NONE])
        return np.maximum(left, 0, out=left)
