"""The best plan so far."""

import math
from typing import NamedTuple, Protocol

from parallel_ea.model.baseline import Changes
from parallel_ea.model.gap import SCORE_TOLERANCE
from parallel_ea.model.objectives import Objectives
from parallel_ea.model.plan import Bookings, Plan
from parallel_ea.model.practice.weekly_hours import WeeklyHours
from parallel_ea.model.score import count_objectives
from parallel_ea.runner.job import Job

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
    def changes(self) -> Changes: ...
    @property
    def hours(self) -> WeeklyHours | None: ...


class Best(NamedTuple):
    net_score: float
    run: float
    score: float
    changes: Changes
    objectives: Objectives
    bookings: Bookings  # may be changed in place once another is the best
    hours: WeeklyHours | None


class Incumbent:
    def __init__(self, job: Job, plan: Plan, logged: list[dict]) -> None:
        """Begins with the plan that the folder holds, and the rows of its runs that gave a plan."""
        self._job, bookings = job, job.practice.open_rows(plan).day_bookings(job.instance)
        hours = job.practice.staffing_of(plan).hours if job.practice.is_joined else None
        self.first_plan = plan
        objectives = count_objectives(job.instance, plan)
        score = job.instance.weights.score(objectives)
        changes = job.changes(plan)
        net_score = job.net_score(score, changes.total)
        self.best = Best(net_score, NO_RUN, score, changes, objectives, bookings, hours)
        self.has_changed = False
        # The stored plan is the best logged run's, unless one that was cut off had a better.
        ranks = [
            (job.net_score(row["score"], (row["changes"] or 0) + changes.disturbance), -row["run"])
            for row in logged
        ]
        # Those that are better had idle bookings, which have been dropped since.
        ranks = [
            rank for rank in ranks if rank[0] <= net_score + SCORE_TOLERANCE + 1e-7 * abs(net_score)
        ]
        if ranks and max(ranks)[0] >= self.to_beat:
            self.best = self.best._replace(net_score=max(ranks)[0], run=-max(ranks)[1])

    @property
    def bounded_score(self) -> float:
        """What the bound is on, which knows nothing of the cost of people and hours."""
        return self._job.net_score(self.best.score, self.best.changes.number)

    @property
    def to_beat(self) -> float:
        """A little less than the best, since a tie may win by its run number."""
        return self.best.net_score - 1e-9 * (1 + abs(self.best.net_score))

    def is_beaten_by(self, run: int, plan: Scored) -> bool:
        """Of equal plans the lowest run's is kept, and of one run's the latest."""
        net_score = self._job.net_score(plan.score, plan.changes.total)
        return (net_score, -run) >= (self.best.net_score, -self.best.run)

    def offer(self, run: int, plan: Scored) -> None:
        if plan.bookings.shape == self.best.bookings.shape and self.is_beaten_by(run, plan):
            net_score = self._job.net_score(plan.score, plan.changes.total)
            figures = plan.score, plan.changes, plan.objectives
            self.best = Best(net_score, run, *figures, plan.bookings, plan.hours)
            self.has_changed = True
