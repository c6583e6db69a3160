"""Unbroken stretches of days in a grid of employees by days."""

import numpy as np

from parallel_ea.model.arrays import NONE, Ints


def stretches(grid: Ints) -> tuple[Ints, Ints, Ints]:
    """The employee, first day and last day of each stretch of one value other than NONE."""
    padded = np.pad(grid, ((0, 0), (1, 1)), constant_values=NONE)
    employee, first = np.nonzero((grid != NONE) & (grid != padded[:, :-2]))
    return employee, first, np.nonzero((grid != NONE) & (grid != padded[:, 2:]))[1]
