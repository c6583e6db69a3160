"""One pass over the whole plan, region after region."""

import math
from collections import deque

import numpy as np

from parallel_ea.cooperation.cutting import Cutter, Region
from parallel_ea.cooperation.shared_plan import SharedPlan

PASSES_PER_GROUP = 15
"""A move between two groups has to wait for a pass that puts them together."""
DRIVER_SECONDS_A_PART, DRIVER_SECONDS_A_DAY = 3e-3, 3e-7


def most_groups(cutter: Cutter, seconds: float) -> int:
    """For one period: as many as leave the driver time for enough passes."""
    per_group, fixed = (
        DRIVER_SECONDS_A_PART * (1 if cutter.is_whole else cutter.weeks),
        DRIVER_SECONDS_A_DAY * cutter.load,
    )
    # Solves groups * PASSES_PER_GROUP * (fixed + groups * per_group) = seconds.
    root = math.sqrt(fixed**2 + 4 * per_group * min(seconds, 1e9) / PASSES_PER_GROUP)
    return int((root - fixed) / (2 * per_group))


class SearchPass:
    """A period is cut only when its turn comes, so that its regions fit the plan as it is then."""

    def __init__(
        self,
        plan: SharedPlan,
        workers: int,
        seconds: float,
        rng: np.random.Generator,
        idle: int = 1,
        most: int | None = None,
    ) -> None:
        """`seconds` is the wall time that all passes have together.

        If the calendar stays whole, each `idle` worker gets a part. The limits allow `most`.
        """
        # Twice as many parts as workers: whoever finishes finds one that nobody is working on.
        cutter = plan.cutter
        parts = 2 * workers if workers > 1 and not cutter.is_whole else workers
        parts = min(parts, most or parts)
        self._periods = deque(cutter.periods(parts, most_groups(cutter, seconds), rng))
        self._workers = min(idle, parts)
        self._regions: deque[Region] = deque()
        self._plan, self._rng = plan, rng
        self.groups = sum(period.groups for period in self._periods)
        self.parts = max(self._workers, self.groups) if cutter.is_whole else self.groups
        self.load_left = plan.cutter.load
        self.handed_out = 0

    @property
    def has_more(self) -> bool:
        return bool(self._regions or self._periods)

    def next_region(self) -> tuple[Region, float] | None:
        """Also its share of what was left of the pass. None once the pass is over."""
        while not self._regions and self._periods:
            period = self._periods.popleft()
            self._regions += self._plan.take(period, self._rng, self._workers)
            self.load_left -= period.load - sum(region.load for region in self._regions)
        if not self._regions:
            return None
        region = self._regions.popleft()
        share = region.load / self.load_left if self.load_left > region.load else 1.0
        self.load_left, self.handed_out = self.load_left - region.load, self.handed_out + 1
        return region, share

    def cancel(self) -> None:
        while self._regions:
            self._plan.release(self._regions.pop())
        self._periods.clear()
