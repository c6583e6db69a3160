"""What search and strategy have to know about an evaluator. This loads no compiler."""

import math
from typing import NamedTuple

from parallel_ea.model.practice.staffing import Practice


class Tuning(NamedTuple):
    slowness: float  # how many times as much time it needs as cells that stand alone
    hotter: float  # at the start
    cools_by: float | None  # geometrically. None: in a straight line, to almost nothing
    # In seconds, times the squared days of all employees. A small firm then cools several times.
    longest_cycle: float
    cuts_weeks: bool  # whether a part may be a stretch of weeks
    adapts_moves: bool  # in a joint flow, most gains only undo the move before, which misleads

    def skipped_share(self, share_of_time: float) -> float:
        """Of the schedule's hot end, which only destroys the start if there is too little time."""
        if self.cools_by:
            return min(0.75, -0.4 * math.log10(min(max(share_of_time, 1e-9), 1)))
        return min(0.88, 1 - min(share_of_time, 1))


OF_CELLS = Tuning(1, 1, None, math.inf, cuts_weeks=True, adapts_moves=True)
OF_JOINT_FLOW = Tuning(9, 0.45, 5, 3e-5, cuts_weeks=False, adapts_moves=False)
SMALL_DAYS = 1000
"""With fewer, one role is so much of the score that only a hotter search finds the optimum."""


def tuning_for(practice: Practice) -> Tuning:
    if not practice.is_joined:
        return OF_CELLS
    is_small = practice.instance.absent.size < SMALL_DAYS
    return OF_JOINT_FLOW._replace(hotter=2, cools_by=30) if is_small else OF_JOINT_FLOW
