"""What is to be planned, what a search decides of it, and how that becomes a plan."""

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from parallel_ea.model.arrays import NONE, Bools, Floats, Ints, find, hundredths, sum_by
from parallel_ea.model.formulas import OF_WORK, Rows
from parallel_ea.model.hours import BookedDays
from parallel_ea.model.instance import Instance
from parallel_ea.model.layout import cut
from parallel_ea.model.objectives import Objectives
from parallel_ea.model.plan import Baseline, Bookings, Plan, pinned_bookings
from parallel_ea.model.practice.packing import pack_week
from parallel_ea.model.practice.room import Room, hours_left
from parallel_ea.model.roles import Roles
from parallel_ea.model.score import (
    cell_of_rows,
    count_bookings,
    count_work,
    holders_in,
    need_of_rows,
    with_work,
    work_amounts,
)
from parallel_ea.model.windows import Windows


class WeeklyHours(NamedTuple):
    """The hundredths that people give to the needs of `Instance.all_needs`. None is 0."""

    employee: Ints
    need: Ints
    hundredths: Ints

    def rows(self, chosen: Bools | Ints | slice) -> "WeeklyHours":
        return WeeklyHours(*(column[chosen] for column in self))


NO_HOURS = WeeklyHours(*np.zeros((3, 0), np.int64))


class Staffing(NamedTuple):
    """The hours say who holds a role, and where those booked by the hour make a *visit*."""

    bookings: Bookings  # of those booked by the day
    # Without the settled rows. Where no cells are joined, they follow from the bookings.
    hours: WeeklyHours = NO_HOURS


