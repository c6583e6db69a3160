"""Splits a period's engagements into groups, keeping those that share people together."""

import numpy as np

from parallel_ea.model.arrays import NONE, Bools, Floats, Ints

SMALLEST_GROUP = 3
SMOOTHINGS = 24
SPELL_DAYS = 30
DAYS_APART = 3
"""Neighbouring days mostly repeat each other, so only some are looked at."""


def group_engagements(
    count: int, booked: Ints, wished: Ints, wanted: Bools, groups: int, rng: np.random.Generator
) -> Ints:
    """A group for each of `count` engagements. The grids link employees to them."""
    days = slice(rng.integers(min(DAYS_APART, booked.shape[1] or 1)), None, DAYS_APART)
    links = np.hstack([booked[:, days], wished[:, days]])
    employee, column = np.nonzero((links != NONE) & wanted[links])
    engagement = links[employee, column].astype(np.int64)
    # Engagements compete for a person only at about the same time.
    spells = 1 + booked.shape[1] // SPELL_DAYS
    employee = employee * spells + column % (links.shape[1] // 2 or 1) * DAYS_APART // SPELL_DAYS
    linked = int(np.count_nonzero(np.bincount(engagement)))
    groups = max(1, min(groups, linked // SMALLEST_GROUP))
    group = rng.integers(groups, size=count)
    _bisect(group, range(groups), employee, engagement, rng)
    return group


def _bisect(
    group: Ints, numbers: range, employee: Ints, engagement: Ints, rng: np.random.Generator
) -> None:
    if len(numbers) == 1 or not len(engagement):
        group[engagement] = numbers[0]
        return
    distinct, column, links = np.unique(engagement, return_inverse=True, return_counts=True)
    _, row, each = np.unique(employee, return_inverse=True, return_counts=True)
    # Averaging random positions over shared employees draws related engagements close.
    position: Floats = rng.random(len(distinct))
    for _ in range(SMOOTHINGS):
        position = np.bincount(column, (np.bincount(row, position[column]) / each)[row]) / links
    order, half = np.argsort(position, kind="stable"), len(numbers) // 2
    share = np.empty(len(distinct))
    share[order] = (np.cumsum(links[order]) - links[order] / 2) / len(engagement)
    low = share[column] < half / len(numbers)
    _bisect(group, numbers[:half], employee[low], engagement[low], rng)
    _bisect(group, numbers[half:], employee[~low], engagement[~low], rng)
