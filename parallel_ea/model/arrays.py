"""Array types, and the few array idioms that the model shares."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Bools = NDArray[np.bool_]
Dates = NDArray[np.datetime64]

NONE = -1
"""In an array of indices: no engagement, no skill, no place."""


def hundredths(hours: ArrayLike) -> Ints:
    """Hours as whole hundredths, rounded down. The allowance keeps 0.29 from becoming 28."""
    return np.floor(np.asarray(hours, float) * 100 + 1e-6).astype(np.int64)


def find(sorted_keys: Ints, keys: ArrayLike) -> Ints:
    """The position of each key, or NONE."""
    wanted = np.asarray(keys)
    if not len(sorted_keys):
        return np.full(wanted.shape, NONE)
    at = np.minimum(np.searchsorted(sorted_keys, wanted), len(sorted_keys) - 1)
    return np.where(sorted_keys[at] == wanted, at, NONE)


def expand(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Lay ranges end to end: for each element, the range that it is from, and its value."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (starts - (np.cumsum(counts) - counts))[owner]


def sum_by(group: Ints, values: Ints, groups: int) -> Ints:
    """Exact sums of whole numbers, which `bincount` would take through floats."""
    sums = np.zeros(groups, np.int64)
    np.add.at(sums, group, values)
    return sums


def within(amounts: Ints, group: Ints, limits: Ints) -> Ints:
    """The amounts, with later ones cut so that no group exceeds its limit. NONE has the last."""
    group = group % len(limits)
    order, totals = np.argsort(group, kind="stable"), sum_by(group, amounts, len(limits))
    before = np.empty_like(amounts)
    before[order] = np.cumsum(amounts[order]) - amounts[order]
    before -= (np.cumsum(totals) - totals)[group]
    return np.clip(limits[group] - before, 0, amounts)
