"""The second stage's state, its pieces of work, and their results. Plain data."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.records import Records, record_type
from parallel_ea.model.arrays import Floats, Ints

LINK = record_type(employee=np.uint32, engagement=np.uint32, cell=np.uint32, week=np.uint32)
POOL = 48
"""Crews that each cell remembers."""
NOW, DRIFT, SPREAD = range(3)
"""The first axis of `Multipliers`: a price, and running means of its gradient and its square."""


class Multipliers(NamedTuple):
    """In the units of `Costs`."""

    hours: Floats  # by limit, for each hundredth. A need's is without that of its window
    days: Floats  # employees by days
    cell_multipliers: (
        Floats  # links by number of days: what the crew pays the chain, besides `daily`
    )
    daily: Floats  # by link, for each day. It moves all of a link's cell multipliers at once
    week_multipliers: Floats  # links by number of days: what the chain pays the packing

    def full_cell_multipliers(self) -> Floats:
        """With `daily` in them."""
        return self.cell_multipliers + np.outer(
            self.daily, np.arange(self.cell_multipliers.shape[1], dtype=np.float32)
        )


class Pool(NamedTuple):
    """Crews that were best at some earlier prices. The last axis has POOL of them."""

    days: Ints  # by cell and place in its crew
    hours: Floats  # by need
    worth: Floats  # by cell: what the hours earn, before any price
    used: Ints  # by cell: the last round in which the crew was the best


class Linking(NamedTuple):
    links: Records
    members: Ints  # by cell: its links, and then NONE


class CrewPrices(NamedTuple):
    """All that crews depend on. Many pieces share it."""

    links: Records
    members: Ints
    hours: Floats
    cell_multipliers: Ints  # links by number of days, with `daily` in them


class RoundsPiece(NamedTuple):
    """Rounds that move all prices, with crews from the pool alone."""

    multipliers: Multipliers
    linking: Linking
    pool: Pool
    rounds: range
    hour_step: float
    day_step: float


class RoundsResult(NamedTuple):
    multipliers: Multipliers
    used: Ints
    prices: CrewPrices  # averaged over the last rounds, with any new links
    value: float  # of the bound at those prices, but for the crews


class CrewsPiece(NamedTuple):
    """The best crews of some cells."""

    cells: range
    pool: Pool  # of those cells
    round: int
    most_nodes: int
    tolerance: int  # a crew's ceiling may be this far above its value
    near: int  # crews within this of the best are worth keeping


class CrewsResult(NamedTuple):
    value: float
    pool: Pool


LinkPiece = RoundsPiece | CrewsPiece
LinkResult = RoundsResult | CrewsResult
