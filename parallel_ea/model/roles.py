"""Roles: an engagement's hours at one skill and level all come from one person."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from parallel_ea.model.arrays import NONE, Bools, Dates, Ints, expand
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.columns import NO_END, Days, indices, no_dates, no_indices, periods
from parallel_ea.model.needs import Needs

NOBODY = -2
"""May serve a need whose roles have different holders."""


@dataclass(frozen=True, eq=False)
class Roles:
    """Columns of equal length. A row holds in the weeks that its dates touch. Build with `of`."""

    engagement: Ints = field(default_factory=no_indices)  # NONE: each engagement has this role
    skill: Ints = field(default_factory=no_indices)
    level: Ints = field(default_factory=no_indices)
    employee: Ints = field(default_factory=no_indices)  # NONE: the solve chooses
    start: Dates = field(default_factory=no_dates)
    end: Dates = field(default_factory=no_dates)

    @classmethod
    def of(
        cls,
        engagement: ArrayLike,
        skill: ArrayLike,
        level: ArrayLike,
        employee: ArrayLike,
        start: Days,
        end: Days,
    ) -> "Roles":
        """None leaves a start or an end open."""
        who, where = indices(employee), indices(engagement)
        return cls(where, indices(skill), indices(level), who, *periods("roles", start, end))

    def __len__(self) -> int:
        return len(self.skill)


@dataclass(frozen=True, eq=False)
class RoleCover:
    """Which needs each role covers. Here a role is of one engagement, and covers some need."""

    need: Ints  # sorted, and once for each role that covers it
    role: Ints
    # By role:
    first_need: Ints
    last_need: Ints
    named: Ints  # an employee, or NONE
    start: Dates  # of its row
    needs: int  # how many there are, covered or not
    rows: Ints  # those of `Roles` that cover any

    @classmethod
    def of(cls, roles: Roles, needs: Needs, calendar: Calendar) -> "RoleCover":
        """Rows that cover the same needs are one role."""
        keys = _key(needs.skill, needs.level) + needs.engagement
        order = np.argsort(keys, kind="stable") if len(roles) else no_indices()
        low = _key(roles.skill, roles.level) + np.maximum(roles.engagement, 0)
        high = low + np.where(roles.engagement == NONE, 1 << 16, 1)
        first, end = np.searchsorted(keys[order], [low, high])
        row, place = expand(first, end - first)
        need, (first_week, end_week) = order[place], calendar.weeks_touched(roles.start, roles.end)
        inside = (first_week[row] <= needs.week[need]) & (needs.week[need] < end_week[row])
        row, need = row[inside], need[inside]

        group = (row << 16) + needs.engagement[need]
        opens, closes = np.diff(group, prepend=NONE) != 0, np.diff(group, append=NONE) != 0
        spans, merged = np.unique((need[opens] << 32) + need[closes], return_inverse=True)
        named = np.full(len(spans), NONE)
        np.maximum.at(named, merged, roles.employee[row[opens]])
        start = np.full(len(spans), NO_END)
        np.minimum.at(start, merged, roles.start[row[opens]])
        need, role = np.divmod(np.unique((need << 32) + merged[np.cumsum(opens) - 1]), 1 << 32)
        first, last = spans >> 32, spans & 0xFFFF_FFFF
        return cls(need, role, first, last, named, start, len(needs), np.unique(row))

    def __len__(self) -> int:
        return len(self.named)

    @cached_property
    def first_cover(self) -> Ints:
        """Need `n` has the roles from `first_cover[n]` up to, but without, `first_cover[n + 1]`."""
        return np.searchsorted(self.need, np.arange(self.needs + 1))

    @cached_property
    def is_covered(self) -> Bools:
        """By need."""
        return np.diff(self.first_cover) > 0

    def over(self, need: Ints) -> tuple[Ints, Ints]:
        """Each row of `need`, with each role that covers it."""
        first = self.first_cover[need]
        row, cover = expand(first, self.first_cover[need + 1] - first)
        return row, self.role[cover]

    def holders(self, employee: Ints, need: Ints) -> Ints:
        """By role: who is named, or else who serves it in these rows, or NONE."""
        row, role = self.over(need)
        return self.held_by(employee[row], role)

    def held_by(self, employee: Ints, role: Ints) -> Ints:
        """The same from rows of roles. Of several for one role, the last counts."""
        holder = np.full(len(self), NONE)
        holder[role] = employee
        return np.where(self.named == NONE, holder, self.named)

    def reserved(self, holder: Ints) -> Ints:
        """By need: the only one who may serve it, NOBODY, or NONE if that is still open."""
        only, held = np.full(self.needs, NONE), holder[self.role] != NONE
        need, employee = self.need[held], holder[self.role[held]]
        only[need] = employee
        only[need[only[need] != employee]] = NOBODY
        return only


def is_left_to(employee: Ints, reserved: Ints) -> Bools:
    """Whether no role keeps a need for someone else. The two broadcast."""
    return (reserved == NONE) | (reserved == employee)


def _key(skill: Ints, level: Ints) -> Ints:
    """With room for an engagement in the lowest bits."""
    return ((skill.astype(np.int64) << 20) + level) << 16
