"""How much of a solve's time its bound gets."""

import math
from typing import NamedTuple

from parallel_ea.exact.bound.effort import most_groups, round_seconds, usable_workers
from parallel_ea.model.instance import Instance
from parallel_ea.runner.limits import Limits

LEAST_SECONDS = 0.5
"""With less, loading the bound's code would take the time of the only run."""
LEAST_SHARE, MOST_SHARE, SHARE_WITH_PROOF = 0.08, 0.35, 0.7
LONG_ENOUGH, RUNS_WORTH = 15.0, 20
USEFUL_ROUNDS = 170
"""More than these lower the bound a little, but no longer help the search."""


class Allowance(NamedTuple):
    """In wall seconds."""

    planned: float | None  # None: a set number of rounds
    most: float


def share_of_solve(instance: Instance, limits: Limits, workers: int, repeats: bool) -> Allowance:
    """Even rough prices repay their time in the search, so a short solve spends more on them."""
    if repeats or limits.is_over():
        return Allowance(None, limits.time.left() / 2)
    # Short runs end far from any bound, so a great many of them earn it no more time.
    useful = max(LONG_ENOUGH, RUNS_WORTH * (limits.run_length or math.inf))
    solve = min(limits.seconds_for_each(workers), useful)
    enough = 0.1 + USEFUL_ROUNDS * round_seconds(instance) / usable_workers(instance, workers)
    seconds = max(LEAST_SHARE * solve, min(enough, MOST_SHARE * solve))
    if most_groups(instance) == 1:
        return Allowance(seconds, 1.25 * seconds + 0.25)
    return Allowance(seconds, SHARE_WITH_PROOF * limits.time.left())
