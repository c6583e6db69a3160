"""Each need and window that a plan leaves unmet, and why."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from parallel_ea.analysis.sources import Location, Planned, loaded
from parallel_ea.analysis.text import named_frame
from parallel_ea.analysis.worth_booking import FreeTime
from parallel_ea.formats.findings import listed
from parallel_ea.formats.results.result import Result
from parallel_ea.model.arrays import NONE, Bools, Ints, expand, sum_by
from parallel_ea.model.constraints import BANS, obstacles
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.model.plan import Plan
from parallel_ea.model.practice.room import Room
from parallel_ea.model.roles import NOBODY, is_left_to
from parallel_ea.model.score import need_of_rows

STATES = ("banned", "absent", "booked", "free")
"""Each person who may serve a need is in the first of these that fits their whole week."""
BANNED, ABSENT, BOOKED, FREE = range(len(STATES))
AT_ITS_LIMIT = "window's weekly limit"
OF_THE_HOLDER = "already", "booked", "absent", "banned"  # how those causes begin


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


def shortfall(result: Planned | Location) -> pd.DataFrame:
    """Each need that `result` leaves unmet: its hours, its cause, and who could serve it."""
    result = loaded(result)
    instance, needs = result.instance, result.instance.all_needs
    unmet = _unmet(instance, Room.left_by(instance, result.plan))
    time = FreeTime(instance, result.plan, sum_by(unmet.open_need, unmet.room, len(needs)) / 100)
    counts, pays, bans = _people(time, unmet)
    causes = _causes(instance, result.plan.ahead(instance), unmet, counts, pays)
    mondays = instance.calendar.mondays[needs.week[unmet.need]]
    if isinstance(result, Result) and result.summary.replan:
        would_pay = causes == "worth booking"  # in a fresh plan
        is_limited = _is_limited(instance, result.summary.replan.get("only", []))
        causes[would_pay] = "cost of change"
        causes[would_pay & is_limited[needs.engagement[unmet.need]]] = "limited by --only"
    details, is_over = np.full(len(causes), "", object), _is_over(instance, unmet)
    of_roles = {r: text for r, text in _blame_roles(time, unmet, causes).items() if not is_over[r]}
    for said in _windows(instance, unmet), of_roles, *bans:
        for row, text in said.items():
            details[row] += f"; {text}" if details[row] else text
    causes[is_over], counts[:, is_over] = "fixed past", 0
    frame = named_frame(
        instance,
        engagement=needs.engagement[unmet.need],
        week=mondays,
        skill=needs.skill[unmet.need],
        level=needs.level[unmet.need],
        needed=unmet.needed / 100,
        missing=unmet.missing / 100,
        cause=causes,
        **dict(zip(STATES, counts, strict=True)),
        detail=details,
    )
    return frame.iloc[np.argsort(unmet.need, kind="stable")].reset_index(drop=True)


def by_cause(unmet: pd.DataFrame) -> pd.DataFrame:
    """The rows of `shortfall`, added up."""
    causes = unmet.groupby("cause").agg(needs=("missing", "size"), missing=("missing", "sum"))
    causes["share"] = causes["missing"] / causes["missing"].sum()
    return causes.sort_values("missing", ascending=False).reset_index()


def _is_limited(instance: Instance, only: list[str]) -> Bools:
    """By engagement: whether a replan of `only` these could not book just anyone there."""
    is_named = np.isin(instance.engagements, only)
    return (~is_named | (is_named.sum() < len(only))) & bool(only)


def _is_over(instance: Instance, unmet: Unmet) -> Bools:
    """By row: whether all of its weeks lie in a replan's past."""
    calendar, windows = instance.calendar, instance.primitives.windows
    last = np.append(calendar.weeks_touched(windows.start, windows.end)[1] - 1, NONE)[unmet.window]
    return np.maximum(last, instance.all_needs.week[unmet.need]) < instance.past.weeks(calendar)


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


