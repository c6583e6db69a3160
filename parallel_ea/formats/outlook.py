"""Warnings of what no plan can serve."""

import numpy as np

from parallel_ea.formats.findings import MOST_OF_A_KIND, amount, counted, listed
from parallel_ea.formats.names import did_you_mean
from parallel_ea.model.arrays import NONE, Floats
from parallel_ea.model.instance import Instance


def unservable_needs(instance: Instance) -> list[str]:
    needs, hours = instance.needs, instance.needs.hundredths / 100
    best = instance.levels.max(axis=0, initial=NONE)
    held = [skill for skill, level in zip(instance.skills, best, strict=True) if level != NONE]
    unserved = ~instance.mismatch.allows(best[needs.skill], needs.level)
    lost = np.bincount(needs.skill[unserved], hours[unserved], len(best))
    skills = np.flatnonzero(lost)

    warnings = []
    for skill in skills[:MOST_OF_A_KIND]:
        name, loss = instance.skills[skill], f"{amount(lost[skill])} hours will go unserved"
        warnings.append(
            f"nobody has the skill {name!r}: {loss}{did_you_mean(name, held, cutoff=0.75)}"
            if best[skill] == NONE
            else f"nobody is above level {best[skill]} in {name!r}: with max_under, {loss}"
        )
    if len(rest := skills[MOST_OF_A_KIND:]):
        more = counted(len(rest), "more skill")
        warnings.append(f"nobody can serve {amount(lost[rest].sum())} hours in {more}")
    closed = np.diff(instance.calendar.first_day)[needs.week] == 0
    if closed.any():
        mondays = instance.calendar.mondays[np.unique(needs.week[closed])].astype(str).tolist()
        warnings.append(
            f"{amount(hours[closed].sum())} hours are needed in weeks without a work day: "
            f"{listed(mondays)}"
        )
    return warnings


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
    needs = instance.needs
    return np.bincount(needs.week, needs.hundredths, instance.calendar.weeks) / 100


def weekly_capacity(instance: Instance) -> Floats:
    """The regular hours of those who are not absent."""
    calendar = instance.calendar
    daily = np.einsum("e,ed->d", instance.regular_hundredths, ~instance.absent)
    return np.bincount(calendar.week_of_day, daily, calendar.weeks) / 100
