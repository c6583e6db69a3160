"""From the whole numbers that a bound is worked out in to points of score."""

import math

import numpy as np

from parallel_ea.exact.bound.relaxation import Relaxation
from parallel_ea.model.arrays import Ints
from parallel_ea.model.costs import Costs
from parallel_ea.model.formulas import OF_WORK
from parallel_ea.model.rates import most_spared_overtime

SUM_ALLOWANCE = 1e-12


def in_points(costs: Costs, relaxation: Relaxation, total: float, *limits: Ints) -> float:
    """With what a true score can have over one in whole units and whole hundredths.

    `limits` are any on hours that the instance of `costs` does not have.
    """
    kept = int(np.unpackbits(relaxation.availability["kept"]).sum())
    # The chains have earned a change back for each day that they keep.
    total += abs(total) * SUM_ALLOWANCE - kept * relaxation.change_cost
    if step := math.gcd(score_step(costs, *limits), relaxation.change_cost):
        total = math.floor(total) // step * step
    value = total / costs.scale + costs.rounding + most_spared_overtime(costs.instance)
    return value + abs(value) * SUM_ALLOWANCE


def score_step(costs: Costs, *others: Ints) -> int:
    """The best score is a multiple of this, since a best flow moves in its limits' common steps."""
    instance = costs.instance
    limits = instance.needs.hundredths, instance.regular_hundredths, instance.max_hundredths
    hundredths = int(np.gcd.reduce(np.concatenate([*limits, *others])))
    steps = (
        int(np.gcd.reduce(table.ravel())) * (hundredths if name in OF_WORK else 1)
        for name, table in costs.tables.items()
    )
    return math.gcd(*steps)
