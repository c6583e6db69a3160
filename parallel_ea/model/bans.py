"""Bans that hold only from one date to another."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from parallel_ea.errors import InputError
from parallel_ea.model.arrays import Bools, Dates, Ints
from parallel_ea.model.calendar import as_dates

NO_START, NO_END = np.datetime64(date.min), np.datetime64(date.max)


@dataclass(frozen=True, eq=False)
class DatedBans:
    """Columns of equal length. Both dates are included, and rows may overlap. Build with `of`."""

    employee: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    engagement: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    start: Dates = field(default_factory=lambda: as_dates([]))
    end: Dates = field(default_factory=lambda: as_dates([]))

    @classmethod
    def of(
        cls, employee: ArrayLike, engagement: ArrayLike, start: ArrayLike, end: ArrayLike
    ) -> "DatedBans":
        """None leaves a start or an end open."""
        try:
            first, last = as_dates(start), as_dates(end)
        except (TypeError, ValueError):
            raise InputError("dated_bans: start and end must hold dates, or None") from None
        first = np.where(np.isnat(first), NO_START, first)
        last = np.where(np.isnat(last), NO_END, last)
        who, where = (
            np.asarray(c, None if np.size(c) else np.int64) for c in (employee, engagement)
        )
        return cls(who, where, first, last)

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
    return (pair << 22) + (as_dates(dates) - NO_START).astype(np.int64)
