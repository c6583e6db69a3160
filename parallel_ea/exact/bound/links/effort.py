"""Whether the second stage pays, and how much it does, from the firm's size and its time."""

from typing import NamedTuple

from parallel_ea.exact.bound.effort import open_cells
from parallel_ea.model.instance import Instance

MOST_PAIRS = 2e7
"""Of an employee and a cell. With more, a table of them takes too much memory."""
# Seconds of one worker, for each cell:
BREAKS_EVEN = 6e-3
"""The first epochs' bounds are above that of the first stage."""
LARGER_CREWS_FROM = 0.08, 0.4, 2.0
EPOCH = 1.5e-3

HALF_LIFE, HALF_LIVES = 6.0, 8
USABLE_WORKERS = 5
"""On average. An epoch's rounds run on one worker, and only its crews on all."""


class LinkEffort(NamedTuple):
    places: int = 14  # in each cell's crew
    most_nodes: int = 2000  # in the search for one crew
    half_life: float = HALF_LIFE  # the epochs after which steps are half as large
    workers: int = 1


def pays(instance: Instance, seconds: float) -> bool:
    """`seconds` are those of all workers together."""
    cells = open_cells(instance)
    return 0 < cells * len(instance.employees) <= MOST_PAIRS and seconds >= BREAKS_EVEN * cells


def plan_links(instance: Instance, seconds: float, workers: int, may_end_early: bool) -> LinkEffort:
    """More time buys more links, more nodes, and steps that stay large for longer."""
    each = seconds / open_cells(instance)
    level, plain = sum(each >= least for least in LARGER_CREWS_FROM), LinkEffort()
    epochs = each * min(1, USABLE_WORKERS / workers) / (EPOCH * 2**level)
    half_life = min(max(epochs / HALF_LIVES, HALF_LIFE), 4 * HALF_LIFE)
    if may_end_early:
        level, half_life = min(level, 1), HALF_LIFE
    return LinkEffort(plain.places + 2 * level, plain.most_nodes * 2**level, half_life, workers)
