"""From bookings to a plan: the best hours of each week, spread over its booked days."""

import numpy as np

from parallel_ea.model.arrays import NONE, Floats, Ints
from parallel_ea.model.costs import Costs
from parallel_ea.model.flow import Members
from parallel_ea.model.flow_batches import best_work
from parallel_ea.model.formulas import OF_WORK, Per, Rows
from parallel_ea.model.instance import Instance
from parallel_ea.model.layout import lay_out
from parallel_ea.model.plan import Bookings, Plan
from parallel_ea.model.tiny_rows import without_tiny_rows


def best_hours(instance: Instance, bookings: Bookings) -> Plan:
    """The best plan with exactly these bookings, by employee and date."""
    days, costs = BookedDays(instance, bookings), Costs.of(instance)
    work = best_work(costs, days.members)
    return days.plan_with(*without_tiny_rows(costs, days.members, work, days.must_work))


class BookedDays:
    """A grid's bookings as members of cells. If some days have to be empty, they are the pinned."""

    def __init__(self, instance: Instance, bookings: Bookings) -> None:
        booked = np.flatnonzero(bookings != NONE)
        employee, day = np.divmod(booked, instance.calendar.days)
        engagement = bookings.take(booked)
        self._instance, self._bookings = instance, (employee, day, engagement)
        cell = instance.all_needs.cell_of(instance.calendar.week_of_day[day], engagement)
        needed = np.flatnonzero(cell != NONE)
        cell, order = _sorted(cell[needed])
        needed = needed[order]
        opens = np.diff((cell << 32) + employee[needed], prepend=-1) != 0
        owner = np.cumsum(opens) - 1
        self.members = Members(cell[opens], employee[needed[opens]], np.bincount(owner))
        is_fixed = instance.primitives.fixed.take(booked[needed]) != NONE
        self.must_work = np.bincount(owner[~is_fixed], minlength=len(self.members.days))
        # The members' bookings, one after another. The layout favours the first days.
        self._slots = needed[_sorted(2 * owner + is_fixed)[1]] if is_fixed.any() else needed

    def plan_with(self, member: Ints, need: Ints, given: Ints) -> Plan:
        """From the hundredths that members give to needs. It has idle bookings too."""
        instance, (employee, day, engagement) = self._instance, self._bookings
        member, order = _sorted(member)
        slot, piece, amount = lay_out(instance, self.members, member, given[order])
        need, worked = need[order[piece]], self._slots[slot]
        idle = np.flatnonzero(np.bincount(worked, minlength=len(day)) == 0)
        booking, order = _sorted(np.concatenate([worked, idle]))
        need = np.concatenate([need, np.full(len(idle), NONE)])[order]
        return Plan(
            employee[booking],
            instance.calendar.dates[day[booking]],
            engagement[booking].astype(np.int64),
            np.append(instance.all_needs.skill, NONE)[need],
            np.append(instance.all_needs.level, NONE)[need],
            np.concatenate([amount / 100, np.zeros(len(idle))])[order],
        )


def work_of_plan(instance: Instance, plan: Plan) -> Floats:
    """For each cell, the amounts of a valid plan's hours: a column for each of OF_WORK."""
    plan = plan.rows(plan.hours > 0)
    day = instance.calendar.day_of(plan.date)
    cell = instance.all_needs.cell_of(instance.calendar.week_of_day[day], plan.engagement)
    given = np.round(plan.hours * 100, 6)
    served = Rows(
        employee=plan.employee, engagement=plan.engagement, skill=plan.skill, level=plan.level
    )
    # Each row takes the share of its day's overtime that it has of the day's hours.
    booking = plan.employee.astype(np.int64) * instance.calendar.days + day
    daily = np.bincount(booking, given)[booking]
    extra = np.maximum(daily - instance.regular_hundredths[plan.employee], 0) * given / daily
    counts = {Per.HOUR: given, Per.SERVED_HOUR: given, Per.EXTRA_HOUR: extra}
    cells = len(instance.all_needs.cell_week)
    columns = [
        np.bincount(cell, counts[formula.per] * formula.rates(instance, served), cells)
        for formula in OF_WORK.values()
    ]
    return np.round(np.column_stack(columns), 6) / 100


def _sorted(indices: Ints) -> tuple[Ints, Ints]:
    """The indices in order, and their stable `argsort`, which by itself is far slower."""
    keys = indices.astype(np.int64) << 32
    keys += np.arange(len(keys))
    keys.sort()
    return keys >> 32, keys & 0xFFFF_FFFF
