"""The exact change in score of many small edits at once, each tried alone on the same plan."""

from functools import lru_cache

import numpy as np

from parallel_ea.analysis.rebooking import Edit, rebooked
from parallel_ea.model.arrays import NONE, Bools, Floats, Ints, expand, find
from parallel_ea.model.calendar import WEEKDAYS
from parallel_ea.model.costs import Costs
from parallel_ea.model.final_hours import joined_cells
from parallel_ea.model.flow import Members
from parallel_ea.model.flow_batches import best_work
from parallel_ea.model.formulas import Per
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.model.objectives import LOOKAHEAD, Objectives
from parallel_ea.model.past.pairs import SettledPairs
from parallel_ea.model.plan import Plan
from parallel_ea.model.rates import hourly_rates, overtime_costs, points, spared_overtime
from parallel_ea.model.score import break_days, cell_of_rows, need_of_rows

CREWS_PER_CALL = 50_000


class Trials:
    """A trial gives some days of one employee in one week to one engagement, or to NONE.

    Hard constraints are the caller's to keep.
    """

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan = instance, plan
        ahead, past = plan.ahead(instance), plan.rows(instance.past.has(plan.date))
        self.bookings, self._settled = (
            ahead.day_bookings(instance),
            SettledPairs.in_rows(instance, past),
        )
        self.is_joined = joined_cells(instance, ahead)
        # Only the joint flow takes what a week's first days have served off its needs.
        begun = past.rows(
            instance.calendar.week_of(past.date) == instance.past.weeks(instance.calendar)
        )
        self.is_joined[np.setdiff1d(cell_of_rows(instance, begun), NONE)] = True
        self._costs = Costs.of(instance)
        self._spared = spared_overtime(instance)
        self._padded = np.pad(self.bookings, ((0, 0), (LOOKAHEAD,) * 2), constant_values=NONE)
        employee, day = np.nonzero(self.bookings != NONE)
        engagement = self.bookings[employee, day]
        self._pairs, pair_days = np.unique(Pairs.key(employee, engagement), return_counts=True)
        self._pair_days = np.append(pair_days, 0)  # NONE points at the 0
        cell = instance.all_needs.cell_of(instance.calendar.week_of_day[day], engagement)
        keys, days = np.unique(cell * len(self.bookings) + employee, return_counts=True)
        self._members = Members(keys // len(self.bookings), keys % len(self.bookings), days)
        self._week_of_row = instance.calendar.week_of(plan.date).astype(np.int32)
        self._earned_in = lru_cache(maxsize=1)(self._earned_now)

    def days_of(self, week: int) -> slice:
        return slice(*self.instance.calendar.first_day[week : week + 2])

    def best_days(
        self, week: int, employee: Ints, engagement: int | Ints, open_days: Bools
    ) -> tuple[Floats, Bools]:
        """For each row, the best of all choices among its open days, and its change; or NaN."""
        count = open_days.shape[1]
        choices = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(bool)
        possible = ~(choices & ~open_days[:, None]).any(axis=2) & choices.any(axis=1)
        # A further day by the hour costs nothing, so no choice with a hole is better.
        holes = (choices.cumsum(1) > 0) & (choices.cumsum(1) < choices.sum(1)[:, None]) & ~choices
        possible &= ~(open_days @ holes.T & self.instance.hourly[employee, None])
        row, choice = np.nonzero(possible)
        target = np.broadcast_to(engagement, employee.shape)
        changes = np.full(possible.shape, -np.inf)
        changes[row, choice] = self.changes(week, employee[row], target[row], choices[choice])
        best = changes.max(axis=1)
        return np.where(best > -np.inf, best, np.nan), choices[changes.argmax(axis=1)]

    def changes(self, week: int, employee: Ints, engagement: Ints, chosen: Bools) -> Floats:
        """A trial for each employee. `chosen` has the week's days along its last axis."""
        days, hourly = self.days_of(week), self.instance.hourly[employee]
        taken = np.where(chosen, self.bookings[employee, days], engagement[:, None])
        involved = np.column_stack([engagement, taken])
        is_joined = self.is_joined[self.instance.all_needs.cell_of(week, involved)]
        is_joined = is_joined.any(axis=1) | hourly
        changes = self._changes(week, employee, engagement, chosen, ~is_joined)
        # Those in joined cells are made one by one. Trials by the day that take as many days from
        # the same engagements have the same hours, so one of them serves for all.
        chosen, of_hours = np.broadcast_to(chosen, taken.shape), {}
        for row in np.flatnonzero(is_joined).tolist():
            alike = sorted(taken[row, chosen[row]]) if not hourly[row] else [row]
            if (key := (employee[row], engagement[row], *alike)) not in of_hours:
                edit = Edit(employee[row], np.r_[days][chosen[row]].tolist(), engagement[row])
                of_hours[key] = self.change(week, edit) - changes[row]
            changes[row] += of_hours[key]
        return np.round(changes, 9)

    def change(self, week: int, edit: Edit) -> float:
        """Only the rows count that the edit can change, or that leave it less room."""
        plan, in_week = self.plan, self._week_of_row == week
        own = plan.employee == edit.employee
        touched = np.isin(plan.engagement, [edit.engagement, *plan.engagement[in_week & own]])
        change = rebooked(self.instance, plan.rows(in_week | own | touched), edit)[1]
        return round(self.instance.weights.score(Objectives(*change)), 6)

    def _changes(
        self, week: int, employee: Ints, engagement: Ints, chosen: Bools, with_hours: Bools
    ) -> Floats:
        """Of the objectives of bookings, and in the trials `with_hours` of those of hours too."""
        instance, days = self.instance, self.days_of(week)
        before = self._padded[employee, days.start : days.stop + 2 * LOOKAHEAD]
        after, inside = before.copy(), np.s_[:, LOOKAHEAD:-LOOKAHEAD]
        after[inside] = np.where(chosen, engagement[:, None], before[inside])

        trial, affected, had, has = _recounted(before[inside], after[inside], engagement)
        who = employee[trial]
        was, will_be = (stretch[trial] == affected[:, None] for stretch in (before, after))
        total = self._pair_days[find(self._pairs, Pairs.key(who, affected))]
        if self._settled:
            is_member, last_day = self._settled.look_up(Pairs.key(who, affected))
            last = np.arange(days.start - LOOKAHEAD, days.stop + LOOKAHEAD) == last_day[:, None]
            total, was, will_be = total + is_member, was | last, will_be | last
        pairs = {"employee": who, "engagement": affected}
        joins = np.sign(total + has - had) - np.sign(total)
        row, day = np.nonzero(was[inside] != will_be[inside])
        booking = points(
            instance, Per.BOOKING, employee=who[row], engagement=affected[row], day=days.start + day
        )
        change = (
            self._flow_changes(week, who, np.where(with_hours[trial], affected, NONE), has)
            + np.bincount(row, np.where(was[inside][row, day], -booking, booking), len(who))
            + points(instance, Per.MEMBER, **pairs) * joins
            + points(instance, Per.BREAK_DAY, **pairs) * (_breaks(will_be) - _breaks(was))
        )
        return np.bincount(trial, change, len(employee)).astype(float)

    def _flow_changes(self, week: int, employee: Ints, engagement: Ints, days: Ints) -> Floats:
        """What each cell earns more if one employee is there for that many days."""
        cell = self.instance.all_needs.cell_of(week, engagement)
        needed, changes = cell != NONE, np.zeros(len(cell))
        sizes = len(self.instance.all_needs) + 1, len(self.bookings), len(WEEKDAYS) + 1
        keys = np.ravel_multi_index((cell[needed], employee[needed], days[needed]), sizes)
        keys, crew = np.unique(keys, return_inverse=True)
        crews = np.array(np.unravel_index(keys, sizes))
        earned = np.zeros(crews.shape[1])
        for start in range(0, len(earned), CREWS_PER_CALL):
            batch = slice(start, start + CREWS_PER_CALL)
            earned[batch] = self._earned_with(Members(*crews[:, batch]))
        changes[needed] = earned[crew] - self._earned_in(int(week))[engagement[needed]]
        return changes

    def _earned_with(self, changed: Members) -> Floats:
        """What each cell earns with one member changed. One call solves them all."""
        members, copies = self._members, np.arange(len(changed.cell))
        first, end = np.searchsorted(members.cell, [changed.cell, changed.cell + 1])
        copy, member = expand(first, end - first)
        stays = members.employee[member] != changed.employee[copy]
        others = [copy[stays], members.employee[member[stays]], members.days[member[stays]]]
        rows = np.hstack([others, [copies, changed.employee, changed.days]])
        crew, employee, days = rows[:, np.argsort(rows[0], kind="stable")]
        member, need, given = best_work(
            self._costs, Members(changed.cell[crew], employee, days), crews=crew
        )

        instance = self.instance
        paid = given / 100 * hourly_rates(instance, employee[member], need)
        worked = np.bincount(member, given, len(crew))
        extra = np.maximum(worked - days * instance.regular_hundredths[employee], 0)
        spared = np.minimum(extra, days) * self._spared[employee]
        cost = extra / 100 * overtime_costs(instance)[employee] - spared
        return np.bincount(crew, np.bincount(member, paid, len(crew)) - cost).astype(float)

    def _earned_now(self, week: int) -> Floats:
        """By engagement, from the plan's own hours, which need not be the best."""
        instance, days = self.instance, self.days_of(week)
        plan = self.plan.rows(np.flatnonzero(self._week_of_row == week))
        plan = plan.rows((plan.hours > 0) & ~instance.hourly[plan.employee]).ahead(instance)
        rates = hourly_rates(instance, plan.employee, need_of_rows(instance, plan))
        earned = np.bincount(plan.engagement, plan.hours * rates, len(instance.engagements))
        bookings = self.bookings[:, days]
        at = plan.employee * bookings.shape[1] + instance.calendar.day_of(plan.date) - days.start
        hours = np.bincount(at, plan.hours, bookings.size).reshape(bookings.shape)
        extra = hours - instance.regular_hours[:, None]
        cost = (extra * overtime_costs(instance)[:, None])[extra > 0]
        return earned - np.bincount(bookings[extra > 0], cost, len(earned)).astype(float)


def _recounted(before: Ints, after: Ints, target: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """Each trial and engagement whose days it changes, with their number before and after."""
    involved = np.sort(np.column_stack([before, target]), axis=1)
    had, has = ((week[:, None] == involved[..., None]).sum(axis=2) for week in (before, after))
    changed = (np.diff(involved, axis=1, prepend=NONE) > 0) & (had != has)
    return np.nonzero(changed)[0], involved[changed], had[changed], has[changed]


def _breaks(booked: Bools) -> Floats:
    """The break days in each row of days, as if nothing were booked outside it."""
    apart = np.zeros((len(booked), booked.shape[1] + LOOKAHEAD), bool)
    apart[:, LOOKAHEAD:] = booked
    keys = np.flatnonzero(apart)
    return np.bincount(keys // apart.shape[1], break_days(keys), len(booked)).astype(float)
