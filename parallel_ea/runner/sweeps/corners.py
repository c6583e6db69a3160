"""The weights at the ends of a front: each favours one of its objectives above the others."""

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.model.arrays import Floats
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import MAX_WEIGHT, OBJECTIVES
from parallel_ea.options.configs import best_hour, typical_hour

NEXT_TO_NOTHING = 1e-3
"""Of the highest weight. At 0, a plan could be worse in that objective for no gain."""
MEMBER_HOURS = 80


def corner_weights(firm: Instance, names: list[str]) -> Floats:
    """A row for each name, and with three a last one that favours them all.

    Coverage keeps its weight, since all others are measured against it.
    """
    if "coverage" in names and not firm.weights.coverage:
        firm = firm.replace(weights={"coverage": OBJECTIVES["coverage"].default})
    corners = np.tile([getattr(firm.weights, name) for name in OBJECTIVES], (len(names), 1))
    corners = corners.astype(float)
    for corner, name in enumerate(names):
        if name != "coverage":
            highest, column = min(_highest(firm, name), MAX_WEIGHT), list(OBJECTIVES).index(name)
            corners[:, column] = float(f"{NEXT_TO_NOTHING * highest:.2g}")
            corners[corner, column] = float(f"{highest:.3g}")
    return corners if len(names) == 2 else np.vstack([corners, corners.max(axis=0)])


def _highest(firm: Instance, name: str) -> float:
    """Overtime and mismatch then never pay. Of the others, a plan would be empty without any."""
    best, typical = best_hour(firm) or 1, typical_hour(firm) or 1
    day = typical * max(float(np.median(firm.regular_hours)), 1)
    match name:
        case "overtime":
            return 1.1 * best
        case "mismatch":
            return 1.1 * best / _above_zero(firm.mismatch.penalties, name, "penalties").min()
        case "familiarity":
            _above_zero(np.array([len(firm.history)]), name, "history")
            return 10 * best
        case "travel":
            return 2 * day / np.median(_above_zero(firm.travel.distances, name, "distances"))
        case "cost":
            return typical / np.median(_above_zero(firm.cost, name, "costs"))
        case "team_size":
            return MEMBER_HOURS * typical
    return day


def _above_zero(values: np.ndarray, name: str, what: str) -> np.ndarray:
    if not values.any():
        raise InputError(f"--front: {name} is 0 in every plan, since the firm has no {what}")
    return values[values > 0]
