"""Roles that are set, or that change hands."""

from datetime import date

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.model.arrays import NONE
from parallel_ea.model.calendar import DAY, monday_of
from parallel_ea.model.columns import NO_END, NO_START, joined, rows_of
from parallel_ea.model.instance import Instance
from parallel_ea.model.roles import Roles
from parallel_ea.scenarios.change import (
    Change,
    Name,
    Notice,
    Start,
    days_of,
    index_of,
    skill_and_level,
)


class Role(Change):
    engagement: Name
    skill: Name | None = None
    level: Name | None = None
    employee: Name | None = None  # None: the solve chooses
    start: Start | None = None

    def applied_to(self, firm: Instance, notice: Notice) -> Instance:
        days_of(firm, self.start, None)
        engagement = index_of(self.engagement, firm.engagements, "engagement")
        who = index_of(self.employee, firm.employees, "employee") if self.employee else NONE
        skill, level = skill_and_level(firm, self.skill, self.level)
        if who != NONE and firm.levels[who, skill] < level:
            raise InputError(
                f"{firm.employees[who]} cannot hold a role in {firm.skills[skill]} at the level "
                f"{firm.level_name(level)}, which takes that skill at that level or above"
            )
        return handed_over(firm, engagement, skill, level, self.start, who)


def handed_over(
    firm: Instance, engagement: int, skill: int, level: int, start: date | None, employee: int
) -> Instance:
    """From the week of `start` on, the role is this employee's, or open for NONE."""
    roles, since = firm.roles, monday_of(start) if start else NO_START
    is_kind = (roles.skill == skill) & (roles.level == level)
    # A role that every engagement has would still ask for one holder in all weeks.
    is_general = is_kind & (roles.engagement == NONE) & (engagement != NONE)
    if (split := is_general & ((roles.employee != NONE) | bool(start))).any():
        count = len(firm.engagements)
        each = rows_of(roles, np.repeat(np.flatnonzero(split), count))
        each.engagement[:] = np.tile(np.arange(count), split.sum())
        roles = joined(rows_of(roles, ~split), each)
    own = (roles.skill == skill) & (roles.level == level) & (roles.engagement == engagement)
    kept = ~own | (roles.start < since)
    roles = rows_of(roles, kept)
    roles.end[own[kept]] = np.minimum(roles.end[own[kept]], since - DAY)
    new = Roles.of([engagement], [skill], [level], [employee], [since], [NO_END])
    return firm.replace(roles=joined(roles, new))
