"""Each need and window that a practice's plan leaves unmet, with the role or ban behind it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from parallel_ea.analysis.causes import (
    ABSENT,
    BANNED,
    BOOKED,
    FREE,
    STATES,
    ban_details,
    causes_of,
    is_kept_out,
    working_only_on,
)
from parallel_ea.analysis.rebooking import holders_in
from parallel_ea.analysis.sources import names_of
from parallel_ea.model.arrays import NONE, Bools, Floats, Ints
from parallel_ea.model.formulas import Per
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.model.objectives import LOOKAHEAD
from parallel_ea.model.plan import Plan
from parallel_ea.model.practice.room import Room, hours_left
from parallel_ea.model.rates import hourly_rates, overtime_costs, points
from parallel_ea.model.roles import NOBODY

PAIRS_AT_ONCE = 2_000_000
OF_THE_HOLDER = {
    "already on it full time": "role holder already on it full time",
    "booked elsewhere": "role holder booked elsewhere",
    "absent or banned": "role holder absent or banned",
    "absent": "role holder absent",
    "banned": "role holder banned",
}


class Unmet(NamedTuple):
    """A row for each weekly need, and then for each window. Hours are in hundredths."""

    need: Ints  # a window's first
    window: Ints
    needed: Ints
    missing: Ints
    # Each row, with the needs through which it could still get hours, and how many.
    row: Ints
    open_need: Ints
    room: Ints


def practice_shortfall(instance: Instance, plan: Plan) -> pd.DataFrame:
    needs, unmet = instance.all_needs, _unmet(instance, Room.left_by(instance, plan))
    only, rows = instance.role_cover.reserved(holders_in(instance, plan)), len(unmet.need)
    row, who, state, pays = _people(instance, plan, unmet, only)
    counts = np.array(
        [np.bincount(row[state == each], minlength=rows) for each in range(len(STATES))]
    )

    has_days = np.diff(instance.calendar.first_day)[needs.week[unmet.open_need]] > 0
    has_days = np.bincount(unmet.row, has_days, rows) > 0
    on_it = working_only_on(instance, plan, unmet.row, unmet.open_need, rows)
    any_pays = np.isin(np.arange(rows), row[pays])
    causes = causes_of(instance, needs.skill[unmet.need], counts, has_days, any_pays, on_it)
    bans = ban_details(instance, row[state == BANNED], who[state == BANNED], rows)
    roles = _blame_roles(instance, unmet, only, causes)
    is_limited = (unmet.window != NONE) & ~has_days
    is_limited[is_limited] = (instance.windows.max_weekly < instance.windows.hours)[
        unmet.window[is_limited]
    ]
    causes[is_limited] = "window's weekly limit"
    details = zip(_windows(instance, unmet.window), roles, bans, strict=True)
    frame = pd.DataFrame(
        {
            "engagement": names_of(instance.engagements, needs.engagement[unmet.need]),
            "week": instance.calendar.mondays[needs.week[unmet.need]],
            "skill": names_of(instance.skills, needs.skill[unmet.need]),
            "level": needs.level[unmet.need],
            "needed": unmet.needed / 100,
            "missing": unmet.missing / 100,
            "cause": causes,
            **dict(zip(STATES, counts, strict=True)),
            "detail": np.array(["; ".join(filter(None, parts)) for parts in details], object),
        }
    )
    return frame.iloc[np.argsort(unmet.need, kind="stable")].reset_index(drop=True)


def _unmet(instance: Instance, room: Room) -> Unmet:
    workload, weekly = instance.workload, np.flatnonzero(room.weekly)
    in_window = np.flatnonzero(np.append(room.window, 0)[workload.window])
    window, first, nth = np.unique(
        workload.window[in_window], return_index=True, return_inverse=True
    )
    left = np.minimum(room.flexible[in_window], room.window[window[nth]])
    return Unmet(
        need=np.append(weekly, in_window[first]),
        window=np.append(np.full(len(weekly), NONE), window),
        needed=np.append(workload.weekly[weekly], workload.totals[window]),
        missing=np.append(room.weekly[weekly], room.window[window]),
        row=np.append(np.arange(len(weekly)), len(weekly) + nth[left > 0]),
        open_need=np.append(weekly, in_window[left > 0]),
        room=np.append(room.weekly[weekly], left[left > 0]),
    )


def _people(
    instance: Instance, plan: Plan, unmet: Unmet, only: Ints
) -> tuple[Ints, Ints, Ints, Bools]:
    """Each row with each who may serve it: their best state in any week, and if they would pay."""
    weeks, people = _Weeks(instance, plan), np.c_[: len(instance.employees)]
    week, found = instance.all_needs.week[unmet.open_need], [np.zeros((4, 0), np.int64)]
    for each in np.unique(week).tolist():
        alike = np.flatnonzero(week == each)
        for some in np.array_split(alike, 1 + len(alike) * len(people) // PAIRS_AT_ONCE):
            need = unmet.open_need[some]
            who, nth = np.nonzero(
                instance.primitives.may_serve(people, need)
                & ((only[need] == NONE) | (only[need] == people))
            )
            state, pays = weeks.look(each, who, need[nth], unmet.room[some[nth]])
            found.append(np.array([unmet.row[some[nth]], who, state, pays]))
    row, who, state, pays = np.concatenate(found, axis=1)
    order = np.lexsort((pays, state, who, row))
    best = order[np.diff((row[order] << 32) + who[order], append=NONE) != 0]
    return row[best], who[best], state[best], pays[best] > 0


class _Weeks:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self._instance, self._bookings = instance, plan.day_bookings(instance)
        self._regular, self._most = hours_left(instance, plan)
        self._team = Pairs.of(plan.employee, plan.engagement)

    def look(self, week: int, who: Ints, need: Ints, room: Ints) -> tuple[Ints, Bools]:
        instance, days = self._instance, slice(*self._instance.calendar.first_day[week : week + 2])
        where, present = instance.all_needs.engagement[need], ~instance.absent[who, days]
        banned = instance.is_banned(who[:, None], where[:, None], instance.calendar.dates[days])
        booked = self._bookings[who, days]
        has_time = ((booked == NONE) | (booked == where[:, None])) & (self._most[who, days] > 0)
        is_banned = instance.bans.has(who, where) | is_kept_out(banned, has_time, present)
        usable = has_time & ~banned
        states = is_banned, ~present.any(axis=1), ~usable.any(axis=1)
        state = np.select(states, [BANNED, ABSENT, BOOKED], FREE)
        hours = (each[who, days] * usable for each in (self._regular, self._most))
        return state, self._sure_gain(who, need, room, booked == NONE, *hours) > 1e-6

    def _sure_gain(
        self, who: Ints, need: Ints, room: Ints, is_new: Bools, regular: Ints, most: Ints
    ) -> Floats:
        """From the missing hours alone, on their first days with time, and the worst breaks."""
        instance, hourly = self._instance, self._instance.hourly[who]
        pair = {"employee": who, "engagement": instance.all_needs.engagement[need]}
        rate, plain = hourly_rates(instance, who, need), np.minimum(room, regular.sum(axis=1))
        extra = np.minimum(room, most.sum(axis=1)) - plain
        gain = (plain * rate + extra * np.maximum(rate - overtime_costs(instance)[who], 0)) / 100
        new_days = (is_new & (most > 0) & (regular.cumsum(axis=1) - regular < room[:, None])).sum(
            axis=1
        )
        gain += np.where(hourly, 1, new_days) * points(instance, Per.BOOKING, **pair, day=0 * who)
        gain += ~self._team.has(*pair.values()) * points(instance, Per.MEMBER, **pair)
        breaks = np.minimum(new_days, 2) * LOOKAHEAD * ~hourly
        return gain + breaks * points(instance, Per.BREAK_DAY, **pair)


def _blame_roles(instance: Instance, unmet: Unmet, only: Ints, causes: np.ndarray) -> list[str]:
    """Changes `causes` where a role narrows who may serve. Returns a detail for each row."""
    details, covered = [""] * len(causes), instance.role_cover.is_covered[unmet.open_need]
    for row, need in dict(zip(unmet.row[covered], unmet.open_need[covered], strict=True)).items():
        if only[need] == NOBODY:
            causes[row], details[row] = "roles have different holders", "two rows of roles overlap"
        elif only[need] != NONE:
            causes[row] = OF_THE_HOLDER.get(causes[row], causes[row])
            details[row] = f"role of {instance.employees[only[need]]}"
        else:
            causes[row], details[row] = "nobody holds the role", f"role is vacant: {causes[row]}"
    return details


def _windows(instance: Instance, window: Ints) -> list[str]:
    windows = instance.windows

    def described(row: int) -> str:
        is_limited = windows.max_weekly[row] < windows.hours[row]
        limit = f", at most {windows.max_weekly[row]:g} h a week" if is_limited else ""
        return f"window from {windows.start[row]} to {windows.end[row]}{limit}"

    return ["" if row == NONE else described(row) for row in window.tolist()]
