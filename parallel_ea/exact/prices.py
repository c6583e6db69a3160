"""What the bound hands on. Plain data: importing this loads no compiler."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from parallel_ea.model.arrays import Floats, Ints
from parallel_ea.model.candidates import Candidates

OF_EXCESS, OF_DRAWN, OF_WINDOWS, OF_ROLES = 1, 2, 4, 5
"""Rows of lent prices. Row 0 is for weekly hours, and the excess follows each kind of hours."""


class LentPrices(NamedTuple):
    """Where the bound of a similar firm, or one at other weights, can begin.

    Each is a multiple of its own step, so that it follows the weights.
    """

    keys: Ints  # of the needs, ascending
    needs: Floats  # a window or a role has its price at its first need
    days: Floats  # by employee

    def cover(self, keys: Ints) -> bool:
        """Whether they have all these needs. The price of a new one has far to go."""
        return bool(np.isin(keys, self.keys).all())

    @property
    def has_excess(self) -> bool:
        return bool(self.needs[OF_EXCESS:OF_WINDOWS:OF_DRAWN].any())


@dataclass(frozen=True, eq=False)
class Bound:
    """No plan can score more than `value`, which is None if there was no time to prove one."""

    value: float | None
    rounds: int
    seconds: float
    need_prices: Floats  # by `Instance.all_needs`, in points of score an hour
    day_prices: Floats  # employees by days, in points of score
    candidates: Candidates | None  # None if there was no time for a round
    keeps_idle: bool = True  # whether it also covers plans that have bookings without hours
    _to_lend: LentPrices | None = field(default=None, repr=False, kw_only=True)
    # The limits' own prices and the employees', in the units of `Costs`, for the second stage.
    _multipliers: tuple[Floats, Floats] | None = field(default=None, repr=False, kw_only=True)
