"""Rows of roles, windows and bans that cannot all be meant. Readers and instances both ask."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from parallel_ea.model.arrays import NONE, Bools, Dates, Ints
from parallel_ea.model.bans import DatedBans
from parallel_ea.model.calendar import Calendar, monday_of
from parallel_ea.model.roles import Roles
from parallel_ea.model.windows import Windows


def overlapping_windows(windows: Windows) -> dict[int, int]:
    """For each row that shares a week with another of its kind, that other row."""
    kinds = windows.level, windows.skill, windows.engagement
    first, last = monday_of(windows.start), monday_of(windows.end)
    found, longest = {}, NONE  # of the earlier rows of this kind, the one that ends last
    for row in np.lexsort((first, *kinds)).tolist():
        is_alike = longest != NONE and all(kind[row] == kind[longest] for kind in kinds)
        if is_alike and first[row] <= last[longest]:
            found[max(row, longest)] = min(row, longest)
        if not is_alike or last[row] > last[longest]:
            longest = row
    return found


def rival_names(roles: Roles) -> dict[int, int]:
    """For each row that names another person than an earlier row does for a week, that row."""
    return {
        row: int(earlier[0])
        for row, others in _overlapping_roles(roles)
        if len(earlier := others[roles.employee[others] != roles.employee[row]])
    }


def unfit_names(
    roles: Roles, levels: Ints, max_over: int | None, words: Sequence[str] = ()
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
