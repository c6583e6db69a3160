"""The limits of a solve, and what has been spent of them."""

import math
import time

from parallel_ea.runner.options import SolveOptions

FIRST_RUN_SECONDS = 0.15
"""However late it is, a solve that has no plan yet searches this long."""
SHORTEST_RUN = 0.02


class Budget:
    """Wall time leaves out the one-off compilation, and the pause before a resume."""

    def __init__(self, options: SolveOptions, started: float) -> None:
        self._options, self._started = options, started
        self.earlier = 0.0  # wall seconds before a resume
        self.earlier_workers = 0
        self.compiled = 0.0
        self.reserve = 0.0  # for storing the last plan and closing down
        self.spent = 0.0  # worker seconds in runs that gave a plan
        self.lost = 0.0  # and in all others
        self.running = 0
        self.begun = False
        self.ended_by: str | None = None
        self._sum_of_starts = 0.0
        self._not_before = 0.0
        self.ended_at = math.inf

    def now(self) -> float:
        """Seconds into the solve."""
        return self.earlier + time.monotonic() - self._started - self.compiled

    @property
    def time_limit(self) -> float:
        """Where time is all the budget there is, a resumed solve gets only the rest of it."""
        limit = self._options.time_limit or math.inf
        return limit + (self.earlier if self._options.ends_without_time else 0)

    @property
    def deadline(self) -> float:
        return max(min(self.time_limit - self.reserve, self.ended_at), self._not_before)

    def seconds_left(self) -> float:
        left = self.deadline - self.now()
        return left if self.begun else max(left, FIRST_RUN_SECONDS)

    def under_way(self) -> float:
        """Worker seconds in runs that have not ended."""
        return self.running * self.now() - self._sum_of_starts if self.running else 0.0

    def work_left(self) -> float:
        return (self._options.budget or math.inf) - self.spent - self.lost - self.under_way()

    def share_spent(self) -> float:
        by_work = 1 - self.work_left() / self._options.budget if self._options.budget else 0.0
        before = self.earlier if self._options.ends_without_time else 0.0
        return min(1.0, max(by_work, (self.now() - before) / (self.time_limit - before)))

    def end(self, reason: str) -> None:
        """Bring the deadline forward to now."""
        if not self.ended_by:
            self.ended_by, self.ended_at = reason, self.now()

    def start_run(self) -> float:
        now = self.now()
        if not self.begun:
            self.begun, self._not_before = True, now + FIRST_RUN_SECONDS
        self.running += 1
        self._sum_of_starts += now
        return now

    def end_run(self, started: float, seconds: float, useful: bool) -> None:
        self.running -= 1
        self._sum_of_starts -= started
        if useful:
            self.spent += seconds
        else:
            self.lost += seconds
