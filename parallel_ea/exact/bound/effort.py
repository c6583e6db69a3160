"""How much a bound does, from the size of the firm and the time that it has."""

from typing import NamedTuple

from parallel_ea.model.instance import Instance

MOST_ROUNDS = 1000
SECONDS_PER_WEEK, SECONDS_PER_CELL, CHAINS_A_ROUND = 3e-7, 6e-8, 200
"""Roughly what a round takes for one employee."""
SHORTEST_PIECE = 0.012
"""With less, sending a piece would take too much of its time."""
MOST_GROUPS, DRIVER_KEEPS_UP_WITH = 32, 6
"""The driver merges every piece and sends every change of prices, on one core."""
SAMPLE, SAMPLE_WITH_TIES = 250, 60
"""Roles and windows weaken the screen, so each engagement that is looked at costs more."""
STEADY_FROM_ROUNDS = 80
"""With fewer, steps are large, and stale prices make them overshoot."""
EXCESS_FROM_ROUNDS, EXCESS_WITH_TIES = 60, 180
"""With fewer, prices on the excess gain nothing, and they weaken the screen."""


class Effort(NamedTuple):
    seconds: float | None  # of wall time. None: the rounds alone count, and repeat
    most_rounds: int
    expected_rounds: float
    groups: int  # of employees. 1: the firm is small, and one worker does all of the bound
    sample: int  # how many engagements an employee looks at in a round
    prices_excess: bool
    workers: int = 1
    # The least share of `seconds` for the rounds, however long the proof is expected to take.
    bidding_share: float = 0.4

    @property
    def at_once(self) -> int:
        """With more pieces under way, too many would choose at the same stale prices."""
        half = max(1, self.groups // 2)
        return half if self.expected_rounds >= STEADY_FROM_ROUNDS else max(half // 2, min(half, 4))

    def is_sampled(self, instance: Instance) -> bool:
        """Then the proof, which looks at all engagements, takes as long as several rounds."""
        return self.sample < len(instance.engagements) / 4


def has_ties(instance: Instance) -> bool:
    """Whether roles or windows tie needs to each other."""
    return bool(instance.primitives.is_joined.any())


def open_cells(instance: Instance) -> int:
    weeks = instance.all_needs.cell_week
    return len(weeks) - int(weeks.searchsorted(instance.past.weeks(instance.calendar)))


def round_seconds(instance: Instance) -> float:
    engagements, cells = len(instance.engagements), open_cells(instance)
    looked_at = cells * min(1, CHAINS_A_ROUND / max(engagements, 1))
    each = SECONDS_PER_CELL * looked_at + SECONDS_PER_WEEK * instance.calendar.weeks
    return each * len(instance.employees)


def most_groups(instance: Instance) -> int:
    groups = int(round_seconds(instance) / SHORTEST_PIECE)
    return min(groups, len(instance.employees), MOST_GROUPS) if groups >= 4 else 1


def usable_workers(instance: Instance, workers: int) -> int:
    """How many times faster than on one worker the rounds can go."""
    return max(1, min(workers, most_groups(instance) // 2, DRIVER_KEEPS_UP_WITH))


def plan_effort(
    instance: Instance, seconds: float | None, workers: int = 1, rounds: int | None = None
) -> Effort:
    each, engagements = round_seconds(instance), len(instance.engagements)
    if seconds is None:  # nothing may depend on the workers
        rounds, workers = rounds or int(min(max(40 / each, 40), 300)), 1
    groups = min(most_groups(instance), MOST_GROUPS if seconds is None else max(8, 4 * workers))
    speed = usable_workers(instance, workers) / each
    expected = rounds or max(1, min(MOST_ROUNDS, (seconds or 0) * speed))
    sample = min(engagements, max(SAMPLE, int(4 * engagements**0.5)))
    has_excess = expected >= EXCESS_FROM_ROUNDS
    if groups > 1 and has_ties(instance):
        sample = min(sample, max(SAMPLE_WITH_TIES, int(engagements**0.5)))
        has_excess = expected >= EXCESS_WITH_TIES
    return Effort(seconds, rounds or MOST_ROUNDS, expected, groups, sample, has_excess, workers)
