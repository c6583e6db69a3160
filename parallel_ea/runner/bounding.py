"""The bound as a task for one worker, and how much of a solve's time it gets."""

import math
from collections.abc import Callable, Iterator

from parallel_ea.exact.prices import DEFAULT_ROUNDS, Bound, bound_seconds
from parallel_ea.model.instance import Instance
from parallel_ea.runner.limits import Limits
from parallel_ea.runner.work import ComputeBound
from parallel_ea.runner.workers.messages import Request
from parallel_ea.runner.workers.tasks import Setup, Task, TaskResult

LEAST_SECONDS = 0.5
"""With less, loading the bound's code would take the time of the only run."""
GRACE_SECONDS = 1.0
LONG_ENOUGH, RUNS_WORTH = 15.0, 20

Allowance = tuple[float | None, float]
"""The seconds that the bound plans for (None: a fixed number of rounds), and that it may take."""


def share_of_solve(instance: Instance, limits: Limits, workers: int, repeats: bool) -> Allowance:
    if repeats or limits.is_over():
        return None, limits.time.left() / 2
    # Short runs end far from any bound, so a great many of them earn it no more time.
    useful = max(LONG_ENOUGH, RUNS_WORTH * (limits.run_length or math.inf))
    seconds = bound_seconds(instance, min(limits.seconds_for_each(workers), useful))
    return seconds, 1.25 * seconds + 0.25


class Bounding(Task):
    """A source whose only task is itself."""

    tries = 3

    def __init__(self, job: Setup, limits: Limits, allow: Callable[[], Allowance | None]) -> None:
        """`allow` is asked when a worker is ready, and gives None if it is too late by then."""
        self.setups, self._limits, self._allow = [job], limits, allow
        self.bound: Bound | None = None
        self.error: str | None = None
        self.has_started = self.has_ended = False
        self._stop_at = math.inf

    def __repr__(self) -> str:
        return "the bound"

    @property
    def is_worth_waiting_for(self) -> bool:
        return not self.has_ended and self._limits.usage.now() < self._stop_at + GRACE_SECONDS

    def tasks(self, idle: int) -> Iterator[Task]:
        if not self.has_started:
            self.has_started = True
            yield self

    def start(self) -> ComputeBound | None:
        if not (allowance := self._allow()):
            self.has_ended = True
            return None
        seconds, allowed = allowance
        self._stop_at = self._limits.usage.now() + allowed
        return ComputeBound(
            self.setups[0].key, seconds, DEFAULT_ROUNDS if seconds is None else None
        )

    def stop_request(self) -> Request | None:
        if (now := self._limits.usage.now()) < self._stop_at and not self._limits.stopped_by:
            return None
        self._stop_at = now
        return Request(stop=True)

    def end(self, result: TaskResult) -> None:
        self.has_ended, self.bound = not result.is_retried, result.value
        self.error = result.error if self.has_ended else None
        self._stop_at = math.inf
