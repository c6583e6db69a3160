"""What is to be planned, what a search decides of it, and how that becomes a plan."""

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from parallel_ea.model.arrays import NONE, Bools, Floats, Ints, find, sum_by
from parallel_ea.model.baseline import Baseline, Changes
from parallel_ea.model.formulas import OF_WORK, Rows
from parallel_ea.model.hours import BookedDays
from parallel_ea.model.instance import Instance
from parallel_ea.model.layout import cut
from parallel_ea.model.objectives import Objectives
from parallel_ea.model.past.pairs import SettledPairs
from parallel_ea.model.plan import Bookings, Plan, pinned_bookings
from parallel_ea.model.practice.changes import OldWork
from parallel_ea.model.practice.packing import pack_week
from parallel_ea.model.practice.room import Room, hours_left
from parallel_ea.model.practice.weekly_hours import NO_HOURS, WeeklyHours, visits_in
from parallel_ea.model.roles import Roles
from parallel_ea.model.score import (
    count_bookings,
    count_objectives,
    holders_in,
    with_work,
    work_amounts,
)
from parallel_ea.model.windows import Windows


class Staffing(NamedTuple):
    """Without the settled rows. The hours say who holds a role, and who makes which visit."""

    bookings: Bookings  # of those booked by the day
    hours: WeeklyHours = NO_HOURS  # where no cells are joined, they follow from the bookings


