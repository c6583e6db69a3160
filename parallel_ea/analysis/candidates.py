"""Who could serve a need, and what booking them would do to the score."""

from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from parallel_ea.analysis.sources import Location, Planned, index_of, loaded, names_of, week_of
from parallel_ea.analysis.text import named_frame
from parallel_ea.analysis.trials import Trials
from parallel_ea.errors import InputError
from parallel_ea.formats.names import parse_level
from parallel_ea.model.arrays import NONE, Ints
from parallel_ea.model.constraints import BANS, obstacles
from parallel_ea.model.instance import Instance
from parallel_ea.model.roles import is_left_to
from parallel_ea.model.score import holders_in


def candidates(
    result: Planned | Location,
    engagement: str,
    week: date | str,
    skill: str | None = None,
    level: int | str | None = None,
) -> pd.DataFrame:
    """Who in `result` may serve `engagement` in `week`, each on their best days, best first.

    `change` is the exact change in score from booking `dates`, in place of what they `leave`.
    Those who cannot be booked come last, with their `obstacle`. Without `skill` and `level`,
    any need of the engagement in that week counts. A level is a number, or the firm's word for it.
    """
    result = loaded(result)
    instance, trials = result.instance, Trials(result.instance, result.plan)
    target = index_of(engagement, instance.engagements, "engagement")
    when = week_of(instance, week)
    need = _matching_needs(instance, target, when, skill, level)
    needs, everyone = instance.all_needs, np.c_[: len(instance.employees)]
    able = instance.primitives.may_serve(everyone, need)
    people = np.flatnonzero(able.any(axis=1))
    only = instance.role_cover.reserved(holders_in(instance, result.plan))[need]
    is_shut_out = np.sum(able & is_left_to(everyone, only), axis=1)[people] == 0

    days = trials.days_of(when)
    booked, absent = trials.bookings[people, days], instance.primitives.closed[people, days]
    on_it = result.plan.rows(result.plan.engagement == target).bookings(instance)[people, days]
    there = absent | (on_it == target)
    unpinned = ~there & (instance.primitives.fixed[people, days] == NONE)
    banned = instance.is_banned(people[:, None], target, instance.calendar.dates[days])
    open_days = unpinned & ~banned & ~is_shut_out[:, None]
    change, chosen = trials.best_days(when, people, target, open_days)
    is_banned = banned.any(axis=1) & (banned | ~unpinned).all(axis=1)
    rules_of = partial(obstacles, instance, people[:, None], np.r_[days], target)
    is_away, is_full = absent.all(axis=1), ~open_days.any(axis=1)
    causes = {
        **{rule.cause: is_banned & forbids.any(axis=1) for rule, forbids in rules_of(BANS)},
        "another holds the role": is_shut_out,
        # A week away is put down to the rule that closes its first day.
        **{rule.cause: is_away & shut[:, :1].all(axis=1) for rule, shut in rules_of(["closed"])},
        "already booked": there.all(axis=1),
        **{rule.cause: is_full & taken.any(axis=1) for rule, taken in rules_of(["fixed"])},
    }
    frame = named_frame(
        instance,
        employee=people,
        level=instance.levels[np.ix_(people, needs.skill[need])].max(axis=1),
        change=change,
        dates=[instance.calendar.dates[days][row].tolist() for row in chosen],
        leaves=[
            names_of(instance.engagements, np.unique(row[row != NONE])).tolist()
            for row in np.where(chosen, booked, NONE)
        ],
        obstacle=np.select(list(causes.values()), list(causes), ""),
    )
    if len(np.unique(needs.skill[need])) > 1:
        frame = frame.drop(columns="level")
    return frame.sort_values("change", ascending=False, kind="stable", ignore_index=True)


def _matching_needs(
    instance: Instance, engagement: int, week: int, skill: str | None, level: int | str | None
) -> Ints:
    needs, name = instance.all_needs, instance.engagements[engagement]
    monday = instance.calendar.mondays[week]
    asked = np.flatnonzero((needs.week == week) & (needs.engagement == engagement))
    if not len(asked):
        raise InputError(f"{name} needs nothing in the week of {monday}")
    matching = asked
    if skill is not None:
        matching = matching[needs.skill[matching] == index_of(skill, instance.skills, "skill")]
    if level is not None:
        matching = matching[needs.level[matching] == parse_level(level, instance.level_names)]
    if not len(matching):
        others = (
            f"{instance.skills[needs.skill[n]]} at level {instance.level_name(needs.level[n])}"
            for n in asked
        )
        raise InputError(f"in the week of {monday}, {name} needs only {', '.join(others)}")
    return matching
