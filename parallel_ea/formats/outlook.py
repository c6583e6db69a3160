"""Warnings of what no plan can serve."""

import numpy as np

from parallel_ea.formats.findings import MOST_OF_A_KIND, amount, counted, listed
from parallel_ea.formats.names import did_you_mean
from parallel_ea.model.arrays import NONE, Bools, Floats, hundredths
from parallel_ea.model.instance import Instance


def unservable_needs(instance: Instance) -> list[str]:
    needs, hours = instance.all_needs, instance.even_demand() / 100
    best = instance.levels.max(axis=0, initial=NONE)
    held = [skill for skill, level in zip(instance.skills, best, strict=True) if level != NONE]
    unserved = ~_can_be_served(instance)
    lost = np.bincount(needs.skill[unserved], hours[unserved], len(best))
    skills = np.flatnonzero(lost)

    warnings = []
    for skill in skills[:MOST_OF_A_KIND]:
        name, loss = instance.skills[skill], f"{amount(lost[skill])} hours will go unserved"
        levels = np.unique(needs.level[unserved & (needs.skill == skill)])
        highest, *words = map(instance.level_name, [best[skill], *levels])
        in_role = (
            len(instance.roles)
            and instance.role_cover.is_covered[unserved & (needs.skill == skill)].all()
        )
        warnings.append(
            f"nobody has the skill {name!r}: {loss}{did_you_mean(name, held, cutoff=0.75)}"
            if best[skill] == NONE
            else f"nobody can hold a role at level {words[0]} in {name!r}: {loss}"
            if in_role
            else f"nobody is above level {highest} in {name!r}: with max_under, {loss}"
            if levels[0] > best[skill]
            else f"nobody is near enough to level {listed(words)} in {name!r}: "
            f"with max_over, {loss}"
        )
    if len(rest := skills[MOST_OF_A_KIND:]):
        more = counted(len(rest), "more skill")
        warnings.append(f"nobody can serve {amount(lost[rest].sum())} hours in {more}")
    closed = (np.diff(instance.calendar.first_day)[needs.week] == 0) & (hours > 0)
    if closed.any():
        mondays = instance.calendar.mondays[np.unique(needs.week[closed])].astype(str).tolist()
        warnings.append(
            f"{amount(hours[closed].sum())} hours are needed in weeks without a work day: "
            f"{listed(mondays)}"
        )
    return warnings


def _can_be_served(instance: Instance) -> Bools:
    """By need. The levels next above and next below its own are the best that anyone offers."""
    needs, (who, skill) = instance.all_needs, np.nonzero(instance.primitives.levels != NONE)
    held = np.append(NONE, np.unique((skill << 32) + instance.levels[who, skill]))
    above = np.searchsorted(held, (needs.skill.astype(np.int64) << 32) + needs.level)
    nearest = held.take([above - 1, above], mode="clip")
    level = np.where(nearest >> 32 == needs.skill, nearest & 0xFFFF_FFFF, NONE)
    return np.asarray(instance.primitives.is_fit(level, np.arange(len(needs))).any(axis=0))


def capacity_warnings(instance: Instance) -> list[str]:
    """Both are normal in a busy firm, so only a check speaks of them."""
    warnings = []
    demand, capacity = weekly_demand(instance), weekly_capacity(instance)
    excess = np.round(demand - capacity, 2)
    if len(short := np.flatnonzero(excess > 0)):
        worst = [
            f"{instance.calendar.mondays[week]} (by {amount(excess[week])})"
            for week in short[np.argsort(-excess[short], kind="stable")][:3]
        ]
        warnings.append(
            f"demand exceeds regular capacity in {len(short)} of {counted(len(demand), 'week')}, "
            f"by {amount(excess[short].sum())} hours in all; most in the week of {listed(worst)}"
        )
    if len(unskilled := np.flatnonzero((instance.levels == NONE).all(axis=1))):
        names = [repr(instance.employees[employee]) for employee in unskilled]
        warnings.append(f"without any skill, and so without work: {listed(names)}")
    return warnings


def weekly_demand(instance: Instance) -> Floats:
    return (
        np.bincount(instance.all_needs.week, instance.even_demand(), instance.calendar.weeks) / 100
    )


def weekly_capacity(instance: Instance) -> Floats:
    """The regular hours of those who are not absent."""
    calendar = instance.calendar
    daily = np.einsum("e,ed->d", instance.regular_hundredths, ~instance.absent)
    if len(instance.part_days):
        regular = np.minimum(instance.daily_regular_hours(), instance.daily_max_hours())
        daily = (hundredths(regular) * ~instance.absent).sum(axis=0)
    return np.bincount(calendar.week_of_day, daily, calendar.weeks) / 100
