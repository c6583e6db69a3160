"""What settled rows mean for the bookings that follow them."""

from dataclasses import dataclass, field

import numpy as np

from parallel_ea.model.arrays import NONE, Bools, Ints, find
from parallel_ea.model.bans import Pairs
from parallel_ea.model.columns import no_indices
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import LOOKAHEAD
from parallel_ea.model.plan import Plan

LONG_AGO = -LOOKAHEAD - 1
"""As a day: too early to count for continuity."""


@dataclass(frozen=True, eq=False)
class SettledPairs(Pairs):
    """They are in their team already, and a next booking follows on from their last."""

    last_day: Ints = field(default_factory=no_indices)

    @classmethod
    def in_rows(cls, instance: Instance, rows: Plan) -> "SettledPairs":
        keys, pair = np.unique(Pairs.key(rows.employee, rows.engagement), return_inverse=True)
        last, day = np.full(len(keys), LONG_AGO), instance.calendar.day_of(rows.date)
        np.maximum.at(last, pair[day != NONE], day[day != NONE])
        return cls(keys, last)

    def look_up(self, keys: Ints) -> tuple[Bools, Ints]:
        """Whether each pair is one of them, and its last day."""
        at = find(self.keys, keys)
        return at != NONE, np.append(self.last_day, LONG_AGO)[at]
