"""How much a practice's bound does, from its size and the time that it has."""

from parallel_ea.model.instance import Instance

MOST_ROUNDS, USEFUL_ROUNDS = 4000, 1500
SECONDS_PER_NEED, SECONDS_PER_ROUND = 3e-8, 1e-4
"""Roughly. The first is for one employee who looks at it."""
RECENT_ENGAGEMENTS = 30
"""About as many as an employee has chosen lately, and looks at in every round."""
LOOKS = 40
"""Each pair is looked at so often at least."""


def look_period(instance: Instance, rounds: float) -> int:
    """Pairs that were not chosen lately are looked at once in so many rounds."""
    return max(1, min(len(instance.engagements) // RECENT_ENGAGEMENTS, int(rounds // LOOKS)))


def round_seconds(instance: Instance) -> float:
    share = min(1, 2 * RECENT_ENGAGEMENTS / max(len(instance.engagements), 1))
    looks = len(instance.employees) * len(instance.all_needs) * share
    return SECONDS_PER_ROUND + SECONDS_PER_NEED * looks


def counted_rounds(instance: Instance) -> int:
    """For a bound without a time limit."""
    return int(min(max(20 / round_seconds(instance), 40), USEFUL_ROUNDS))
