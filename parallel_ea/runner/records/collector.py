"""The best plan so far, and the runs that have yet to be stored."""

import math
from collections import Counter
from typing import NamedTuple, Protocol

from parallel_ea.formats.results.tables import RunRow
from parallel_ea.model.hours import best_hours
from parallel_ea.model.objectives import Objectives
from parallel_ea.model.plan import Bookings, Plan
from parallel_ea.model.score import count_objectives
from parallel_ea.runner.job import Job
from parallel_ea.search.spec import MoveCount, Outcome

NO_RUN = math.inf
"""The run number of a start plan, which every run with the same score replaces."""


class Scored(Protocol):
    @property
    def bookings(self) -> Bookings: ...
    @property
    def objectives(self) -> Objectives: ...
    @property
    def score(self) -> float: ...
    @property
    def changes(self) -> int: ...


class Best(NamedTuple):
    merit: float
    run: float
    score: float
    objectives: Objectives
    bookings: Bookings


def rounded(merit: float) -> float:
    """Plans of one score must tie, in whichever order their objectives were added up."""
    return float(f"{merit:.12g}")


class Collector:
    def __init__(self, job: Job, bookings: Bookings, plan: Plan) -> None:
        """Begins with the plan that the folder holds."""
        self._job = job
        # A baseline's plan keeps the hours of the past, but runs are scored on the best hours.
        plan = best_hours(job.instance, bookings) if job.baseline else plan
        objectives = count_objectives(job.instance, plan)
        score = job.instance.weights.score(objectives)
        merit = job.merit(score, job.baseline.changes(bookings) if job.baseline else 0)
        self.best = Best(rounded(merit), NO_RUN, score, objectives, bookings)
        self.has_searched = False  # some run has given a plan, be it a poor one
        self.counts: Counter[str] = Counter()
        self.iterations = 0
        self.moves: dict[str, MoveCount] = {}
        self.failures_in_a_row = 0
        self.last_error = ""
        self.rows: list[RunRow] = []
        # The status and iterations of stored runs that count only until they are made again.
        self.to_redo: dict[int, tuple[str, int]] = {}

    @property
    def runs(self) -> int:
        return self.counts.total()

    @property
    def to_beat(self) -> float:
        """A little less than the best, since a tie may win by its run number."""
        return self.best.merit - 1e-9 * (1 + abs(self.best.merit))

    def offer(self, run: int, plan: Scored) -> None:
        """Of equal plans the lowest run's is kept, and of one run's the latest."""
        self.has_searched = True
        merit = rounded(self._job.merit(plan.score, plan.changes))
        whole = plan.bookings.shape == self.best.bookings.shape
        if whole and (merit, -run) >= (self.best.merit, -self.best.run):
            self.best = Best(merit, run, plan.score, plan.objectives, plan.bookings.copy())

    def log(self, row: RunRow, outcome: Outcome | None) -> None:
        self.rows.append(row if self._job.baseline else row._replace(changes=None))
        if row.run in self.to_redo:
            status, iterations = self.to_redo.pop(row.run)
            self.counts -= Counter([status])
            self.iterations -= iterations
        self.counts[row.status] += 1
        self.iterations += row.iterations
        self.last_error = row.error or self.last_error
        if outcome is None:
            self.failures_in_a_row += row.status == "failed"
            return
        self.failures_in_a_row = 0
        for name, (tries, accepted, gain) in outcome.moves.items():
            so_far = self.moves.get(name, MoveCount(0, 0, 0.0))
            self.moves[name] = MoveCount(
                so_far.tries + int(tries), so_far.accepted + int(accepted), so_far.gain + gain
            )
