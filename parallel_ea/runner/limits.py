"""When a solve is over: time, work, runs, gap and interrupt. Nothing else reads these options."""

import math
from collections.abc import Callable
from typing import NamedTuple

from parallel_ea.model.gap import is_best, is_within
from parallel_ea.options.declaration import SolveOptions

DEFAULT_SECONDS = 30.0
FIRST_RUN_SECONDS = 0.15
"""However late it is, a solve that has no plan yet searches this long."""
SHORTEST_RUN = 0.02
STOP_AFTER = 0.1
"""Runs end by their own clocks. This long after the deadline, they are told to."""
GRACE_SECONDS, LONG_GRACE_SECONDS = 0.3, 2.0
"""For a stopped run to answer. The longer when time does not press, or there is no plan yet."""
INTERRUPTS = ("SIGINT", "SIGTERM", "stop")

Clock = Callable[[], float]


class Spent(NamedTuple):
    """What a solve had spent before it was resumed."""

    wall: float = 0.0
    useful: float = 0.0  # worker seconds in runs that gave a plan
    lost: float = 0.0  # and in all others
    runs: int = 0  # those that are not to be made again
    has_plan: bool = False  # from a run
    used_up: str | None = None  # the limit that ended it, if that is still the same


class Usage:
    """What a solve has spent so far. Wall time leaves out the pause before a resume."""

    def __init__(self, clock: Clock, before: Spent) -> None:
        self._clock, self.before = clock, before
        self.useful, self.lost, self.has_plan = before.useful, before.lost, before.has_plan
        self.runs = self.finished = before.runs
        self.running = self.most_running = 0
        self.first_run_at = -math.inf if before.has_plan else None
        self._sum_of_starts = 0.0

    def now(self) -> float:
        """Seconds into the solve."""
        return self.before.wall + self._clock()

    def under_way(self) -> float:
        """Worker seconds in runs that have not ended."""
        return self.running * self.now() - self._sum_of_starts if self.running else 0.0

    def start_run(self) -> float:
        now = self.now()
        self.first_run_at = now if self.first_run_at is None else self.first_run_at
        self.runs, self.running = self.runs + 1, self.running + 1
        self.most_running = max(self.most_running, self.running)
        self._sum_of_starts += now
        return now

    def end_run(self, started: float, seconds: float, status: str, is_retried: bool) -> None:
        self.runs, self.running = self.runs - is_retried, self.running - 1
        self.finished += status == "finished"
        self._sum_of_starts -= started
        if status in ("finished", "stopped"):
            self.useful, self.has_plan = self.useful + seconds, True
        else:
            self.lost += seconds


class TimeLimit:
    def __init__(self, usage: Usage, seconds: float, since: float) -> None:
        self._usage, self._seconds, self._since = usage, seconds, since
        self._reserve, self._cut_at = 0.0, math.inf

    def reserve(self, seconds: float) -> None:
        """For storing the last plan and closing down."""
        self._reserve = max(self._reserve, seconds)

    def cut_short(self) -> None:
        self._cut_at = self._usage.now()

    def until_deadline(self) -> float:
        return min(self._since + self._seconds - self._reserve, self._cut_at) - self._usage.now()

    def left(self) -> float:
        first, now = self._usage.first_run_at, self._usage.now()
        return max(self.until_deadline(), FIRST_RUN_SECONDS - (0 if first is None else now - first))

    def is_over(self) -> bool:
        return self.left() < SHORTEST_RUN

    def share(self) -> float:
        return (self._usage.now() - self._since) / self._seconds


class WorkLimit:
    """Worker seconds in runs."""

    def __init__(self, usage: Usage, seconds: float) -> None:
        self._usage, self._seconds = usage, seconds

    def unspent(self) -> float:
        return self._seconds - self._usage.useful - self._usage.lost - self._usage.under_way()

    def left(self) -> float:
        return self.unspent() if self._usage.runs else max(self.unspent(), SHORTEST_RUN)

    def is_over(self) -> bool:
        return self.left() < SHORTEST_RUN

    def share(self) -> float:
        return 1 - self.unspent() / self._seconds if math.isfinite(self._seconds) else 0.0


class WholeRunsLimit(WorkLimit):
    """Charges each run its set length, so that runs which end a little late cost no whole run."""

    def __init__(self, usage: Usage, seconds: float, length: float) -> None:
        super().__init__(usage, seconds)
        self._length = length

    def left(self) -> float:
        usage, length = self._usage, self._length
        # Lost time is made up for, but never by more than one run a worker.
        lost_runs = math.ceil((usage.lost - usage.before.lost) / length)
        charged = usage.runs + max(0, lost_runs - usage.most_running)
        rest = self._seconds - usage.before.lost - charged * length
        return max(rest, length) if rest > length - min(SHORTEST_RUN, length / 2) else rest

    def is_over(self) -> bool:
        return self.left() < min(self._length, SHORTEST_RUN)


