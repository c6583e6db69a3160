"""From the whole numbers that a bound is worked out in to points of score."""

from parallel_ea.model.costs import Costs
from parallel_ea.model.rates import spared_overtime


def in_points(costs: Costs, total: float) -> float:
    """With what a true score can have over one in whole units and whole hundredths."""
    present = (~costs.instance.absent).sum(axis=1)
    value = total / costs.scale + costs.rounding + float(spared_overtime(costs.instance) @ present)
    return value + abs(value) * 1e-12