@dataclass(frozen=True, eq=False)
class Practice:
    """What is to be planned. A baseline settles the hours of its frozen days.

    A visit is the hours of someone booked by the hour in one cell. Each that is added or dropped
    counts as one change.
    """

    instance: Instance
    baseline: Baseline | None = None

    @cached_property
    def settled(self) -> Plan:
        if not self.baseline:
            return Plan.of_grid(self.instance, np.zeros((0, 0), np.int16))
        return self.baseline.plan.rows(self.is_settled(self.baseline.plan))

    def is_settled(self, plan: Plan) -> Bools:
        return self.settled_days[plan.employee, self.instance.calendar.day_of(plan.date)]

    def open_rows(self, plan: Plan) -> Plan:
        return plan.rows(~self.is_settled(plan)) if self.baseline else plan

    @property
    def settled_days(self) -> Bools:
        """Employees by days: those that give no further hours."""
        shape = self.instance.absent.shape
        return self.baseline.frozen if self.baseline else np.broadcast_to(False, shape)

    @cached_property
    def is_joined(self) -> bool:
        """Whether any cell's hours depend on another's. This chooses the evaluator."""
        instance, needs = self.instance, self.instance.all_needs
        if not instance.is_practice:
            return False
        has_visits = self.baseline and instance.hourly[self.baseline.plan.employee].any()
        if has_visits or len(instance.role_cover) or instance.workload.totals.any():
            return True
        skill, level = np.unique([needs.skill, needs.level], axis=1)
        has_time = self.weekly_limits[1].any(axis=1)
        return bool(instance.mismatch.allows(instance.levels[has_time][:, skill], level).any())

    @cached_property
    def room(self) -> Room:
        instance, workload = self.instance, self.instance.workload
        if not self.baseline:
            holder = holders_in(instance, self.settled)
            return Room(workload.weekly, workload.flexible, workload.totals, holder)
        room = Room.left_by(instance, self.settled)
        is_open = np.isin(
            workload.needs.week, instance.calendar.week_of_day[~self.baseline.is_over]
        )
        return room._replace(weekly=room.weekly * is_open, flexible=room.flexible * is_open)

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
        drawn = np.minimum(room.flexible, np.append(room.window, 0)[instance.workload.window])
        needs = replace(instance.all_needs, hundredths=room.weekly + drawn)
        closed = rules.closed | instance.hourly[:, None]
        rules = replace(rules, needs=needs, closed=closed, roles=Roles(), windows=Windows())
        vars(firm := copy(instance)).update(needs=needs, primitives=rules)
        return firm

    @cached_property
    def baseline_visits(self) -> Ints:
        """Sorted keys: see `member_keys`."""
        if not self.baseline:
            return np.zeros(0, np.int64)
        return self.visits_in(self.open_rows(self.baseline.plan))

    def visits_in(self, plan: Plan) -> Ints:
        plan = plan.rows(self.instance.hourly[plan.employee])
        keys = cell_of_rows(self.instance, plan) * len(self.instance.employees) + plan.employee
        return np.unique(keys[keys >= 0])

    def member_keys(self, hours: WeeklyHours) -> Ints:
        """By row: its cell times the number of employees, plus its employee."""
        cell = np.searchsorted(self.instance.all_needs.first_need, hours.need, "right") - 1
        return cell * len(self.instance.employees) + hours.employee

    def booked(self, bookings: Bookings, who: Ints | None = None) -> tuple[Ints, Ints, Ints]:
        """Rows, days and member keys, which are negative in a week without needs.

        Here and below, `who` has the employees of the rows, unless those are everyone.
        """
        row, day = np.nonzero(bookings != NONE)
        week = self.instance.calendar.week_of_day[day]
        cell = self.instance.all_needs.cell_of(week, bookings[row, day])
        return row, day, cell * len(self.instance.employees) + (row if who is None else who[row])

    def visits(self, hours: WeeklyHours) -> Ints:
        return np.unique(self.member_keys(hours)[self.instance.hourly[hours.employee]])

    def changes(self, staffing: Staffing) -> int:
        if not self.baseline:
            return 0
        visits = np.setxor1d(self.visits(staffing.hours), self.baseline_visits, assume_unique=True)
        return self.baseline.changes(staffing.bookings) + len(visits)

    def net_score(self, staffing: Staffing) -> float:
        return self.net_score_of(self.objectives(staffing), self.changes(staffing))

    def net_score_of(self, objectives: Objectives, changes: int) -> float:
        paid = self.baseline.change_cost * changes if self.baseline else 0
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
        return (
            self.staffing_of(plan) if self.is_joined else Staffing(plan.day_bookings(self.instance))
        )

    def staffing_of(self, plan: Plan) -> Staffing:
        """Of a valid plan."""
        work = plan.rows((plan.hours > 0) & ~self.is_settled(plan))
        keys = (need_of_rows(self.instance, work) << 32) + work.employee
        keys, row = np.unique(keys, return_inverse=True)
        given = hundredths(np.bincount(row, work.hours))
        hours = WeeklyHours(keys & 0xFFFF_FFFF, keys >> 32, given).rows((given > 0) & (keys >= 0))
        return Staffing(plan.day_bookings(self.instance), hours)

    def without_idle(self, staffing: Staffing, who: Ints | None = None) -> Staffing:
        """Without the days of members who have no hours, unless they are pinned or frozen."""
        row, day, keys = self.booked(staffing.bookings, who)
        at = keys % len(self.instance.employees), day
        is_fixed = (self.instance.primitives.fixed[at] != NONE) | self.settled_days[at]
        idle = ~np.isin(keys, self.member_keys(staffing.hours)) & ~is_fixed
        bookings = staffing.bookings.copy()
        bookings[row[idle], day[idle]] = NONE
        return staffing._replace(bookings=bookings)

    def objectives(self, staffing: Staffing) -> Objectives:
        """Those of `plan_of`, which takes far longer."""
        instance, bookings = self.instance, staffing.bookings
        employee, day = np.nonzero(bookings != NONE)
        of_days = count_bookings(instance, employee, day, bookings[employee, day])
        everyone, all_work = np.arange(len(bookings)), np.arange(len(instance.engagements))
        amounts = self.amounts_of_hours(
            staffing, self.hourly_work(staffing.hours), everyone, all_work
        )
        return Objectives(*(amounts + with_work(of_days, self.settled_work)).tolist())

    def hourly_work(self, hours: WeeklyHours, who: Ints | None = None) -> Ints:
        """Employees by weeks: the hundredths of those who are booked by the hour."""
        instance, weeks = self.instance, self.instance.calendar.weeks
        hours = hours.rows(instance.hourly[hours.employee])
        row = hours.employee if who is None else np.searchsorted(who, hours.employee)
        size = len(instance.employees if who is None else who)
        place = row * weeks + instance.all_needs.week[hours.need]
        return sum_by(place, hours.hundredths, size * weeks).reshape(size, weeks)

    def amounts_of_hours(
        self, staffing: Staffing, hourly_work: Ints, who: Ints, engagements: Ints
    ) -> Floats:
        """What these engagements' hours and visits add to each objective, with people's overtime.

        `hourly_work` is on all engagements. Settled visits count, but settled hours do not.
        """
        instance, hours, settled = self.instance, staffing.hours, self.settled
        calendar, needs, people = instance.calendar, instance.all_needs, len(instance.employees)
        week, engagement = needs.week[hours.need], needs.engagement[hours.need]
        hourly = instance.hourly[hours.employee]
        past = settled.rows(
            instance.hourly[settled.employee] & np.isin(settled.engagement, engagements)
        )
        of_visits = count_bookings(
            instance,
            np.append(hours.employee[hourly], past.employee),
            np.append(calendar.first_day[week[hourly]], calendar.day_of(past.date)),
            np.append(engagement[hourly], past.engagement),
        )

        row, day, keys = self.booked(staffing.bookings, who)
        members, days = np.unique(keys[~self.settled_days[who[row], day]], return_counts=True)
        member = find(members, self.member_keys(hours)[~hourly])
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

    @cached_property
    def settled_points(self) -> float:
        """What the settled rows add to the score, apart from the bookings that the grid has too."""
        rows = self.settled.rows(self.instance.hourly[self.settled.employee])
        day = self.instance.calendar.day_of(rows.date)
        of_bookings = count_bookings(self.instance, rows.employee, day, rows.engagement)
        return self.instance.weights.score(with_work(of_bookings, self.settled_work))

    def plan_of(self, staffing: Staffing) -> Plan:
        hourly = self.instance.hourly[staffing.hours.employee]
        own, people = staffing.hours.rows(~hourly), len(self.instance.employees)
        days = BookedDays(self.instance, np.where(self.settled_days, NONE, staffing.bookings))
        member = find(days.members.cell * people + days.members.employee, self.member_keys(own))
        visits = self.lay_out_visits(staffing.hours.rows(hourly), self.daily_limits)
        return days.plan_with(member, own.need, own.hundredths).joined(visits).joined(self.settled)

    @cached_property
    def settled_work(self) -> Floats:
        """As from `count_work`."""
        if not len(self.settled):
            return np.zeros((1, len(OF_WORK)))
        return count_work(self.instance, self.settled)

    def lay_out_visits(self, hours: WeeklyHours, daily_limits: tuple[Ints, Ints]) -> Plan:
        needs, first_day = self.instance.all_needs, self.instance.calendar.first_day.tolist()
        hours = hours.rows(np.lexsort((hours.need, hours.employee)))
        opens = np.diff(self.member_keys(hours), prepend=NONE) != 0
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
