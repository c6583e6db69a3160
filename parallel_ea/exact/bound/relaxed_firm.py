"""A firm with its relaxation: what its limits are worth, and a total in points of score."""

import math
from functools import cached_property

import numpy as np

from parallel_ea.exact.bound.relaxation import build_relaxation
from parallel_ea.model.arrays import NONE, Floats, Ints, within
from parallel_ea.model.costs import Costs
from parallel_ea.model.formulas import OF_WORK
from parallel_ea.model.practice.staffing import Practice
from parallel_ea.model.rates import ideal_score, most_spared_overtime

SUM_ALLOWANCE = 1e-12


class RelaxedFirm:
    def __init__(self, practice: Practice) -> None:
        self.practice, self.costs = practice, Costs.of(practice.by_day)
        self.arrays = build_relaxation(practice, self.costs)

    @cached_property
    def first_needs(self) -> Ints:
        """By limit: the first of the relaxation's needs that it holds for."""
        arrays, count = self.arrays, len(self.arrays.needs)
        first, backwards = np.zeros(len(arrays.limits), np.int64), np.arange(count)[::-1]
        first[:count] = np.arange(count)
        for limit in arrays.window[::-1], self.role_limits[::-1]:
            if len(limit):
                first[limit[limit != NONE]] = backwards[limit != NONE]
        return first

    @cached_property
    def role_limits(self) -> Ints:
        """By need: its role's place among the limits, or NONE. Empty: there are none."""
        arrays = self.arrays
        if not len(arrays.roles):
            return np.zeros(0, np.int64)
        role = arrays.needs["role"].astype(np.int64)
        first = np.repeat(arrays.first_role[:-1], np.diff(arrays.first_need))
        return np.where(role > 0, int(arrays.roles["limit"][0]) + first + role - 1, NONE)

    @cached_property
    def hourly_worth(self) -> Ints:
        """By need: the most that a hundredth can earn."""
        costs = self.costs
        return np.repeat(costs.coverage + costs.familiarity, np.diff(self.arrays.first_need))

    @property
    def half_day_worth(self) -> float:
        """Of a typical need."""
        typical = float(np.median(self.hourly_worth)) if len(self.hourly_worth) else 0
        return typical * self.arrays.longest_day / 2

    def in_points(self, total: float) -> float:
        """With what a true score can have over one in whole units and whole hundredths."""
        practice, costs, change_cost = self.practice, self.costs, self.arrays.change_cost
        kept = int(np.unpackbits(self.arrays.availability["kept"]).sum())
        # The pairs have earned a change back for each day and visit that they keep.
        kept += len(practice.old_work.visits) if practice.old_work else 0
        total += abs(total) * SUM_ALLOWANCE - kept * change_cost
        if step := math.gcd(self._score_step, change_cost):
            total = math.floor(total) // step * step
        value = total / costs.scale + costs.rounding + most_spared_overtime(practice.instance)
        value = min(value, ideal_score(practice.by_day if practice.baseline else practice.instance))
        value += practice.instance.weights.score(practice.settled_amounts)
        return value + abs(value) * SUM_ALLOWANCE

    @cached_property
    def _score_step(self) -> int:
        """The best score is a multiple of this: a best flow moves in its limits' common steps."""
        instance, weeks = self.costs.instance, map(np.ravel, self.practice.weekly_limits)
        limits = self.arrays.limits, instance.regular_hundredths, instance.max_hundredths, *weeks
        hundredths = int(np.gcd.reduce(np.concatenate(limits)))
        steps = (
            int(np.gcd.reduce(table.ravel())) * (hundredths if name in OF_WORK else 1)
            for name, table in self.costs.tables.items()
        )
        return math.gcd(*steps)


def with_windows(window: Ints, prices: Floats) -> Floats:
    """A copy of the limits' own prices, in which each need also has that of its window."""
    prices = prices.copy()
    prices[: len(window)] += np.where(window == NONE, 0, prices[window])
    return prices


def worth_of_limits(limits: Ints, window: Ints, prices: Floats) -> float:
    """At prices from `with_windows`. A window gives its hours to its dearest weeks."""
    prices, hundredths = np.floor(prices).astype(float), limits.copy()
    if len(drawn := np.flatnonzero(window != NONE)):
        drawn = drawn[np.argsort(-prices[drawn], kind="stable")]
        hundredths[drawn] = within(limits[drawn], window[drawn], limits)
        hundredths[window[drawn]] = 0
    return float(prices @ hundredths)
