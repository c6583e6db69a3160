"""A role stays with whoever held it. For weeks that they are away, it gets a row of its own."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.calendar import DAY, WEEK
from parallel_ea.model.instance import Instance
from parallel_ea.model.needs import kind_key
from parallel_ea.model.plan import Plan
from parallel_ea.model.practice.room import Room
from parallel_ea.model.roles import RoleCover, Roles
from parallel_ea.model.score import cell_of_rows, need_of_rows, served_roles

Kind = tuple[int, int, int]
"""An engagement, a skill and a level."""


class Holders(NamedTuple):
    """By the roles of `instance`."""

    instance: Instance
    holder: Ints  # who has to hold it, or NONE
    away: Ints  # whose place it is to fill, or NONE. Those that `plan` has filled do not count


def with_hand_overs(instance: Instance, plan: Plan, was_absent: Bools | None = None) -> Holders:
    """`plan` has the past and what was planned ahead, also on days that are now impossible.

    With the absences that it was made for, it hands over no week that it chose to leave unserved.
    """
    if not len(cover := instance.role_cover):
        return Holders(instance, cover.named, cover.named)
    work = _Work(instance, plan.rows(plan.hours > 0))
    holder = work.holders()
    stretches = list(work.stretches(holder, was_absent))
    is_kept = (cover.named != NONE) | work.has_begun
    is_kept[[role for role, _ in stretches]] = True
    if not stretches:
        return Holders(instance, np.where(is_kept, holder, NONE), np.full(len(cover), NONE))

    kept, away = cover.reserved(np.where(is_kept, holder, NONE)), np.full(cover.needs, NONE)
    is_inside, by_kind = np.zeros(cover.needs, bool), defaultdict(list)
    needs = instance.all_needs
    for role, some in stretches:
        is_inside[some] = True
        away[some] = NONE if work.has_stand_in(some, holder[role]) else holder[role]
        kind = needs.engagement[some[0]], needs.skill[some[0]], needs.level[some[0]]
        by_kind[kind].append(needs.week[some[[0, -1]]])
    is_able = (kept >= 0) & ~is_inside & ~work.is_away(kept.clip(0), np.arange(cover.needs))
    instance = instance.replace(roles=_split(instance, by_kind, np.where(is_able, kept, NONE)))
    first, named = instance.role_cover.first_need, instance.role_cover.named
    holder = np.where(is_inside[first], NONE, kept[first].clip(NONE))
    return Holders(instance, np.where(named == NONE, holder, named), away[first])


def taken_over(holders: Holders, ahead: Plan) -> tuple[Ints, Plan]:
    """The roles that are now another's than the plan had them, and its rows for those."""
    work = ahead.rows(ahead.hours > 0)
    row, role = served_roles(holders.instance, work)
    is_taken = (holders.holder[role] != NONE) & (holders.holder[role] != work.employee[row])
    return np.unique(role[is_taken]), work.rows(np.unique(row[is_taken]))


