"""The hard constraints, each as the sentences that say where a plan breaks it."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from parallel_ea.model.arrays import NONE, Bools
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan
from parallel_ea.model.score import daily_hours, need_of_rows, served_hours

SLACK = 1e-6
"""Hours are added up in floating point."""


def broken_constraints(instance: Instance, plan: Plan, most: int | None = None) -> list[str]:
    """Empty for a valid plan. `most` stops the search for more."""
    on_work_day = instance.calendar.day_of(plan.date) != NONE
    off_days = _say(
        instance, plan, ~on_work_day, "{who} is booked on {when}, which is not a work day"
    )
    plan = plan if on_work_day.all() else plan.rows(on_work_day)
    rules = (_bookings, _pins, _skills, _long_days, _needs, _windows, _roles)
    found = chain(off_days, *(rule(instance, plan) for rule in rules))
    return list(islice(_distinct(found), most))


def _bookings(instance: Instance, plan: Plan) -> Iterator[str]:
    day = instance.calendar.day_of(plan.date)
    absent = instance.absent[plan.employee, day]
    yield from _say(instance, plan, absent, "{who} is booked on {when} while absent")
    twice = plan.bookings(instance)[plan.employee, day] != plan.engagement
    twice &= ~instance.hourly[plan.employee]
    yield from _say(instance, plan, twice, "{who} is on more than one engagement on {when}")
    banned = instance.bans.has(plan.employee, plan.engagement)
    yield from _say(instance, plan, banned, "{who} is banned from {where}")
    banned = instance.banned_periods.has(plan.employee, plan.engagement, plan.date)
    yield from _say(instance, plan, banned, "{who} is banned from {where} on {when}")


def _pins(instance: Instance, plan: Plan) -> Iterator[str]:
    day = instance.calendar.day_of(plan.date)
    kept = instance.pinned[plan.employee, day] == plan.engagement
    missed = instance.pinned != NONE
    missed[plan.employee[kept], day[kept]] = False
    for who, when in np.argwhere(missed):
        yield (
            f"{instance.employees[who]} is pinned to "
            f"{instance.engagements[instance.pinned[who, when]]} "
            f"on {instance.calendar.dates[when]} but not booked there"
        )


def _skills(instance: Instance, plan: Plan) -> Iterator[str]:
    yield from _say(instance, plan, plan.hours < 0, "{who} has negative hours on {when}")
    unnamed = (plan.hours > 0) & (plan.skill == NONE)
    yield from _say(instance, plan, unnamed, "{who} has hours without a skill on {when}")
    if not instance.skills:
        return
    is_work = (plan.hours > 0) & (plan.skill != NONE)
    has = instance.levels[plan.employee, plan.skill]
    unskilled = is_work & (has == NONE)
    yield from _say(instance, plan, unskilled, "{who} works on {skill} without that skill")
    unfit = is_work & (has != NONE) & ~instance.mismatch.allows(has, plan.level)
    for side, wrong in ("below", has < plan.level), ("above", has > plan.level):
        sentence = f"{{who}} is too far {side} level {{level}} in {{skill}}"
        yield from _say(instance, plan, unfit & wrong, sentence)


def _long_days(instance: Instance, plan: Plan) -> Iterator[str]:
    hours, most = daily_hours(instance, plan), instance.daily_max_hours()
    for who, when in np.argwhere(hours > most + SLACK):
        yield (
            f"{instance.employees[who]} works {hours[who, when]:g} hours on "
            f"{instance.calendar.dates[when]}, above their limit of {most[who, when]:g}"
        )


def _needs(instance: Instance, plan: Plan) -> Iterator[str]:
    need_of_row = need_of_rows(instance, plan)
    unasked = (plan.hours > SLACK) & (plan.skill != NONE) & (need_of_row == NONE)
    sentence = "{where} needs no {skill} at level {level} in the week of {when}"
    yield from _say(instance, plan, unasked, sentence)
    needs, served = instance.all_needs, served_hours(instance, plan, need_of_row)
    for need in np.flatnonzero(served > needs.hundredths / 100 + SLACK):
        is_flexible = len(instance.windows) and instance.workload.window[need] != NONE
        yield (
            f"{instance.engagements[needs.engagement[need]]} gets {served[need]:g} hours of "
            f"{instance.skills[needs.skill[need]]} at level "
            f"{instance.level_name(needs.level[need])} in the week of "
            f"{instance.calendar.mondays[needs.week[need]]}, "
            f"but {'may get only' if is_flexible else 'needs'} {needs.hundredths[need] / 100:g}"
        )


def _windows(instance: Instance, plan: Plan) -> Iterator[str]:
    if not len(windows := instance.windows):
        return
    drawn = instance.workload.drawn(100 * served_hours(instance, plan)) / 100
    for row in np.flatnonzero(drawn > instance.workload.totals / 100 + SLACK):
        yield (
            f"{instance.engagements[windows.engagement[row]]} gets {drawn[row]:g} hours of "
            f"{instance.skills[windows.skill[row]]} at level "
            f"{instance.level_name(windows.level[row])} in the window "
            f"from {windows.start[row]} to {windows.end[row]}, but needs {windows.hours[row]:g}"
        )


def _roles(instance: Instance, plan: Plan) -> Iterator[str]:
    if not len(instance.roles):
        return
    cover, need = instance.role_cover, need_of_rows(instance, plan)
    working = np.flatnonzero((plan.hours > 0) & (need != NONE))
    row, role = cover.over(need[working])
    rows = plan.rows(working[row])
    has = instance.levels[rows.employee, rows.skill]
    post = "the role {skill} at level {level} on {where}"
    yield from _say(instance, rows, has < rows.level, f"{{who}} is too junior for {post}")
    holder = cover.holders(plan.employee[working], need[working])[role]
    for other in np.unique(holder[holder != rows.employee]):
        wrong = (holder == other) & (holder != rows.employee)
        name = instance.employees[other]
        is_named = cover.named[role] != NONE
        yield from _say(
            instance, rows, wrong & is_named, f"{{who}} works in {post}, which is {{other}}'s", name
        )
        yield from _say(
            instance, rows, wrong & ~is_named, f"{{who}} and {{other}} share {post}", name
        )


def _say(
    instance: Instance, plan: Plan, wrong: Bools, sentence: str, other: str = ""
) -> Iterator[str]:
    for row in np.flatnonzero(wrong):
        yield sentence.format(
            who=instance.employees[plan.employee[row]],
            when=plan.date[row],
            where=instance.engagements[plan.engagement[row]],
            skill=instance.skills[plan.skill[row]] if plan.skill[row] != NONE else "",
            level=instance.level_name(plan.level[row]),
            other=other,
        )


def _distinct(sentences: Iterator[str]) -> Iterator[str]:
    seen = set()
    for sentence in sentences:
        if sentence not in seen:
            seen.add(sentence)
            yield sentence
