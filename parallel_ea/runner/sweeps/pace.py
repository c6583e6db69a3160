"""How long each run of a sweep gets, and how it shares that between its bound and its search."""

import math
import sys
from dataclasses import replace
from typing import Any, NamedTuple

from parallel_ea.exact.bound.links.effort import pays
from parallel_ea.model.instance import Instance
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.bounding.allowance import OF_THE_REST, SEARCH_SECONDS, useful_seconds
from parallel_ea.runner.limits import Clock, Limits, Spent, time_limit

FIRST_SHARE = 0.8
"""For each plan's first run. The rest goes to those that have most to gain from the others."""
LEAST_SECONDS, LEAST_FOR_EACH_DAY = 0.03, 5e-6
"""With less, a run would do little but set itself up."""
BOUND_SHARE, WARM_BOUND_SHARE = 0.35, 0.2
FIRST_FOR_A_GAP, GROWTH_FOR_A_GAP = 15, 3
"""To stop at a gap, runs begin at so many times the least length, and then grow."""


class Lengths(NamedTuple):
    """In seconds. None: its rounds or its iterations are counted."""

    search: float | None
    bound: float | None  # 0: there is none
    second_stage: float = 0.0

    @property
    def total(self) -> float:
        return (self.search or 0) + (self.bound or 0) + self.second_stage


def sweep_seconds(options: SolveOptions) -> float:
    is_counted = options.run_time or options.iterations
    return options.time or (math.inf if is_counted else time_limit(options))


def sweep_limits(options: SolveOptions, clock: Clock, before: Spent | None) -> Limits:
    """`runs`, `run_time`, `iterations` and `gap` are for each plan, so they end no sweep."""
    seconds = sweep_seconds(options)
    of_each: dict[str, Any] = dict.fromkeys(["run_time", "iterations", "gap"])
    whole = replace(options, time=seconds, runs=sys.maxsize, strategy="cooperative", **of_each)
    return Limits(whole, clock, before)


class Pace:
    def __init__(self, options: SolveOptions, limits: Limits, firm: Instance, planned: int) -> None:
        self._options, self._limits, self._firm = options, limits, firm
        self._least = LEAST_SECONDS + LEAST_FOR_EACH_DAY * firm.absent.size
        self._useful = useful_seconds(firm, 1)
        self.overhead = self._least / 2  # of a run, beyond its lengths; soon measured
        self.runs_each = options.runs or math.inf
        if not options.runs and (options.run_time or options.iterations):
            whole = options.budget and options.run_time
            self.runs_each = max(1, (options.budget or 0) // (planned * whole)) if whole else 1
        self._promised = 0.0  # search seconds of the runs under way
        self._kept_back: tuple[float, float] | None = None  # time and work
        self._typical, self._runs = 0.0, 0

    def first_run(self, left: int, waves: int, is_warm: bool) -> Lengths | None:
        """`left` runs, this one among them, have to fit into so many `waves`."""
        time, work = self._limits.time.left(), self._work_left()
        if self._kept_back is None:
            later = 1 - (FIRST_SHARE if math.isinf(self.runs_each) else 1 / self.runs_each)
            time_back, work_back = (later * x if math.isfinite(x) else 0 for x in (time, work))
            self._kept_back = time_back, work_back
        # Where runs have taken longer than planned, they eat into what was kept back.
        time, work = (
            max(x - back, x / 2 / self._runs_at_most())
            for x, back in zip((time, work), self._kept_back, strict=True)
        )
        most = FIRST_FOR_A_GAP * self._least if self._options.gap is not None else math.inf
        lengths = self._lengths(min(time / waves, most), work / left, is_warm)
        self._runs += 1
        self._typical += ((lengths.total if lengths else 0) - self._typical) / self._runs
        return lengths

    def later_run(self, left: int, waves: int, is_warm: bool, spent: float) -> Lengths | None:
        """Few long runs gain more than many short ones. `spent` is what its plan has had."""
        time, work = self._limits.time.left(), self._work_left()
        if math.isinf(self.runs_each):
            if min(time - self.overhead, work) < self._least:
                return None
            worthwhile = max(self._typical / 2, 2 * self._least) + self.overhead
            waves = int(max(1, min(waves, time / worthwhile)))
            left = int(max(1, min(left, work / worthwhile)))
        has_gap = self._options.gap is not None
        most = GROWTH_FOR_A_GAP * max(spent, self._least) if has_gap else math.inf
        return self._lengths(min(time / waves, most), work / left, is_warm)

    def begin(self, lengths: Lengths) -> Lengths:
        """A run that is tried again may have less time than at first."""
        room = max(self._limits.time.left() - self.overhead, self._least)
        if lengths.total > room:
            search, bound, second = (x and x * room / lengths.total for x in lengths)
            lengths = Lengths(search, bound, second or 0.0)
        self._promised += lengths.search or 0
        return lengths

    def end(self, lengths: Lengths, overhead: float | None) -> None:
        self._promised -= lengths.search or 0
        if overhead is not None:  # a worker's first run also loads code
            self.overhead += (min(overhead, 3 * self.overhead) - self.overhead) / 4

    def _runs_at_most(self) -> float:
        return 1 if math.isinf(self.runs_each) else self.runs_each

    def _work_left(self) -> float:
        return self._limits.work.left() + self._limits.usage.under_way() - self._promised

    def _lengths(self, time: float, work: float, is_warm: bool) -> Lengths | None:
        """The bound comes on top of `work`, but not of `time`."""
        options, limits = self._options, self._limits
        room = limits.time.left() - self.overhead
        if limits.usage.runs and (room < self._least / 2 or self._work_left() < self._least / 4):
            return None
        room = max(room, self._least)
        if options.iterations:
            most = min(options.run_time or math.inf, room, max(self._work_left(), self._least))
            return Lengths(most if math.isfinite(most) else None, 0 if options.no_bound else None)
        share = 0 if options.no_bound else WARM_BOUND_SHARE if is_warm else BOUND_SHARE
        time = room if options.run_time else min(max(time - self.overhead, self._least), room)
        work = options.run_time or max(work, self._least / 2)
        bound = min(share * time, share / (1 - share) * work, self._useful) if share else 0
        search = min(time - bound, work)
        spare = OF_THE_REST * (search - SEARCH_SECONDS * self._firm.absent.size)
        is_by_time = bound and search < work
        second = spare if is_by_time and pays(self._firm, spare) else 0
        return Lengths(search - second, bound, second)