class RunLimit:
    def __init__(self, usage: Usage, runs: float) -> None:
        self._usage, self.planned = usage, runs

    def left(self) -> float:
        return max(0, self.planned - self._usage.runs)

    def is_over(self) -> bool:
        return not self.left()

    def share(self) -> float:
        return (self._usage.runs - self._usage.running) / self.planned


class Limits:
    """Work and runs only keep new runs from starting. The others also stop those under way."""

    def __init__(self, options: SolveOptions, clock: Clock, before: Spent | None = None) -> None:
        """`clock` gives the seconds since the command began."""
        self._options, self.usage = options, Usage(clock, before or Spent())
        # Where time is all the budget there is, a resumed solve gets only the rest of it.
        since = self.usage.before.wall if _ends_without_time(options) else 0.0
        self.time = TimeLimit(self.usage, time_limit(options), since)
        self.run_length = length = _run_length(options)
        if options.budget and length:
            self.work: WorkLimit = WholeRunsLimit(self.usage, options.budget, length)
        else:
            self.work = WorkLimit(self.usage, options.budget or math.inf)
        self.runs = RunLimit(self.usage, _planned_runs(options, length))
        self.stopped_by: str | None = None  # the gap, the best possible plan, or an interrupt
        self.has_gap = options.gap is not None
        self.lacks_whole_plan = False  # then neither time nor work ends the solve
        # Whoever counts runs or work wants all of it, and all for the search.
        self.is_by_time_alone = options.cooperative and not (options.budget or options.counts_runs)

    def check(self, interrupt: str | None, score: float, bound: float | None) -> None:
        reason = "optimal" if self.is_by_time_alone and is_best(score, bound) else interrupt
        reason = "gap" if is_within(self._options.gap, score, bound) else reason
        if reason and not self.stopped_by:
            self.stopped_by = reason
            self.time.cut_short()

    def is_over(self) -> bool:
        """Whether no run may start, unless one that is under way is lost."""
        if self.usage.before.used_up:
            return True
        if self.stopped_by and self.time.until_deadline() < -LONG_GRACE_SECONDS:
            return True  # not even for a first plan
        if self.lacks_whole_plan and not self.stopped_by:
            return self.runs.is_over()
        return self.time.is_over() or self.work.is_over() or self.runs.is_over()

    def must_stop(self) -> bool:
        if self.lacks_whole_plan and not self.stopped_by:
            return False
        return self.time.left() < (0 if self.stopped_by else -STOP_AFTER)

    def grace(self) -> float:
        return GRACE_SECONDS if self.usage.has_plan and not self.stopped_by else LONG_GRACE_SECONDS

    def ended_by(self) -> str:
        options, usage = self._options, self.usage
        if reason := self.stopped_by or usage.before.used_up:
            return reason
        if self.time.is_over() and usage.finished < self.runs.planned:
            return "time"
        return "budget" if options.budget and usage.runs < (options.runs or math.inf) else "runs"

    def share(self) -> float:
        """Of the nearest limit."""
        return min(1.0, max(self.time.share(), self.work.share(), self.runs.share()))

    def seconds_for_each(self, workers: int) -> float:
        """How long so many workers can still search side by side."""
        counted = self.runs.left() * (self._options.run_time or math.inf) if self.runs.left() else 0
        return max(0.0, min(self.time.left(), min(self.work.left(), counted) / workers))


def time_limit(options: SolveOptions) -> float:
    """`time`, or the default where nothing else would end the solve."""
    one_run = options.iterations and not options.cooperative
    return options.time or (math.inf if _ends_without_time(options) or one_run else DEFAULT_SECONDS)


def used_up_limit(options: SolveOptions, stored: dict, ended_by: str | None) -> str | None:
    """The little that such a limit leaves over is not worth resuming for."""
    total = "budget" if _ends_without_time(options) else "time"
    return total if ended_by == total and getattr(options, total) == stored[total] else None


def _ends_without_time(options: SolveOptions) -> bool:
    return bool(options.budget or (options.runs and (options.run_time or options.iterations)))


def _run_length(options: SolveOptions) -> float | None:
    """Of an independent run, if the options set it."""
    if options.cooperative:
        return None
    if options.run_time:
        return min(options.run_time, options.budget or math.inf)
    if options.budget and options.runs and not options.iterations:
        return options.budget / options.runs
    return None


def _planned_runs(options: SolveOptions, length: float | None) -> float:
    runs = options.runs or math.inf
    if options.budget and length:
        return min(math.floor(options.budget / length + 1e-9), runs)
    is_endless = not options.runs and not options.budget and math.isinf(time_limit(options))
    return 1 if is_endless else runs
