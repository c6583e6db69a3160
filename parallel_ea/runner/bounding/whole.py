"""A small firm's bound, whose rounds are too short to be worth sharing."""

import math

from parallel_ea.runner.bounding.source import TRIES, Bounding
from parallel_ea.runner.work import ComputeBound
from parallel_ea.runner.workers.tasks import Task, TaskResult


class WholeBound(Bounding, Task):
    """A source whose only task is itself."""

    tries = TRIES

    def __repr__(self) -> str:
        return "the bound"

    def tasks(self, idle: int) -> list[Task]:
        return [] if self.has_started else [self]

    def start(self) -> ComputeBound | None:
        seconds = self._start_clock()
        return None if self.has_ended else ComputeBound(self.setups[0].key, seconds)

    def end(self, result: TaskResult) -> None:
        self._stop_at = math.inf
        if not result.is_retried:
            self.has_ended, self.bound, self.error = True, result.value, result.error
            if self.bound and self.bound.candidates:
                self._give(self.bound.candidates, False)
