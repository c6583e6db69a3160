"""What the driver needs of a strategy, and what strategies share."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from parallel_ea.formats.results.tables import RunRow, RunStatus
from parallel_ea.model.candidates import Candidates
from parallel_ea.search.spec import Outcome, RunSpec

CYCLE_GROWTH = 4
SHORTEST_CYCLE = 1.0


@dataclass(eq=False)
class Ticket:
    """A run that is handed out."""

    run: int
    task: RunSpec
    shortened: bool = False  # the time left is less than such a run should have
    node: str = ""
    started: float = 0.0


@dataclass(frozen=True, eq=False)
class Ending:
    ticket: Ticket
    status: RunStatus
    seconds: float
    outcome: Outcome | None = None  # without bookings, if a better plan was known
    error: str | None = None

    def row(self) -> RunRow:
        ticket, outcome = self.ticket, self.outcome
        row = RunRow(
            ticket.run, ticket.task.seed, self.status, ticket.node, ticket.started, self.seconds
        )
        if outcome is None:
            return row._replace(error=self.error)
        return row._replace(
            iterations=outcome.iterations,
            score=outcome.score,
            objectives=outcome.objectives,
            changes=outcome.changes,
            trace=outcome.trace,
        )


class Strategy(Protocol):
    planned_runs: int | None

    def hand_out(self, idle: int, workers: int) -> list[Ticket]:
        """At most `idle` runs to start now."""

    def take(self, ending: Ending) -> None:
        """Called once for each run that was handed out."""

    def overdue(self, idle: int) -> list[Ticket]:
        """Runs that are no longer worth waiting for."""

    def is_spent(self, workers: int) -> bool:
        """Whether no more runs will be handed out, unless one that is under way is lost."""

    def use_candidates(self, candidates: Candidates) -> None: ...


def run_seed(seed: int, run: int) -> int:
    return int(np.random.SeedSequence([seed, run]).generate_state(1, np.uint64)[0]) >> 1


def cycle_at(share: float, seconds: float) -> tuple[float, float]:
    """The cooling cycle that a share of the budget falls in, as the shares that it spans.

    A search is only good once it has cooled. To stop at a gap soon after it can, a solve cools
    several times, each time for longer, and keeps three quarters of its budget for the last.
    """
    cycles = math.floor(math.log(max(seconds / SHORTEST_CYCLE, 1), CYCLE_GROWTH))
    ends = [float(CYCLE_GROWTH) ** -power for power in range(cycles, 0, -1)]
    return (
        max((end for end in ends if end <= share), default=0.0),
        min((end for end in ends if end > share), default=1.0),
    )
