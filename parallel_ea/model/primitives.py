"""The few things that all rules come down to. The search, the bound and the MIP know only these."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from parallel_ea.model.arrays import NONE, Bools, Floats, Ints
from parallel_ea.model.bans import DatedBans, Pairs
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.columns import joined
from parallel_ea.model.needs import Needs
from parallel_ea.model.part_days import PartDays
from parallel_ea.model.roles import RoleCover, Roles
from parallel_ea.model.windows import Windows, Workload

# How the parts from two rules make one. Tables are joined row after row.
_JOINS: dict[str, Callable[[Any, Any], Any]] = {
    "closed": np.logical_or,
    "fixed": np.maximum,
    "banned": lambda one, other: Pairs(np.union1d(one.keys, other.keys)),
    **dict.fromkeys(["levels", "max_under", "max_over", "max_hours"], np.minimum),
}


@dataclass(frozen=True, eq=False)
class Primitives:
    """Those of all rules together. Build with `of`."""

    calendar: Calendar
    # Bookings. The first two are employees by days.
    closed: Bools
    fixed: Ints  # an engagement, or NONE
    banned: Pairs
    banned_periods: DatedBans  # whole weeks, for those booked by the hour
    # Who may serve which kind of need.
    levels: Ints  # employees by skills; NONE shuts them out
    max_under: float  # infinite without a limit
    max_over: float
    # Limits that hours share: those of a day, and those of some weeks' needs.
    max_hours: Floats  # by employee
    hours_off: PartDays
    needs: Needs
    windows: Windows
    # Choices: one person for some needs.
    roles: Roles

    @classmethod
    def of(cls, of_rules: Iterable[Mapping[str, Any]]) -> "Primitives":
        parts: dict[str, Any] = {}
        for name, part in (item for of_rule in of_rules for item in of_rule.items()):
            parts[name] = _JOINS.get(name, joined)(parts[name], part) if name in parts else part
        return cls(**parts)

    @cached_property
    def workload(self) -> Workload:
        return Workload.of(self.needs, self.windows, self.calendar)

    @property
    def all_needs(self) -> Needs:
        return self.workload.needs

    @cached_property
    def role_cover(self) -> RoleCover:
        return RoleCover.of(self.roles, self.all_needs, self.calendar)

    @cached_property
    def is_joined(self) -> Bools:
        """By `all_needs`: whether a window or a role ties it to other needs."""
        return (self.workload.window != NONE) | self.role_cover.is_covered

    def is_banned(self, employee: ArrayLike, engagement: ArrayLike, dates: ArrayLike) -> Bools:
        """For good, or in a period. The three broadcast."""
        always = self.banned.has(employee, engagement)
        return always | self.banned_periods.has(employee, engagement, dates)

    def is_fit(self, has: Ints, need: Ints) -> Bools:
        """Whether that level in its skill may serve one of `all_needs`. The two broadcast."""
        level, allowed = self.all_needs.level[need], has != NONE
        for sign, most in (-1, self.max_under), (1, self.max_over):
            allowed = allowed & (sign * (has - level) <= most) if most < np.inf else allowed
        if not len(self.roles):
            return allowed
        return allowed & ((has >= level) | ~self.role_cover.is_covered[need])

    def may_serve(self, employee: Ints, need: Ints) -> Bools:
        """Who holds a role is left open. The two broadcast."""
        return self.is_fit(self.levels[employee, self.all_needs.skill[need]], need)
