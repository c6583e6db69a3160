"""Whether booking a free person on an unmet need would raise the score.

A floor on the gain settles most needs of a thin plan, and a ceiling most of a good one. Everyone
whom neither settles is tried exactly.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from parallel_ea.analysis.trials import Trials
from parallel_ea.model.arrays import NONE, Bools, Floats, Ints, expand, find, hundredths
from parallel_ea.model.formulas import Per
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.model.objectives import LOOKAHEAD
from parallel_ea.model.plan import Plan
from parallel_ea.model.practice.room import hours_left
from parallel_ea.model.rates import hourly_rates, overtime_costs, points
from parallel_ea.model.roles import Roles, is_left_to
from parallel_ea.model.score import (
    cell_of_rows,
    daily_hours,
    holders_in,
    need_of_rows,
    served_hours,
)
from parallel_ea.model.windows import Windows

GAIN = 1e-6
ROUNDS = [slice(0, 1), slice(1, 8), *(slice(8**n, 8 ** (n + 1)) for n in range(1, 7))]
"""Of each need's people. One that pays is left out of later rounds."""
NEARLY_MET = 8
"""A need that lacks fewer hours is priced as if it were met, which mostly lowers the ceiling."""


class FreeTime:
    """The time that a plan leaves. `room` has the hours that each need could still get."""

    def __init__(self, instance: Instance, plan: Plan, room: Floats) -> None:
        self.instance, self.trials, self._room = instance, Trials(instance, plan), room
        self.regular, self.most = (hours / 100 for hours in hours_left(instance, plan))
        is_free = (self.trials.bookings == NONE) & ~instance.primitives.closed
        self.is_open = np.where(instance.hourly[:, None], self.most > 0, is_free)
        cover, served = instance.role_cover, served_hours(instance, plan)
        holder, ahead = holders_in(instance, plan), plan.ahead(instance)
        self.only, self._size = cover.reserved(holder), served_hours(instance, ahead) + room
        # An edit may hand over a role that is served in one week only.
        stays = np.bincount(cover.role, served[cover.need] > 0, len(cover)) > 1
        self._kept_for = cover.reserved(np.where(stays, holder, cover.named))
        self._team, self._pays = Pairs.of(plan.employee, plan.engagement), np.zeros(len(room), bool)
        self._overtime = overtime_costs(instance)
        self._duals = list(self._price_needs(ahead))

    def pays(self, week: int, need: Ints, able: Bools, kind: Ints) -> Bools:
        """For needs of one week. `able` is employees by the kinds of need."""
        free = able & self.is_open[:, self.trials.days_of(week)].any(axis=1, keepdims=True)
        people, count = np.nonzero(free.T)[1], free.sum(axis=0)
        doubtful, first = [np.zeros((3, 0))], (np.cumsum(count) - count)[kind]
        for some in (each for each in ROUNDS if each.start < count.max(initial=0)):
            size = np.clip(count[kind], some.start, some.stop) - some.start
            nth, place = expand(first + some.start, size * ~self._pays[need])
            who, wanted = people[place], need[nth]
            is_left = is_left_to(who, self.only[wanted])
            doubtful.append(self._settle(week, who[is_left], wanted[is_left]))
        ceiling, who, wanted = np.hstack(doubtful)
        order = np.lexsort((-ceiling, wanted))
        who, wanted = who[order].astype(np.int64), wanted[order].astype(np.int64)
        rank = np.arange(len(who)) - np.searchsorted(wanted, wanted)
        for some in ROUNDS:
            if (now := (rank >= some.start) & (rank < some.stop) & ~self._pays[wanted]).any():
                keys = Pairs.key(who[now], self.instance.all_needs.engagement[wanted[now]])
                keys, pair = np.unique(keys, return_inverse=True)
                self._pays[wanted[now][self._try(week, Pairs(keys))[pair]]] = True
        return self._pays[need]

    def _try(self, week: int, pairs: Pairs) -> Bools:
        """Whether each pays on its best days. By the hour, that is on all open days."""
        who, where, hourly = pairs.employee, pairs.engagement, self.instance.hourly[pairs.employee]
        days, pays = self._open_days(week, who, where), np.zeros(len(who), bool)
        if hourly.any():
            pays[hourly] = (
                self.trials.changes(week, who[hourly], where[hourly], days[hourly]) > GAIN
            )
        is_joined = self.trials.is_joined[self.instance.all_needs.cell_of(week, where)]
        if (at := ~hourly & is_joined).any():
            pays[at] = self._apart.best_days(week, who[at], where[at], days[at])[0] > GAIN
        if (at := ~hourly & ~pays).any():
            pays[at] = self.trials.best_days(week, who[at], where[at], days[at])[0] > GAIN
        return pays

    @cached_property
    def _apart(self) -> Trials:
        """Trials in which those booked by the day share only their own hours and the unmet ones.

        Nothing joins the cells then, so many are tried at once. Each gives a floor.
        """
        instance, plan = self.instance, self.trials.plan
        plan = plan.rows(~instance.hourly[plan.employee])
        theirs = hundredths(served_hours(instance, plan) + self._room)
        needs = replace(instance.all_needs, hundredths=theirs * ~instance.role_cover.is_covered)
        return Trials(instance.replace(needs=needs, windows=Windows(), roles=Roles()), plan)

    def _open_days(self, week: int, who: Ints, where: Ints) -> Bools:
        days, instance = self.trials.days_of(week), self.instance
        banned = instance.is_banned(who[:, None], where[:, None], instance.calendar.dates[days])
        return self.is_open[who, days] & ~banned

    def _settle(self, week: int, who: Ints, need: Ints) -> np.ndarray:
        """Marks the needs that surely pay. Returns the ceiling, employee and need of what may."""
        instance, needs, days = self.instance, self.instance.all_needs, self.trials.days_of(week)
        rate = hourly_rates(instance, who, need)
        who, need, rate = who[rate > 0], need[rate > 0], rate[rate > 0]
        pair = {"employee": who, "engagement": needs.engagement[need]}
        is_open, by_day = self._open_days(week, *pair.values()).T, ~instance.hourly[who]
        # For each day: with all open days up to it.
        regular, most = ((h[who, days].T * is_open).cumsum(0) for h in (self.regular, self.most))
        booked, is_new = is_open.cumsum(axis=0), ~self._team.has(*pair.values())
        travel = points(instance, Per.BOOKING, **pair, day=0 * who + days.start)
        each_break = points(instance, Per.BREAK_DAY, **pair) * by_day
        joining = is_new * (points(instance, Per.MEMBER, **pair) + LOOKAHEAD * each_break)

        floor = np.minimum(self._room[need], regular) * rate + np.where(by_day, booked, 1) * travel
        floor += joining + (2 - is_new) * LOOKAHEAD * each_break
        self._pays[need[(floor > GAIN).any(axis=0)]] = True

        cell = np.searchsorted(needs.first_need, need, "right") - 1
        row, other, rate = self._offers(who, np.where(self._pays[need], NONE, cell))
        ceiling, overtime = np.full(most.shape, np.inf), self._overtime[who]
        for price, slack in self._duals:
            margin, best = np.maximum(rate - price[other], 0), np.zeros(len(who))
            np.maximum.at(best, row, margin)
            # Their time may run out first, or the needs, before or after overtime begins.
            whole, in_overtime = (
                np.bincount(row, each * self._size[other], len(who))
                for each in (margin, np.maximum(margin - overtime[row], 0))
            )
            earned = np.minimum(self._earnings(who, regular, most, best), whole)
            earned = np.minimum(earned, regular * overtime + in_overtime)
            ceiling = np.minimum(ceiling, earned + slack[cell])
        gaps = each_break * ~is_new  # each day may close one
        ceiling += joining + np.where(by_day, booked * (travel - gaps), is_new * travel)
        ceiling = ceiling.max(axis=0, where=is_open, initial=0)
        return np.array([ceiling, who, need])[:, ceiling > GAIN]

    def _offers(self, who: Ints, cell: Ints) -> tuple[Ints, Ints, Floats]:
        """Each row with each need of its cell, and what an hour would earn there."""
        first = self.instance.all_needs.first_need
        row, need = expand(first[cell], np.maximum(first[cell + 1] - first[cell], 0))
        is_left = is_left_to(who[row], self._kept_for[need])
        return row, need, hourly_rates(self.instance, who[row], need) * is_left

    def _earnings(self, who: Ints, regular: Floats, most: Floats, rate: Floats) -> Floats:
        return regular * rate + (most - regular) * np.maximum(rate - self._overtime[who], 0)

    def _price_needs(self, plan: Plan) -> Iterator[tuple[Floats, np.ndarray]]:
        """Dual prices of each cell's flow, and how far their value is above what the cell earns.

        Any prices give a true ceiling: nobody adds more than that slack and their own margins.
        """
        instance, needs, people = self.instance, self.instance.all_needs, len(self.is_open)
        extra = np.maximum(daily_hours(instance, plan) - instance.daily_regular_hours(), 0)
        cell_of_need = np.repeat(np.arange(len(needs.cell_week)), np.diff(needs.first_need))
        is_short = np.bincount(cell_of_need, self._room, len(needs.cell_week) + 1) > 0
        plan = plan.rows(is_short[cell_of_rows(instance, plan)])
        members, bookings = cell_of_rows(instance, plan) * people, plan.booking_keys(instance)
        keys, member = np.unique(members + plan.employee, return_inverse=True)
        _, first, booking = np.unique(bookings, return_index=True, return_inverse=True)
        at = plan.employee[first], instance.calendar.day_of(plan.date[first])
        daily = np.bincount(booking, plan.hours)
        worked, overtime, regular, most = (
            np.bincount(member[first], hours, len(keys)).astype(float)
            for hours in (daily, np.minimum(daily, extra[at]), self.regular[at], self.most[at])
        )
        cell, who = np.divmod(keys, people)
        row, need, rate = self._offers(who, cell)
        offer = find((row << 32) + need, (member << 32) + need_of_rows(instance, plan))
        given = np.bincount(offer + 1, plan.hours, len(row) + 1)[1:]
        has_spare = self._earnings(who[row], regular[row], most[row], rate) > GAIN
        self._pays[need[has_spare & is_left_to(who[row], self.only[need])]] = True

        # In joined cells an exact trial is slow, so a second ceiling is worth its time.
        for nearly_met in (NEARLY_MET, GAIN) if self.trials.is_joined.any() else (NEARLY_MET,):
            worth = self._overtime[who] * (overtime > 0)  # by member: what one more hour would earn
            for _ in range(4):
                price = np.where(self._room < nearly_met, np.inf, 0)
                np.minimum.at(price, need[given > 0], np.maximum(rate - worth[row], 0)[given > 0])
                np.maximum.at(worth, row, rate - price[need])
            price = np.where(price < np.inf, price, 0)
            np.maximum.at(price, need, rate - worth[row])
            slack = self._earnings(who, worked - overtime + regular, worked + most, worth)
            slack += overtime * self._overtime[who]
            slack -= np.bincount(row, given * (rate - price[need]), len(who))
            of_needs = np.bincount(cell_of_need, self._room * price, len(is_short))
            yield price, of_needs + np.bincount(cell, slack, len(is_short))
