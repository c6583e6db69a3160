"""The one plan that cooperating workers improve, a round of disjoint parts at a time."""

from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from parallel_ea.model.arrays import NONE, Floats
from parallel_ea.model.candidates import Candidates
from parallel_ea.model.formulas import OF_WORK
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Baseline, Bookings, start_bookings
from parallel_ea.model.score import count_bookings, with_work
from parallel_ea.runner.strategies.cutting import Cutter
from parallel_ea.search.spec import Outcome, Part

ROUNDS = 60
SHORTEST_ROUND = 0.25
LONGEST_ROUND = 20.0
SECONDS_PER_DAY = 2e-5
"""For each day of an employee in a part: enough that setting the part up takes a few percent."""


class Round(NamedTuple):
    parts: list[Part]  # one for each worker; they repeat if the plan is too small
    seconds: float


class SharedPlan:
    def __init__(
        self,
        instance: Instance,
        start: Bookings | None = None,
        baseline: Baseline | None = None,
        candidates: Candidates | None = None,
    ) -> None:
        self._instance, self._baseline = instance, baseline
        changeable = ~instance.absent & (instance.pinned == NONE)
        if baseline is not None:
            changeable &= ~baseline.frozen
        start = start_bookings(instance, start, baseline)
        self._cutter = Cutter(instance, changeable, candidates)
        self._longest_horizon = 0.0
        self._work: Floats = np.zeros((len(instance.needs.cell_week), len(OF_WORK)))
        if (start != NONE).any():
            from parallel_ea.model.hours import work_by_cell  # most solves start without OR-Tools

            self._work = work_by_cell(instance, start)
        self._adopt(start.copy())

    def next_round(
        self, workers: int, rng: np.random.Generator, seconds_left: float | None
    ) -> Round:
        parts = self._cutter.cut(self.bookings, workers, rng)
        self._longest_horizon = max(self._longest_horizon, seconds_left or 0)
        shortest = max(SHORTEST_ROUND, SECONDS_PER_DAY * self.bookings.size / len(parts))
        seconds = max(shortest, min(self._longest_horizon / ROUNDS, LONGEST_ROUND))
        if seconds_left is not None and seconds_left < 1.5 * seconds:
            seconds = seconds_left
        return Round(list(islice(cycle(parts), workers)), seconds)

    def merge(self, results: list[tuple[Part, Outcome]]) -> None:
        """Take what came back of one round; of a repeated part, the best."""
        calendar, needs = self._instance.calendar, self._instance.needs
        cost = 0.0 if self._baseline is None else self._baseline.change_cost
        bookings = self.bookings.copy()
        for part, outcome in sorted(results, key=lambda one: one[1].score - cost * one[1].changes):
            days = slice(*calendar.first_day[[part.weeks.start, part.weeks.stop]])
            others = bookings[part.employees, days]
            bookings[part.employees, days] = np.where(part.owned, outcome.bookings, others)
            cells = slice(*np.searchsorted(needs.cell_week, [part.weeks.start, part.weeks.stop]))
            self._work[cells][part.engagements[needs.cell_engagement[cells]]] = outcome.work
        self._adopt(bookings)

    def _adopt(self, bookings: Bookings) -> None:
        """Parts return the flows of their own cells; what joins them is counted afresh."""
        employee, day = np.nonzero(bookings != NONE)
        of_bookings = count_bookings(self._instance, employee, day, bookings[employee, day])
        self.bookings = bookings
        self.objectives = with_work(of_bookings, self._work)
        self.score = self._instance.weights.score(self.objectives)
        self.changes = 0 if self._baseline is None else self._baseline.changes(bookings)
