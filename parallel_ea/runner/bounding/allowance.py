"""How much of a solve's time its bound gets."""

import math
from typing import NamedTuple

from parallel_ea.exact.bound.effort import most_groups, round_seconds, usable_workers
from parallel_ea.model.instance import Instance
from parallel_ea.runner.limits import Limits

LEAST_SECONDS = 0.5
"""With less, loading the bound's code would take the time of the only run."""
LEAST_SHARE, MOST_SHARE, SHARE_WITH_PROOF = 0.08, 0.35, 0.7
MOST_SHARE_OF_MANY = 0.55
"""The rounds can use only a few workers, while the search can use them all."""
LONG_ENOUGH, RUNS_WORTH = 15.0, 20
USEFUL_ROUNDS, ROUNDS_ALONE = 170, 300
"""More lower the bound a little, but no longer help the search. A small firm's cost little."""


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
    is_whole = most_groups(instance) == 1
    rounds = ROUNDS_ALONE if is_whole else USEFUL_ROUNDS
    usable = usable_workers(instance, workers)
    enough = 0.1 + rounds * round_seconds(instance) / usable
    most = MOST_SHARE if is_whole or workers < 4 * usable else MOST_SHARE_OF_MANY
    seconds = max(LEAST_SHARE * solve, min(enough, most * solve))
    if is_whole:
        return Allowance(seconds, 1.25 * seconds + 0.25)
    return Allowance(seconds, SHARE_WITH_PROOF * limits.time.left())
