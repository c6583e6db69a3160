"""Windows: hours that may be served in any of some weeks."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from parallel_ea.model.arrays import NONE, Dates, Floats, Ints, expand, hundredths, sum_by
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
from parallel_ea.model.needs import Needs


@dataclass(frozen=True, eq=False)
class Windows:
    """Columns of equal length. A row holds in the weeks that its dates touch. Build with `of`."""

    engagement: Ints = field(default_factory=no_indices)
    start: Dates = field(default_factory=no_dates)
    end: Dates = field(default_factory=no_dates)
    skill: Ints = field(default_factory=no_indices)
    level: Ints = field(default_factory=no_indices)
    hours: Floats = field(default_factory=no_numbers)
    max_weekly: Floats = field(default_factory=no_numbers)

    @classmethod
    def of(
        cls,
        engagement: ArrayLike,
        start: Days,
        end: Days,
        skill: ArrayLike,
        level: ArrayLike,
        hours: ArrayLike,
        max_weekly: ArrayLike | None = None,
    ) -> "Windows":
        """Where `max_weekly` is None, one week may have all the hours."""
        total = numbers("windows", "hours", hours)
        weekly = numbers("windows", "max_weekly", total if max_weekly is None else max_weekly)
        if weekly.shape == total.shape:  # otherwise the instance's check says so
            weekly = np.fmin(weekly, total)
        dates = periods("windows", start, end)
        return cls(indices(engagement), *dates, indices(skill), indices(level), total, weekly)

    def __len__(self) -> int:
        return len(self.hours)


@dataclass(frozen=True, eq=False)
class Workload:
    """Weekly needs and windows as one table, with a need for each week of a window."""

    needs: Needs  # each with the most that it can be given
    weekly: Ints  # by need: the hundredths that are asked for in its own week
    window: Ints  # by need: the window that the rest is drawn from, or NONE
    totals: Ints  # by window: its hundredths, or 0 if it lies outside the calendar

    @classmethod
    def of(cls, weekly: Needs, windows: Windows, calendar: Calendar) -> "Workload":
        if not len(windows):
            return cls(weekly, weekly.hundredths, np.full(len(weekly), NONE), no_indices())
        first, end = calendar.weeks_touched(windows.start, windows.end)
        row, week = expand(first, end - first)
        own = weekly.week, weekly.engagement, weekly.skill, weekly.level
        open_to = week, windows.engagement[row], windows.skill[row], windows.level[row]
        flexible = hundredths(np.minimum(windows.max_weekly, windows.hours))[row]
        keys = [np.concatenate(pair) for pair in zip(own, open_to, strict=True)]
        hours = np.concatenate([weekly.hundredths, flexible]) / 100
        needs = Needs.of(keys[0], keys[1], keys[2], keys[3], hours)
        window = np.full(len(needs) + 1, NONE)  # the last takes what is empty
        window[needs.index_of(*open_to)] = row
        fixed = sum_by(needs.index_of(*own), weekly.hundredths, len(needs) + 1)
        return cls(needs, fixed[:-1], window[:-1], hundredths(windows.hours) * (end > first))

    @cached_property
    def flexible(self) -> Ints:
        """By need: the most that it may draw from its window."""
        return self.needs.hundredths - self.weekly

    def drawn(self, served: np.ndarray) -> Floats:
        """By window, from the hundredths that each need was given."""
        extra = np.maximum(served - self.weekly, 0)
        return np.bincount(self.window + 1, extra, len(self.totals) + 1)[1:].astype(float)

    def spread(self, served: Floats, days: Ints) -> Floats:
        """By need: its weekly hundredths, those drawn, and a share of what its window still lacks.

        The shares follow the work `days` of each need's week.
        """
        missing = np.append(np.maximum(self.totals - self.drawn(served), 0), 0)
        group = self.window % len(missing)
        weight = np.where(np.bincount(group, days, len(missing))[group] > 0, days, 1)
        share = weight / np.bincount(group, weight, len(missing))[group]
        return np.clip(served, self.weekly, self.needs.hundredths) + missing[group] * share
