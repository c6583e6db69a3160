"""The free colleagues who could best cover for a gap. The cost of a person must not stop them."""

import numpy as np

from parallel_ea.model.arrays import NONE, Bools, Floats, Ints
from parallel_ea.model.formulas import Per
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.model.objectives import LOOKAHEAD
from parallel_ea.model.plan import Plan
from parallel_ea.model.practice.room import Room, hours_left
from parallel_ea.model.rates import hourly_rates, points
from parallel_ea.model.roles import is_left_to

SMALL_JOB = 40
"""Hours. An engagement that lacks more is worth a further person's cost, or can do without one."""
SPARE = 2
"""So many more people than a gap has weeks of work, since others may need them too."""


def stand_ins(instance: Instance, plan: Plan, holder: Ints, has_lost: Bools, cost: float) -> Ints:
    """For what `plan` leaves open on small jobs, and on the engagements that have lost work.

    Only those count for whom a day of it gains more than the `cost` of a change.
    """
    needs, calendar, room = instance.all_needs, instance.calendar, Room.left_by(instance, plan)
    is_ahead = np.isin(needs.week, calendar.week_of_day[instance.past.days(calendar) :])
    missing, engagements = room.of_needs(instance) / 100, len(instance.engagements)
    lacks = np.bincount(needs.engagement, room.weekly * is_ahead, engagements)
    lacks = lacks + np.bincount(instance.primitives.windows.engagement, room.window, engagements)
    is_gap = is_ahead & (missing > 0) & (has_lost | (lacks <= 100 * SMALL_JOB))[needs.engagement]

    is_free = (plan.day_bookings(instance) == NONE) | instance.hourly[:, None]
    free = hours_left(instance, plan)[1] * is_free / 100
    team, only = Pairs.of(plan.employee, plan.engagement), instance.role_cover.reserved(holder)
    found = [np.zeros(0, np.int64)]
    for week in np.unique(needs.week[is_gap]).tolist():
        need, days = (
            np.flatnonzero(is_gap & (needs.week == week)),
            calendar.first_day[week : week + 2],
        )
        who = np.flatnonzero(free[:, slice(*days)].any(axis=1))[:, None]
        hours = np.minimum(free[who, slice(*days)].sum(axis=2), missing[need])
        gain = _gains(instance, who, need, hours, team, cost) * is_left_to(who, only[need])
        gain *= ~instance.is_banned(who, needs.engagement[need], calendar.dates[days[1] - 1])
        rank = np.argsort(np.argsort(-gain, axis=0, kind="stable"), axis=0)
        is_chosen = (gain > 0) & (rank < SPARE + np.ceil(missing[need] / SMALL_JOB))
        found.append(who[is_chosen.any(axis=1), 0])
    return np.unique(np.concatenate(found))


def _gains(
    instance: Instance, who: Ints, need: Ints, hours: Floats, team: Pairs, cost: float
) -> Floats:
    """People by needs: roughly what it gains if they give these hours."""
    where, by_day = instance.all_needs.engagement[need], ~instance.hourly[who]
    pair = {"employee": who, "engagement": where}
    days = np.where(by_day, np.ceil(hours / np.maximum(instance.max_hours[who], 0.01)), 1)
    joining = points(instance, Per.MEMBER, **pair)
    joining += LOOKAHEAD * by_day * points(instance, Per.BREAK_DAY, **pair)
    first_day = instance.calendar.first_day[instance.all_needs.week[need]]
    daily = points(instance, Per.BOOKING, **pair, day=first_day) - cost
    return (
        hours * hourly_rates(instance, who, need) + days * daily + joining * ~team.has(who, where)
    )
