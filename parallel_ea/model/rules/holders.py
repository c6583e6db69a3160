"""A role's hours all come from one person, who has its level or a higher one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from parallel_ea.model import checks
from parallel_ea.model.arrays import NONE, Bools, Dates, Ints
from parallel_ea.model.bans import DatedBans
from parallel_ea.model.calendar import Calendar, monday_of
from parallel_ea.model.primitives import Primitives
from parallel_ea.model.roles import Roles
from parallel_ea.model.rules.rule import Breach, DayRows, Rule

_MAY_BE_EMPTY = {name: (int, NONE, f"{name}s") for name in ("engagement", "employee")}
_ROLE = "the role {skill} at level {level} on {engagement}"


@dataclass
class HolderRule(Rule):
    columns: ClassVar = {"roles": checks.KIND | _MAY_BE_EMPTY}
    roles: Roles
    level_names: tuple[str, ...]

    def primitives(self) -> dict[str, Any]:
        return {"roles": self.roles}

    def contradictions(self, primitives: Primitives) -> Iterator[str]:
        roles, banned = self.roles, primitives.banned
        if (roles.employee == NONE).all():
            return
        for row, other in rival_names(roles).items():
            yield f"roles[{other}] and [{row}] name different people for the same role in a week"
        unfit = unfit_names(roles, primitives.levels, primitives.max_over, self.level_names)
        for row, cause in unfit.items():
            yield f"roles[{row}] names {self.employees[roles.employee[row]]}, who {cause}"
        undated = DatedBans.of(banned.employee, banned.engagement, *[[None] * len(banned)] * 2)
        for bans in undated, primitives.banned_periods:
            for row, ban, is_whole in banned_names(roles, bans, self.calendar):
                if is_whole:
                    who = self.employees[roles.employee[row]]
                    where = self.engagements[bans.engagement[ban]]
                    yield f"{who} is named in a role on {where}, but is banned from it"

    def of_plan(self, rows: DayRows, primitives: Primitives) -> Iterator[Breach]:
        if not len(primitives.roles):
            return
        cover, need = primitives.role_cover, rows.need(primitives)
        working = np.flatnonzero((rows.hours > 0) & (need != NONE))
        row, role = cover.over(need[working])
        holder = cover.holders(rows.employee[working], need[working])[role]
        rows = DayRows._make(column[working[row]] for column in rows)
        is_other, is_named = holder != rows.employee, cover.named[role] != NONE
        is_junior = primitives.levels[rows.employee, rows.skill] < rows.level
        for is_wrong, sentence in (
            (is_junior, "{employee} is too junior for " + _ROLE),
            (is_other & is_named, "{employee} works in " + _ROLE + ", which is {other}'s"),
            (is_other & ~is_named, "{employee} and {other} share " + _ROLE),
        ):
            yield Breach(is_wrong, sentence, columns=rows._asdict() | {"other": holder})


def rival_names(roles: Roles) -> dict[int, int]:
    """For each row that names another person than an earlier row does for a week, that row."""
    return {
        row: int(earlier[0])
        for row, others in _overlapping_roles(roles)
        if len(earlier := others[roles.employee[others] != roles.employee[row]])
    }


def unfit_names(
    roles: Roles, levels: Ints, max_over: float | None, words: Sequence[str] = ()
) -> dict[int, str]:
    """For each row whose named person may not hold it, why not. `words` name the levels."""
    found = {}
    for row in np.flatnonzero(roles.employee != NONE).tolist():
        has, wanted = levels[roles.employee[row], roles.skill[row]], roles.level[row]
        if has == NONE:
            found[row] = "does not have that skill"
        elif has < wanted:
            found[row] = f"has only level {shown_level(has, words)}"
        elif max_over is not None and has - wanted > max_over:
            found[row] = f"has level {shown_level(has, words)}, which max_over does not allow there"
    return found


def shown_level(level: int, words: Sequence[str]) -> str:
    return repr(words[level - 1]) if 0 < level <= len(words) else str(level)


def banned_names(
    roles: Roles, bans: DatedBans, calendar: Calendar
) -> Iterator[tuple[int, int, bool]]:
    """A row, a ban of the person whom it names, and whether they are banned on all of its days."""
    first, end = (calendar.first_day[w] for w in calendar.weeks_touched(roles.start, roles.end))
    for row in np.flatnonzero(np.isin(roles.employee, bans.employee) & (first < end)).tolist():
        dates, who = calendar.dates[first[row] : end[row]], roles.employee[row]
        meets = (bans.employee == who) & _share(bans.engagement, roles.engagement[row])
        for ban in np.flatnonzero(meets & (bans.start <= dates[-1]) & (bans.end >= dates[0])):
            yield row, int(ban), bool(bans.has(who, bans.engagement[ban], dates).all())


def _overlapping_roles(roles: Roles) -> Iterator[tuple[int, Ints]]:
    """Each row that names someone, with the earlier such rows that cover some of the same."""
    first: Dates = monday_of(roles.start)
    last: Dates = monday_of(roles.end)
    by_kind = defaultdict(list)
    for row in np.flatnonzero(roles.employee != NONE).tolist():
        by_kind[roles.skill[row], roles.level[row]].append(row)
    for rows in map(np.array, by_kind.values()):
        for place, row in enumerate(rows.tolist()):
            earlier = rows[:place][_share(roles.engagement[rows[:place]], roles.engagement[row])]
            yield row, earlier[(first[earlier] <= last[row]) & (first[row] <= last[earlier])]


def _share(engagements: Ints, engagement: int) -> Bools:
    return (engagements == engagement) | (engagements == NONE) | (engagement == NONE)
