"""What a run asks of whoever values its hours."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from parallel_ea.model.arrays import Floats, Ints
from parallel_ea.model.baseline import Changes
from parallel_ea.model.objectives import Objectives
from parallel_ea.model.practice.weekly_hours import WeeklyHours


class BestPlan(NamedTuple):
    """Like `Outcome`, but the days have the numbers of the scope's engagements."""

    days: Ints
    objectives: Objectives  # only of the whole plan
    changes: Changes
    work: Floats | None = None
    moved: Floats | None = None
    hours: WeeklyHours | None = None


class Hours(ABC):
    evaluator: Any  # as `anneal` takes it
    first: BestPlan | None  # of a run on the whole plan
    other_moves: dict[int, float]  # their shares of all moves. Those on days have the rest
    closing_moves = 0  # `last_moves` and `best` take about as long as so many moves

    @property
    @abstractmethod
    def gain(self) -> float:
        """Of the best plan over the first, in points."""

    @abstractmethod
    def best(self) -> BestPlan:
        """Leaves the run's state as it is, so that the run can go on."""

    def end_stage(self) -> None:  # noqa: B027
        """The temperature changes, or the run is over."""

    def last_moves(self) -> tuple[Any, int, int] | None:
        """For a plan that has cooled: an evaluator, a move, and how often to try it."""
        return None
