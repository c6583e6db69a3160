"""Moves a plan along a straight stretch of a front, where no choice of weights can place it.

If many hours earn the same, they all stop being worth overtime at one weight. There, any share
of them is about as good as any other, so some cells get the hours of a slightly different weight.
Only cells that stand alone can.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.model.arrays import Floats
from parallel_ea.model.final_hours import joined_cells
from parallel_ea.model.formulas import OF_WORK
from parallel_ea.model.hours import best_hours, work_of_plan
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import MAX_WEIGHT, OBJECTIVES, Weights
from parallel_ea.model.plan import Plan
from parallel_ea.model.score import cell_of_rows, count_objectives

CLOSE_ENOUGH = 0.25
"""Of the hole's width, from its middle."""
WEIGHT_STEP = 0.1
MOST_LOSS = 0.001
"""Of the score."""


class Hole(NamedTuple):
    """All by objective."""

    middle: Floats
    direction: Floats  # amounts less `middle`, times this, run from -0.5 to 0.5 across the hole
    weight_change: Floats  # from its first end to its second


def steered(instance: Instance, plan: Plan, hole: Hole) -> Plan | None:
    """The same bookings, with hours that lie nearer the middle. None if it should stay as it is."""
    amounts = count_objectives(instance, plan)
    place = float((np.array(amounts) - hole.middle) @ hole.direction)
    if abs(place) < CLOSE_ENOUGH:
        return None
    weights = np.array([getattr(instance.weights, name) for name in OBJECTIVES], float)
    weights *= 1 - WEIGHT_STEP * np.sign(place * hole.weight_change)
    shifted = instance.replace(weights=Weights(*np.minimum(weights, MAX_WEIGHT).tolist()))
    alone = plan.rows(~joined_cells(instance, plan)[cell_of_rows(instance, plan)])
    other = best_hours(shifted, alone.day_bookings(instance))

    change = work_of_plan(instance, other) - work_of_plan(instance, alone)
    loss = -change @ [instance.weights.signed(name) for name in OF_WORK]
    way = -np.sign(place) * change @ hole.direction[[*map(list(OBJECTIVES).index, OF_WORK)]]
    cells = np.flatnonzero(way > 0)
    cells = cells[np.argsort(loss[cells] / way[cells], kind="stable")]
    is_cheap = np.cumsum(loss[cells]) <= MOST_LOSS * abs(instance.weights.score(amounts))
    cells = cells[is_cheap & (np.cumsum(way[cells]) <= abs(place))]
    if way[cells].sum() < CLOSE_ENOUGH / 2:
        return None
    own, theirs = (np.isin(cell_of_rows(instance, each), cells) for each in (plan, other))
    return plan.rows(~own).joined(other.rows(theirs))
