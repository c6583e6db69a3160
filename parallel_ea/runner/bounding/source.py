"""What the driver sees of a bound under way, and when its tasks have to stop."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable

from parallel_ea.exact.prices import Bound
from parallel_ea.model.candidates import Candidates
from parallel_ea.runner.bounding.allowance import Allowance
from parallel_ea.runner.limits import Limits
from parallel_ea.runner.workers.messages import Request
from parallel_ea.runner.workers.tasks import Setup, Task

TRIES = 3
GRACE_SECONDS = 1.0

Allow = Callable[[], Allowance | None]
"""Asked when a worker is ready. None if it is too late by then."""
OnCandidates = Callable[[Candidates, bool], None]
"""The second argument is true of rough ones, which better ones will follow."""


class Bounding(ABC):
    priority = 1
    will_soon_guide = False  # its first candidates are worth a short wait

    def __init__(self, job: Setup, limits: Limits, allow: Allow, give: OnCandidates) -> None:
        self.setups, self._limits, self._allow, self._give = [job], limits, allow, give
        self.bound: Bound | None = None
        self.error: str | None = None
        self.has_started = self.has_ended = False
        self._started, self._stop_at = 0.0, math.inf

    @abstractmethod
    def tasks(self, idle: int) -> Iterable[Task]: ...

    @property
    def is_worth_waiting_for(self) -> bool:
        return not self.has_ended and self._limits.usage.now() < self._stop_at + GRACE_SECONDS

    def stop_request(self) -> Request | None:
        if (now := self._limits.usage.now()) < self._stop_at and not self._limits.stopped_by:
            return None
        self._stop_at = min(self._stop_at, now)
        return Request(stop=True)

    def _start_clock(self) -> float | None:
        """The seconds to plan for. It may also find that the bound has ended."""
        allowance, self._started = self._allow(), self._limits.usage.now()
        self.has_started, self.has_ended = True, allowance is None
        self._stop_at = self._started + (allowance.most if allowance else 0)
        return allowance.planned if allowance else None
