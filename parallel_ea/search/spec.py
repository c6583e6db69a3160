"""What goes into a run and what comes out. Plain data: importing this loads no compiler."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from parallel_ea.model.arrays import Bools, Floats, Ints
from parallel_ea.model.baseline import Changes
from parallel_ea.model.objectives import Objectives
from parallel_ea.model.plan import Bookings
from parallel_ea.model.practice.staffing import Staffing
from parallel_ea.model.practice.weekly_hours import WeeklyHours


@dataclass(frozen=True, eq=False)
class Part:
    """Some weeks of some engagements, with all who are booked there and some who are free."""

    weeks: range
    employees: Ints  # the rows of the grids below
    engagements: Ints
    start: Staffing  # with the bookings of all days, since team size looks that far
    owned: Bools  # the days of `weeks`: those that the run may change
    changed: Ints  # each one's changed days and visits, in the whole plan
    limits: tuple[Ints, Ints] | None = None  # its rows of `Practice.weekly_limits`, if it has any


@dataclass(frozen=True, eq=False)
class RunSpec:
    """A run ends at the first of its limits. With `iterations` alone, it repeats exactly."""

    seed: int
    seconds: float | None = None  # set-up included
    iterations: int | None = None
    search: Literal["anneal", "paper"] = "anneal"
    evaluator: Literal["compiled", "ortools"] = "compiled"
    part: Part | None = None  # None: the whole plan, from the searcher's start
    cooling: tuple[float, float] = (0.0, 1.0)  # the stretch of the schedule that this run covers
    # Whether a part's days are first cleared and given to their best candidates.
    rebuild: bool = False


MoveCount = tuple[int, int, float]
"""Tries, acceptances and the sum of improvements. Named tuples would be slow to unpickle."""


class Trace(NamedTuple):
    """The best score so far, at a bounded number of moments."""

    seconds: Floats
    iterations: Ints
    score: Floats

    def __reduce__(self) -> tuple[Callable[[bytes], "Trace"], tuple[bytes]]:
        """Pickling three small arrays would be the largest cost of an outcome to the driver."""
        return _trace_from, (np.array(self, float).tobytes(),)


def _trace_from(data: bytes) -> Trace:
    seconds, iterations, score = np.frombuffer(data).reshape(3, -1)
    return Trace(seconds, iterations.astype(np.int64), score)


@dataclass(frozen=True, eq=False)
class Outcome:
    """The best plan of a run. A part has no objectives, and its score is only what it gained."""

    bookings: Bookings  # for a part: its employees by the days of its weeks
    objectives: Objectives
    score: float
    changes: Changes  # against the baseline
    iterations: int
    seconds: float
    trace: Trace
    stopped: bool = False  # a pulse ended it before its limit
    moves: dict[str, MoveCount] = field(default_factory=dict)
    # Of a part only: its cells, and for each the amounts of the objectives in OF_WORK.
    cells: Ints | None = None
    work: Floats | None = None
    moved: Floats | None = None  # in a replan: see `OldWork.of_cells`
    hours: WeeklyHours | None = None  # unless they follow from the bookings


class Progress(NamedTuple):
    score: float  # the best so far
    iterations: int
    snapshot: Callable[[], Outcome]  # the outcome if the run ended now; takes some milliseconds


Pulse = Callable[[Progress], bool]
"""Called between slices, about every 20 ms. The run goes on while it returns True."""