class _Work:
    """Who serves which role when, and in which weeks they still can."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self._instance, self._plan, calendar = instance, plan, instance.calendar
        self._cover, self._needs = instance.role_cover, instance.all_needs
        row, self._role = served_roles(instance, plan)
        self._rows = plan.rows(row)
        self._need, self._is_ahead = (
            need_of_rows(instance, self._rows),
            ~instance.past.has(plan.date[row]),
        )
        self.has_begun = np.bincount(self._role[~self._is_ahead], minlength=len(self._cover)) > 0
        self._server = np.full(len(self._needs), NONE)
        self._server[self._need[self._is_ahead]] = self._rows.employee[self._is_ahead]
        is_present = ~instance.primitives.closed & (instance.daily_max_hours() > 0)
        self._is_present = calendar.by_week(is_present) > 0

        self._room = room = Room.left_by(instance, plan.rows(instance.past.has(plan.date)))
        open_weeks = calendar.week_of_day[instance.past.days(calendar) :]
        self._is_open = np.isin(self._needs.week, open_weeks) & (room.of_needs(instance) > 0)
        order = np.argsort(self._cover.role, kind="stable")
        order = order[self._is_open[self._cover.need[order]]]
        ends = np.searchsorted(self._cover.role[order], np.arange(1, len(self._cover)))
        self._open_needs = np.split(self._cover.need[order], ends)  # by role

    def is_away(self, who: Ints | int, need: Ints) -> Bools:
        """For all of a need's week that is ahead. So is whoever may no longer serve it."""
        instance, calendar, week = self._instance, self._instance.calendar, self._needs.week[need]
        who, where = np.broadcast_to(who, need.shape), self._needs.engagement[need]
        first = np.maximum(calendar.first_day[week], instance.past.days(calendar))
        ends = calendar.dates.take([first, calendar.first_day[week + 1] - 1], mode="clip")
        is_barred = instance.is_banned(who, where, ends).all(axis=0)
        return is_barred | ~self._is_present[who, week] | ~instance.primitives.may_serve(who, need)

    def has_stand_in(self, needs: Ints, holder: int) -> bool:
        server = self._server[needs]
        is_other = (server != NONE) & (server != holder)
        return bool((is_other & ~self.is_away(server.clip(0), needs)).any())

    def holders(self) -> Ints:
        """By role. Timesheets and earlier hand-overs can give it several who have served."""
        people, holder = len(self._instance.employees), np.full(len(self._cover), NONE)
        is_planned = np.bincount(self._role[self._is_ahead], minlength=len(holder)) > 0
        counts = self._is_ahead | ~is_planned[self._role]
        keys = self._role[counts] * people + self._rows.employee[counts]
        keys, server = np.unique(keys, return_inverse=True)
        order = np.lexsort((-np.bincount(server, self._rows.hours[counts]), keys // people))
        roles, servers = np.divmod(keys[order], people)
        holder[roles[::-1]] = servers[::-1]
        for role in np.flatnonzero(np.bincount(roles) > 1).tolist():
            rivals = servers[slice(*np.searchsorted(roles, [role, role + 1]))]
            holder[role] = next((who for who in rivals if self._holds(who, role)), rivals[0])
        return np.where(self._cover.named == NONE, holder, self._cover.named)

    def stretches(self, holder: Ints, was_absent: Bools | None) -> Iterator[tuple[int, Ints]]:
        """Each role with some of its needs in a row, for whose weeks it may be handed over."""
        cover, who = self._cover, holder[self._cover.role]
        is_away = (who != NONE) & self._is_open[cover.need] & self.is_away(who, cover.need)
        was_left = self._was_left(holder, was_absent)
        for role in np.unique(cover.role[is_away]).tolist():
            needs = self._open_needs[role]
            away, server = self.is_away(holder[role], needs), self._server[needs]
            if away.all() and not self.has_begun[role] and cover.named[role] == NONE:
                continue  # it is free for anyone
            # A window's hours can wait for the holder, unless they were planned for that week.
            window = self._instance.workload.window[needs]
            is_due = (
                (self._room.weekly[needs] > 0) | (server != NONE) | ~np.isin(window, window[~away])
            )
            is_due &= ~was_left[needs] | away.all()
            stands_in = (server != NONE) & (server != holder[role])
            has_lost_stand_in = stands_in & self.is_away(server.clip(0), needs)
            labels = away * (1 + has_lost_stand_in)
            for label, places in groupby(range(len(needs)), labels.__getitem__):
                if label and is_due[some := list(places)].any():
                    yield role, needs[some]

    def _holds(self, who: int, role: int) -> bool:
        """Whether all others only stand in for them."""
        needs = self._open_needs[role]
        away, server = self.is_away(who, needs), self._server[needs]
        return not away.all() and bool(away[(server != NONE) & (server != who)].all())

    def _was_left(self, holder: Ints, was_absent: Bools | None) -> Bools:
        """By need: whether the plan knew of it and of its holder's absence, and has no cover."""
        instance, needs = self._instance, self._needs
        if was_absent is None:
            return np.zeros(len(needs), bool)
        is_ahead = ~instance.past.has(instance.calendar.dates)
        was_present = instance.calendar.by_week(~was_absent & is_ahead) > 0
        had_work = np.isin(
            needs.cell_of(needs.week, needs.engagement), cell_of_rows(instance, self._plan)
        )
        who = self._cover.reserved(holder).clip(0)
        return had_work & ~was_present[who, needs.week] & (self._server == NONE)


def _split(instance: Instance, stretches: dict[Kind, list[Ints]], keeper: Ints) -> Roles:
    """`stretches` have their first and last week. `keeper` is who goes on to serve each need."""
    needs, mondays = instance.all_needs, instance.calendar.mondays
    since, keys = (
        np.datetime64(instance.past.since),
        kind_key(needs.engagement, needs.skill, needs.level),
    )
    order = np.argsort(keys, kind="stable")
    rows: list[tuple] = []
    for where, skill, level, named, start, end in _rows_of_one_engagement(instance, stretches):
        if (kind := (where, skill, level)) not in stretches:
            rows.append((*kind, named, start, end))
            continue
        own = order[slice(*np.searchsorted(keys, kind_key(*kind) + np.arange(2), sorter=order))]
        cuts = {
            mondays[0] + week * WEEK
            for first, last in stretches[kind]
            for week in (first, last + 1)
        }
        starts = [start, *sorted(cut for cut in cuts if start < cut <= end)]
        for first, last in zip(starts, [*(cut - DAY for cut in starts[1:]), end], strict=True):
            inside = own[
                (mondays[needs.week[own]] <= last) & (first < mondays[needs.week[own]] + WEEK)
            ]
            if not len(inside):
                continue
            week = needs.week[inside[0]]
            if any(one <= week <= other for one, other in stretches[kind]):
                rows.append((*kind, NONE, min(max(first, mondays[week], since), last), last))
            else:
                rows.append(
                    (*kind, keeper[inside].max() if len(starts) > 1 else named, first, last)
                )
    return Roles(*map(np.array, zip(*rows, strict=True)))


def _rows_of_one_engagement(instance: Instance, kinds: dict[Kind, list[Ints]]) -> Iterator[tuple]:
    """A row for all engagements gives way to one for each, if one of them has a hand-over."""
    roles, needs = instance.roles, instance.all_needs
    for row in range(len(roles)):
        where, *rest = (column[row] for column in vars(roles).values())
        if where != NONE or not any(kind[1:] == tuple(rest[:2]) for kind in kinds):
            yield where, *rest
            continue
        alone = Roles(*(column[[row]] for column in vars(roles).values()))
        covered = RoleCover.of(alone, needs, instance.calendar).first_need
        yield from ((each, *rest) for each in np.sort(needs.engagement[covered]))