@dataclass(frozen=True, eq=False)
class Practice:
    """What is to be planned. A baseline settles some rows, and they leave the search."""

    instance: Instance
    baseline: Baseline | None = None

    @cached_property
    def settled(self) -> Plan:
        if not self.baseline:
            return Plan.of_grid(self.instance, np.zeros((0, 0), np.int16))
        return self.baseline.plan.rows(self.is_settled(self.baseline.plan))

    @cached_property
    def settled_pairs(self) -> SettledPairs:
        return SettledPairs.in_rows(self.instance, self.settled)

    @cached_property
    def settled_visits(self) -> Ints:
        return visits_in(self.instance, self.settled)

    @cached_property
    def settled_amounts(self) -> Objectives:
        return count_objectives(self.instance, self.settled) if self.baseline else Objectives()

    def is_settled(self, plan: Plan) -> Bools:
        is_frozen = self.settled_days[plan.employee, self.instance.calendar.day_of(plan.date)]
        return is_frozen | self.instance.past.has(plan.date) | self.is_closed[plan.engagement]

    def open_rows(self, plan: Plan) -> Plan:
        return plan.rows(~self.is_settled(plan)) if self.baseline else plan

    @property
    def settled_days(self) -> Bools:
        """Employees by days: those that give no further hours."""
        shape = self.instance.absent.shape
        return self.baseline.frozen if self.baseline else np.broadcast_to(False, shape)

    @cached_property
    def is_closed(self) -> Bools:
        """By engagement: those that get no further hours."""
        each = np.arange(len(self.instance.engagements))
        return np.isin(each, self.baseline.closed if self.baseline else [])

    @cached_property
    def old_work(self) -> OldWork | None:
        if not (baseline := self.baseline):
            return None
        booked = self.open_rows(baseline.plan)
        old = booked if baseline.old is None else self.open_rows(baseline.old)
        return OldWork(self.instance, baseline, booked, old)

    def holders(self, *plans: Plan) -> Ints:
        """By role: who has to hold it, or else who serves it in the first plan that has anyone."""
        holder = self.room.holder
        for plan in plans:
            holder = np.where(holder == NONE, holders_in(self.instance, plan), holder)
        return holder

    @cached_property
    def is_joined(self) -> bool:
        """Whether any cell's hours depend on another's. This chooses the evaluator."""
        instance, needs = self.instance, self.instance.all_needs
        if not instance.is_practice:
            return False
        has_visits = self.old_work and len(self.old_work.visits)
        if has_visits or len(instance.role_cover) or instance.workload.totals.any():
            return True
        skill, level = np.unique([needs.skill, needs.level], axis=1)
        has_time = self.weekly_limits[1].any(axis=1)
        return bool(instance.mismatch.allows(instance.levels[has_time][:, skill], level).any())

    @cached_property
    def room(self) -> Room:
        instance, workload = self.instance, self.instance.workload
        if not self.baseline:
            named = instance.role_cover.named
            return Room(workload.weekly, workload.flexible, workload.totals, named)
        room = Room.left_by(instance, self.settled)
        weeks = instance.calendar.week_of_day[~self.settled_days.all(axis=0)]
        is_open = np.isin(workload.needs.week, weeks) & ~self.is_closed[workload.needs.engagement]
        if (holder := self.baseline.holder) is None:
            holder = np.where(room.holder == NONE, NONE, holders_in(instance, self.baseline.plan))
        return Room(room.weekly * is_open, room.flexible * is_open, room.window, holder)

    @cached_property
    def daily_limits(self) -> tuple[Ints, Ints]:
        """Employees by days: the regular and most hundredths that hourly people can still give."""
        regular, most = hours_left(self.instance, self.settled)
        is_open = self.instance.hourly[:, None] & ~self.settled_days
        return regular * is_open, most * is_open

    @cached_property
    def weekly_limits(self) -> tuple[Ints, Ints]:
        """The same, employees by weeks."""
        if not self.instance.hourly.any():
            none = np.zeros((len(self.instance.employees), self.instance.calendar.weeks), np.int64)
            return none, none
        regular, most = map(self.instance.calendar.by_week, self.daily_limits)
        return regular.astype(np.int64), most.astype(np.int64)

    @cached_property
    def by_day(self) -> Instance:
        """A firm of the paper's kind: each need at the most that is left, and nobody hourly.

        It is for whatever makes plans, so only its needs and its primitives differ.
        """
        instance, room, rules = self.instance, self.room, self.instance.primitives
        if not (self.baseline or self.is_joined or instance.hourly.any()):
            return instance
        needs = replace(instance.all_needs, hundredths=room.of_needs(instance))
        rules = replace(
            rules,
            needs=needs,
            closed=rules.closed | instance.hourly[:, None] | self.settled_days,
            fixed=np.where(self.settled_days, NONE, rules.fixed) if self.baseline else rules.fixed,
            roles=Roles(),
            windows=Windows(),
        )
        vars(firm := copy(instance)).update(needs=needs, primitives=rules)
        return firm

    def booked(self, bookings: Bookings, who: Ints | None = None) -> tuple[Ints, Ints, Ints]:
        """Rows, days and member keys, which are negative in a week without needs.

        Here and below, `who` has the employees of the rows, unless those are everyone.
        """
        row, day = np.nonzero(bookings != NONE)
        week = self.instance.calendar.week_of_day[day]
        cell = self.instance.all_needs.cell_of(week, bookings[row, day])
        return row, day, cell * len(self.instance.employees) + (row if who is None else who[row])

    def changes(self, staffing: Staffing) -> Changes:
        """It must have its hours."""
        old = self.old_work
        return old.changes(old.tally(*staffing)) if old else Changes()

    def net_score(self, staffing: Staffing) -> float:
        return self.net_score_of(self.objectives(staffing), self.changes(staffing))

    def net_score_of(self, objectives: Objectives, changes: Changes) -> float:
        paid = self.baseline.change_cost * changes.total if self.baseline else 0
        return self.instance.weights.score(objectives) - paid

    def least_net_score(self, staffing: Staffing) -> float:
        """Whether or not its idle bookings are kept."""
        return min(self.net_score(staffing), self.net_score(self.without_idle(staffing)))

    @cached_property
    def first_staffing(self) -> Staffing:
        """The baseline, or else the pins without hours."""
        if not self.baseline:
            return Staffing(pinned_bookings(self.instance))
        return self.decided(self.baseline.plan)

    def decided(self, plan: Plan) -> Staffing:
        """What a search decides of a valid plan."""
        if self.is_joined:
            return self.staffing_of(plan)
        return Staffing(self.open_rows(plan).day_bookings(self.instance))

    def staffing_of(self, plan: Plan) -> Staffing:
        """Of a valid plan."""
        rows = self.open_rows(plan)
        return Staffing(rows.day_bookings(self.instance), WeeklyHours.in_rows(self.instance, rows))

    def without_idle(self, staffing: Staffing, who: Ints | None = None) -> Staffing:
        """Without the days of members who have no hours, unless they are pinned."""
        row, day, keys = self.booked(staffing.bookings, who)
        is_free = self.instance.primitives.fixed[keys % len(self.instance.employees), day] == NONE
        idle = ~np.isin(keys, staffing.hours.member_keys(self.instance)) & is_free
        bookings = staffing.bookings.copy()
        bookings[row[idle], day[idle]] = NONE
        return staffing._replace(bookings=bookings)

    def objectives(self, staffing: Staffing) -> Objectives:
        """Those of `plan_of`, which takes far longer."""
        everyone = np.arange(len(staffing.bookings))
        amounts = self.amounts_of_hours(staffing, self.hourly_work(staffing.hours), everyone)
        amounts += self.with_bookings(staffing.bookings, np.zeros((1, len(OF_WORK))))
        return Objectives(*amounts.tolist())

    def with_bookings(self, bookings: Bookings, work: Floats) -> Objectives:
        """Of the settled rows, these bookings and their `work` together: see `with_work`."""
        employee, day = np.nonzero(bookings != NONE)
        where, pairs = bookings[employee, day], self.settled_pairs
        own = with_work(count_bookings(self.instance, employee, day, where, pairs), work)
        return Objectives(*np.add(own, self.settled_amounts).round(9).tolist())

    def hourly_work(self, hours: WeeklyHours, who: Ints | None = None) -> Ints:
        """Employees by weeks: the hundredths of those who are booked by the hour."""
        instance, weeks = self.instance, self.instance.calendar.weeks
        hours = hours.rows(instance.hourly[hours.employee])
        row = hours.employee if who is None else np.searchsorted(who, hours.employee)
        size = len(instance.employees if who is None else who)
        place = row * weeks + instance.all_needs.week[hours.need]
        return sum_by(place, hours.hundredths, size * weeks).reshape(size, weeks)

    def amounts_of_hours(self, staffing: Staffing, hourly_work: Ints, who: Ints) -> Floats:
        """What its hours and visits add to each objective, with these people's overtime.

        `hourly_work` is on all engagements.
        """
        instance, hours, own = (
            self.instance,
            staffing.hours,
            staffing.hours.member_keys(self.instance),
        )
        calendar, needs, people = instance.calendar, instance.all_needs, len(instance.employees)
        week, engagement = needs.week[hours.need], needs.engagement[hours.need]
        hourly = instance.hourly[hours.employee]
        new = hourly & (find(self.settled_visits, own) == NONE)
        visits = hours.employee[new], calendar.first_day[week[new]], engagement[new]
        of_visits = count_bookings(instance, *visits, self.settled_pairs)

        members, days = np.unique(self.booked(staffing.bookings, who)[2], return_counts=True)
        member = find(members, own[~hourly])
        worked = sum_by(member, hours.hundredths[~hourly], len(members))
        extra = np.append(
            worked - days * instance.regular_hundredths[members % people],
            hourly_work - self.weekly_limits[0][who],
        )
        of_extra = np.append(members % people, np.repeat(who, calendar.weeks))
        kind = {"skill": needs.skill[hours.need], "level": needs.level[hours.need]}
        rows = Rows(employee=hours.employee, engagement=engagement, **kind)
        work = work_amounts(
            instance, hours.hundredths / 100, rows, np.maximum(extra, 0) / 100, of_extra
        )
        return np.array(with_work(of_visits, work))

    def plan_of(self, staffing: Staffing) -> Plan:
        hourly = self.instance.hourly[staffing.hours.employee]
        own, people = staffing.hours.rows(~hourly), len(self.instance.employees)
        days = BookedDays(self.instance, staffing.bookings)
        members = days.members.cell * people + days.members.employee
        member = find(members, own.member_keys(self.instance))
        visits = self.lay_out_visits(staffing.hours.rows(hourly), self.daily_limits)
        return days.plan_with(member, own.need, own.hundredths).joined(visits).joined(self.settled)

    def lay_out_visits(self, hours: WeeklyHours, daily_limits: tuple[Ints, Ints]) -> Plan:
        needs, first_day = self.instance.all_needs, self.instance.calendar.first_day.tolist()
        hours = hours.rows(np.lexsort((hours.need, hours.employee)))
        opens = np.diff(hours.member_keys(self.instance), prepend=NONE) != 0
        sizes = np.bincount(np.cumsum(opens) - 1, hours.hundredths).astype(np.int64).tolist()
        employee, week = hours.employee[opens], needs.week[hours.need[opens]]
        sites = self.instance.travel.site[needs.engagement[hours.need[opens]]].tolist()
        starts = np.flatnonzero(np.diff((employee << 32) + week, prepend=NONE)).tolist()
        placed = []
        for start, end in pairwise([*starts, len(sizes)]):
            first, stop = first_day[week[start]], first_day[week[start] + 1]
            limits = (tuple(each[employee[start], first:stop].tolist()) for each in daily_limits)
            packed = pack_week(tuple(sizes[start:end]), tuple(sites[start:end]), *limits)
            placed += [(start + visit, first + day, size) for visit, day, size in packed]
        _, day, daily = np.array(sorted(placed), np.int64).reshape(-1, 3).T
        slot, piece, size = cut(daily, hours.hundredths)
        employee, need = hours.employee[piece], hours.need[piece]
        work = needs.engagement[need], needs.skill[need], needs.level[need], size / 100
        return Plan(employee, self.instance.calendar.dates[day[slot]], *work)
