"""How long each pass takes and how hot it is. Seconds are those of all workers together."""

import math
from typing import NamedTuple

from parallel_ea.search.tuning import Tuning

PASSES = 60
SHORTEST_PASS, LONGEST_PASS = 0.4, 20.0
"""For each worker."""
HORIZON_GROWTH = 30
FIRST_PLAN_TRIES = 2
"""For each day of an employee, in the plan that is built from rough candidates."""
REBUILDS_UNTIL = 0.5
"""Until so much of the budget is spent, a plan is better built anew from candidates than mended."""
# In seconds for each day of an employee:
LEAST_PASS = 6e-6
"""Enough that setting parts up takes a few percent."""
FULL_COOLING = 2e-4
"""With less, the hottest stretch only destroys the start."""
CYCLE_GROWTH = 4
SHORTEST_CYCLE = 1.0


class PartPlan(NamedTuple):
    seconds: float
    cooling: tuple[float, float]
    rebuild: bool
    iterations: int | None = None


class Schedule:
    def __init__(
        self, days: float, cooled: float, is_empty: bool, in_cycles: bool, tuning: Tuning
    ) -> None:
        """`days` are those that may change. `cooled` is the share of the budget that is spent."""
        self._days, self._cooled, self._in_cycles = max(days, 1), cooled, in_cycles
        self._tuning, self._may_rebuild, self._rebuilds = tuning, is_empty, is_empty
        self.is_first_plan = False
        self._cycled_seconds = self._longest_horizon = 0.0
        self._cycle: tuple[float, float] | None = None

    def take_candidates(self, are_rough: bool) -> None:
        if self._may_rebuild and self._cooled < REBUILDS_UNTIL:
            self._rebuilds, self.is_first_plan = True, are_rough
            self._cooled, self._cycle = 0.0, None

    def begin_pass(
        self,
        available: float,
        workers: float,
        now: float,
        work: float | None,
        least_share: float,
        copies: float = 1,
    ) -> None:
        """`work` is the pass's length, if the options set it. `copies` workers search each part."""
        if self._in_cycles and math.isfinite(available):
            self._cycled_seconds = self._cycled_seconds or available / workers
        whole = available / max(1 - self._cooled, 1e-9)
        if not self._cycle or (self._cycle[1] < 1 and self._cooled >= self._cycle[1] - 1e-9):
            first, last = cycle_at(self._cooled + 1e-9, self._cycled_seconds)
            longest = max(SHORTEST_PASS, self._tuning.longest_cycle * self._days**2) * workers
            if math.isfinite(whole) and whole * (last - self._cooled) > 1.5 * longest:
                first, last = self._cooled, self._cooled + longest / whole
            elif self._cycle:
                first = self._cycle[1]
            needed = FULL_COOLING * self._tuning.slowness * self._days * copies
            self._cycle = first, last
            self._skipped = self._tuning.skipped_share(whole * (last - first) / needed)
        first, last = self._cycle
        if work is None:
            left = available if last == 1 else whole * (last - self._cooled)
            work = self._length(left, workers, now)
        self._work, self._is_last, self._handed_out = work, work >= available, 0.0
        # Going by what is left keeps the schedule right as workers come and go.
        self._gain = (1 - self._cooled) * min(1, max(work / available, least_share))
        start, end = (
            self._skipped + (1 - self._skipped) * min(1, (at - first) / (last - first))
            for at in (self._cooled, self._cooled + self._gain)
        )
        self._cooling = start, end

    def part(self, days: float, share: float, available: float) -> PartPlan:
        """For a part that is `share` of what is left of its pass."""
        seconds = share * available
        if self.is_first_plan:
            return PartPlan(seconds, (1.0, 1.0), True, math.ceil(FIRST_PLAN_TRIES * days) + 1)
        if not self._is_last:
            seconds = min(seconds, self._work * days / self._days)
        self._handed_out += days / self._days
        return PartPlan(seconds, self._cooling, self._rebuilds)

    def end_pass(self) -> None:
        self._cooled += self._gain * (1 if self._handed_out > 0.99 else self._handed_out)
        self._rebuilds = self.is_first_plan = False

    def _length(self, left: float, workers: float, now: float) -> float:
        """It starts short, so that a long solve soon shows a plan."""
        horizon = min(left / workers, HORIZON_GROWTH * max(1, now))
        self._longest_horizon = max(self._longest_horizon, horizon)  # for each worker
        shortest = max(SHORTEST_PASS * workers, LEAST_PASS * self._tuning.slowness * self._days)
        work = max(shortest, workers * min(self._longest_horizon / PASSES, LONGEST_PASS))
        return left if left < 1.5 * work else work


def cycle_at(share: float, seconds: float) -> tuple[float, float]:
    """The cooling cycle that a share of the budget falls in, as the shares that it spans.

    A search is only good once it has cooled. To stop at a gap soon after it can, a solve cools
    several times, each time for longer, and keeps three quarters of its budget for the last.
    """
    cycles = math.floor(math.log(max(seconds / SHORTEST_CYCLE, 1), CYCLE_GROWTH))
    ends = [float(CYCLE_GROWTH) ** -power for power in range(cycles, 0, -1)]
    return (
        max((end for end in ends if end <= share), default=0.0),
        min((end for end in ends if end > share), default=1.0),
    )
