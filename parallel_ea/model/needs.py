"""The hours that engagements ask for. The needs of one engagement in one week are a *cell*."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from parallel_ea.errors import InputError
from parallel_ea.model.arrays import NONE, Ints, find, hundredths


@dataclass(frozen=True, eq=False)
class Needs:
    """Columns of equal length, sorted by week, engagement, skill and level. Build with `of`."""

    week: Ints
    engagement: Ints
    skill: Ints
    level: Ints
    hundredths: Ints

    @classmethod
    def of(
        cls,
        week: ArrayLike,
        engagement: ArrayLike,
        skill: ArrayLike,
        level: ArrayLike,
        hours: ArrayLike,
    ) -> "Needs":
        """Add up equal keys, round down to hundredths, and drop what is then empty."""
        _check_columns(week=week, engagement=engagement, skill=skill, level=level, hours=hours)
        keys = np.array([week, engagement, skill, level], np.int64)
        order = _order(keys)
        keys = keys.take(order, axis=1)
        is_first = np.ones(len(order), bool)
        is_first[1:] = (keys[:, 1:] != keys[:, :-1]).any(axis=0)
        total = hundredths(np.bincount(np.cumsum(is_first) - 1, np.asarray(hours, float)[order]))
        kept = keys.take(np.flatnonzero(is_first)[total > 0], axis=1)
        return cls(kept[0], kept[1], kept[2], kept[3], total[total > 0])

    def __len__(self) -> int:
        return len(self.week)

    @cached_property
    def keys(self) -> Ints:
        """A number for each need, which is the same in any firm with the same indices."""
        return (self.week << 52) + kind_key(self.engagement, self.skill, self.level)

    @cached_property
    def first_need(self) -> Ints:
        """Cell `c` has the needs from `first_need[c]` up to, but without, `first_need[c + 1]`."""
        changes = np.diff(_cell_key(self.week, self.engagement), prepend=-1)
        return np.append(np.flatnonzero(changes), len(self))

    @cached_property
    def cell_week(self) -> Ints:
        return self.week[self.first_need[:-1]]

    @cached_property
    def cell_engagement(self) -> Ints:
        return self.engagement[self.first_need[:-1]]

    @cached_property
    def _cell_keys(self) -> Ints:
        return _cell_key(self.cell_week, self.cell_engagement)

    def cell_of(self, week: ArrayLike, engagement: ArrayLike) -> Ints:
        """NONE where the engagement needs nothing in that week."""
        if not len(self) or np.size(engagement) < len(self.cell_week):
            return find(self._cell_keys, _cell_key(week, engagement))
        # For so many, a grid pays. Its last row and column are for all that lies outside.
        weeks, engagements = self.cell_week[-1] + 1, self.cell_engagement.max() + 1
        grid = np.full((int(weeks) + 1, int(engagements) + 1), NONE, np.int32)
        grid[self.cell_week, self.cell_engagement] = np.arange(len(self.cell_week))
        at = np.clip(week, NONE, weeks), np.clip(engagement, NONE, engagements)
        return grid[at].astype(np.int64)

    def index_of(self, week: Ints, engagement: Ints, skill: Ints, level: Ints) -> Ints:
        """NONE where there is no such need."""
        if not len(self):
            return np.full(len(week), NONE)
        cell = self.cell_of(week, engagement)
        levels = int(max(self.level.max(), level.max(initial=0))) + 1
        known = self.skill.astype(np.int64) * levels + self.level
        wanted = skill.astype(np.int64) * levels + level
        # A binary search within each row's own cell, which has few needs.
        need, last = self.first_need[cell], self.first_need[cell + 1] - 1
        for bit in reversed(range(int(np.diff(self.first_need).max() - 1).bit_length())):
            further = np.minimum(need + (1 << bit), last)
            np.copyto(need, further, where=known[further] <= wanted)
        is_named = (cell != NONE) & (skill != NONE) & (level >= 0)
        return np.where(is_named & (known.take(need, mode="clip") == wanted), need, NONE)


def kind_key(engagement: Ints | int, skill: Ints | int, level: Ints | int) -> Ints:
    """The same for one kind of work in all weeks. Kinds are in the order of their columns."""
    return ((np.asarray(engagement, np.int64) << 16) + skill << 20) + level


def _order(keys: Ints) -> Ints:
    """Stable, with the first row deciding first."""
    try:
        sizes = keys.max(axis=1, initial=0) + 1
        return np.argsort(np.ravel_multi_index(tuple(keys), sizes), kind="stable")
    except ValueError:  # they do not fit in one number
        return np.lexsort(keys[::-1])


def _check_columns(**columns: ArrayLike) -> None:
    """Refuse what converting to whole numbers would hide."""
    shape = (np.size(columns["week"]),)
    for name, column in columns.items():
        values = np.asarray(column)
        if values.shape != shape:
            raise InputError(f"needs: {name} has the shape {values.shape}, but must be {shape}")
        if values.dtype.kind in "iu":
            continue
        try:
            values = values.astype(float)
        except (TypeError, ValueError):
            raise InputError(f"needs: {name} must hold numbers") from None
        if (wrong := ~(np.abs(values) < 1e15)).any():
            raise InputError(f"needs: {name} has {values[wrong][0]}, which is not a usable number")
        if name != "hours" and (wrong := values % 1 != 0).any():
            raise InputError(f"needs: {name} has {values[wrong][0]}, which is not a whole number")


def _cell_key(week: ArrayLike, engagement: ArrayLike) -> Ints:
    return (np.asarray(week, np.int64) << 32) + np.asarray(engagement, np.int64)