def _people(time: FreeTime, unmet: Unmet) -> tuple[Ints, Bools, list[dict[int, str]]]:
    """By row: how many are in each of STATES in their best week, if one pays, and who is banned.

    Needs of one kind are counted once, and then put right for the few people whom something ties
    to the engagement. The people of a role or a window are counted one by one.
    """
    instance, rules, needs = time.instance, time.instance.primitives, time.instance.all_needs
    pays = np.zeros(len(unmet.need), bool)
    counts = np.zeros((len(STATES), len(pays)), np.int64)
    periods, everyone = rules.banned_periods, np.c_[: len(instance.employees)]
    bans = np.union1d(rules.banned.keys, Pairs.key(periods.employee, periods.engagement))
    order, found = np.argsort(unmet.open_need), [np.zeros((4, 0), np.int64)]
    weeks, starts = np.unique(needs.week[unmet.open_need[order]], return_index=True)
    for week, some in zip(weeks.tolist(), np.split(order, starts)[1:], strict=True):
        need, row, days = unmet.open_need[some], unmet.row[some], time.trials.days_of(week)
        state = np.where(time.is_open[:, days].any(axis=1), FREE, BOOKED)
        state[rules.closed[:, days].all(axis=1)] = ABSENT
        in_role = rules.role_cover.is_covered[need]
        kinds = (needs.skill[need].astype(np.int64) << 22) + 2 * needs.level[need] + in_role
        _, first, kind = np.unique(kinds, return_index=True, return_inverse=True)
        able, is_alike = rules.may_serve(everyone, need[first]), ~rules.is_joined[need]
        by_kind = np.array([able[state == each].sum(axis=0) for each in range(len(STATES))])
        counts[:, row[is_alike]] = by_kind[:, kind[is_alike]]
        pays[row[time.pays(week, need, able, kind)]] = True

        spare = np.where(time.most[:, days] > 0, time.trials.bookings[:, days], NONE)
        tied = Pairs(np.union1d(bans, Pairs.key(everyone, spare)[spare != NONE]))
        low, high = np.searchsorted(needs.engagement[need], [tied.engagement, tied.engagement + 1])
        pair, nth = expand(low, high - low)
        is_counted = is_alike[nth] & able[tied.employee[pair], kind[nth]]
        who, nth = tied.employee[pair[is_counted]], nth[is_counted]
        np.subtract.at(counts, (state[who], row[nth]), 1)
        is_left = is_left_to(everyone, time.only[need[~is_alike]])
        others, place = np.nonzero(able[:, kind[~is_alike]] & is_left)
        who, nth = np.append(who, others), np.append(nth, np.flatnonzero(~is_alike)[place])

        where, is_open = needs.engagement[need[nth]], time.is_open[who, days]
        wanted = np.where(is_open.any(axis=1, keepdims=True), is_open, ~rules.closed[who, days])
        banned = periods.has(who[:, None], where[:, None], instance.calendar.dates[days])
        is_banned = rules.banned.has(who, where) | wanted.any(1) & (banned | ~wanted).all(1)
        has_spare = (spare[who] == where[:, None]).any(axis=1)
        own = np.select([is_banned, has_spare], [BANNED, FREE], state[who])
        found.append(np.array([need[nth], own, who, row[nth]]))
    need, state, who, row = (table := np.hstack(found))[:, np.lexsort(table)]
    is_best = np.diff((row << 32) + who, append=NONE) != 0
    np.add.at(counts, (state[is_best], row[is_best]), 1)
    banned = is_best & (state == BANNED)
    return counts, pays, [*_bans(instance, row[banned], who[banned], need[banned])]


