"""Hours without their days. A *visit* is those of someone booked by the hour in one cell."""

from typing import NamedTuple

import numpy as np

from parallel_ea.model.arrays import Bools, Ints, hundredths
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan
from parallel_ea.model.score import cell_of_rows, need_of_rows


class WeeklyHours(NamedTuple):
    """The hundredths that people give to the needs of `Instance.all_needs`. None is 0."""

    employee: Ints
    need: Ints
    hundredths: Ints

    @classmethod
    def in_rows(cls, instance: Instance, plan: Plan) -> "WeeklyHours":
        work = plan.rows(plan.hours > 0)
        keys = (need_of_rows(instance, work) << 32) + work.employee
        keys, row = np.unique(keys, return_inverse=True)
        given = hundredths(np.bincount(row, work.hours))
        return cls(keys & 0xFFFF_FFFF, keys >> 32, given).rows((given > 0) & (keys >= 0))

    def rows(self, chosen: Bools | Ints | slice) -> "WeeklyHours":
        return WeeklyHours(*(column[chosen] for column in self))

    def member_keys(self, instance: Instance) -> Ints:
        """By row: its cell times the number of employees, plus its employee."""
        cell = np.searchsorted(instance.all_needs.first_need, self.need, "right") - 1
        return cell * len(instance.employees) + self.employee

    def visits(self, instance: Instance) -> Ints:
        """Their member keys, sorted."""
        return np.unique(self.member_keys(instance)[instance.hourly[self.employee]])


NO_HOURS = WeeklyHours(*np.zeros((3, 0), np.int64))


def visits_in(instance: Instance, plan: Plan) -> Ints:
    """Like `WeeklyHours.visits`, with those that have no hours."""
    plan = plan.rows(instance.hourly[plan.employee])
    keys = cell_of_rows(instance, plan) * len(instance.employees) + plan.employee
    return np.unique(keys[keys >= 0])
