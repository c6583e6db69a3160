"""From the whole numbers that a bound is worked out in to points of score."""

import numpy as np

from parallel_ea.exact.bound.relaxation import Relaxation
from parallel_ea.model.costs import Costs
from parallel_ea.model.rates import spared_overtime


def in_points(costs: Costs, relaxation: Relaxation, total: float) -> float:
    """With what a true score can have over one in whole units and whole hundredths."""
    kept = int(np.unpackbits(relaxation.availability["kept"]).sum())
    total -= kept * relaxation.change_cost  # the chains have earned it back for each that they keep
    present = (~costs.instance.absent).sum(axis=1)
    value = total / costs.scale + costs.rounding + float(spared_overtime(costs.instance) @ present)
    return value + abs(value) * 1e-12