def _bans(instance: Instance, row: Ints, who: Ints, need: Ints) -> Iterator[dict[int, str]]:
    """For each rule, by row: whom it keeps out."""
    calendar, needs = instance.calendar, instance.all_needs
    first, end = (calendar.first_day[needs.week[need, None] + each] for each in (0, 1))
    days, where = np.minimum(first + np.arange(7), end - 1).clip(0), needs.engagement[need, None]
    for rule, forbids in obstacles(instance, who[:, None], days, where, of=BANS):
        names = defaultdict(list)
        for at, employee in np.array([row, who]).T[forbids.any(axis=1)].tolist():
            names[at].append(instance.employees[employee])
        yield {at: f"{rule.name} on {listed(people, most=3)}" for at, people in names.items()}


def _causes(instance: Instance, plan: Plan, unmet: Unmet, counts: Ints, pays: Bools) -> np.ndarray:
    needs, (banned, absent, booked, free) = instance.all_needs, counts > 0
    has_days = np.diff(instance.calendar.first_day)[needs.week[unmet.open_need]] > 0
    has_days, windows = np.bincount(unmet.row, has_days, len(pays)) > 0, instance.primitives.windows
    is_limited = np.append(windows.max_weekly < windows.hours, False)[unmet.window]
    causes = {
        AT_ITS_LIMIT: is_limited & ~has_days,
        "nobody has the skill": (instance.levels == NONE).all(axis=0)[needs.skill[unmet.need]],
        "nobody has the level": ~counts.any(axis=0),
        "no work days": ~has_days,
        "worth booking": pays,
        "costs more than it earns": free,
        "already on it full time": booked & (_only_on_it(instance, plan, unmet) >= counts[BOOKED]),
        "booked elsewhere": booked,
        "absent or banned": absent & banned,
        "absent": absent,
    }
    return np.select(list(causes.values()), list(causes), "banned").astype(object)


def _only_on_it(instance: Instance, plan: Plan, unmet: Unmet) -> Ints:
    """For each row, how many serve its needs and no others in their weeks."""
    week, worked = instance.all_needs.week, plan.rows(plan.hours > 0)
    served, row, need = need_of_rows(instance, worked), unmet.row, unmet.open_need
    work = pd.DataFrame({"who": worked.employee, "week": week[served], "served": served})
    work = work.drop_duplicates()
    wanted = pd.DataFrame({"row": row, "week": week[need], "need": need})
    serving = wanted.merge(work, left_on="need", right_on="served")[["row", "who"]]
    weeks = serving.drop_duplicates().merge(wanted, on="row").merge(work, on=["who", "week"])
    only = (weeks["need"] == weeks["served"]).groupby([weeks["row"], weeks["who"]]).all()
    return np.bincount(only[only].index.get_level_values(0).astype(int), minlength=len(unmet.need))


def _blame_roles(time: FreeTime, unmet: Unmet, causes: np.ndarray) -> dict[int, str]:
    """Changes `causes` where a role narrows who may serve. Returns the details of those rows."""
    details, covered = {}, time.instance.role_cover.is_covered[unmet.open_need]
    holders = dict(zip(unmet.row[covered], time.only[unmet.open_need[covered]], strict=True))
    for row, holder in holders.items():
        if holder == NOBODY:
            cause, details[row] = "roles have different holders", "two rows of roles overlap"
        elif holder == NONE:
            cause, details[row] = "nobody holds the role", f"role is vacant: {causes[row]}"
        else:
            cause = "role holder " * causes[row].startswith(OF_THE_HOLDER) + causes[row]
            details[row] = f"role of {time.instance.employees[holder]}"
        causes[row] = causes[row] if causes[row] == AT_ITS_LIMIT else cause
    return details


def _windows(instance: Instance, unmet: Unmet) -> dict[int, str]:
    windows, details = instance.primitives.windows, {}
    for row in np.flatnonzero(unmet.window != NONE).tolist():
        at = unmet.window[row]
        details[row] = f"window from {windows.start[at]} to {windows.end[at]}"
        if windows.max_weekly[at] < windows.hours[at]:
            details[row] += f", at most {windows.max_weekly[at]:g} h a week"
    return details
