"""How much of a solve's time its bound gets."""

import math
from typing import NamedTuple

from parallel_ea.exact.bound.effort import has_ties, most_groups, round_seconds, usable_workers
from parallel_ea.exact.bound.links.effort import USABLE_WORKERS, pays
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
ROUNDS_WITH_TIES = 450
"""A role is taken whole, so its price settles more slowly."""
SEARCH_SECONDS = 1.5e-3
"""Of one worker, for each day of an employee. After that, a search gains hundredths of 1%."""
OF_THE_REST, OF_THE_REST_FOR_A_GAP, HEAD_START = 0.5, 0.7, 0.25
"""To stop at a gap, the search alone goes first for that share of its seconds: it may be enough."""


class StageShare(NamedTuple):
    """Of the second stage."""

    share: float  # of the workers' time
    delay: float = 0.0  # in wall seconds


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
    enough = useful_seconds(instance, workers)
    is_few = is_whole or workers < 4 * usable_workers(instance, workers)
    seconds = min(enough, solve * (MOST_SHARE if is_few else MOST_SHARE_OF_MANY))
    if not pace_in_solve(instance, limits, workers):
        seconds = max(LEAST_SHARE * solve, seconds)
    if is_whole:
        return Allowance(seconds, 1.25 * seconds + 0.25)
    return Allowance(seconds, SHARE_WITH_PROOF * limits.time.left())


def pace_in_solve(instance: Instance, limits: Limits, workers: int) -> StageShare | None:
    """The second stage gets only time that the search can spare. None if that is too little."""
    if not limits.is_by_time_alone or limits.time.is_over():
        return None
    total = workers * limits.time.left()
    days = instance.absent[:, instance.past.days(instance.calendar) :].size
    search = max(0, SEARCH_SECONDS * days - limits.usage.before.useful)
    if limits.has_gap:
        seconds = OF_THE_REST_FOR_A_GAP * (total - HEAD_START * search)
        pace = StageShare(OF_THE_REST_FOR_A_GAP, HEAD_START * search / workers)
    else:
        seconds = OF_THE_REST * (total - search)
        pace = StageShare(seconds / total)
    if not pays(instance, min(seconds, USABLE_WORKERS * limits.time.left())):
        return None
    return pace._replace(share=min(pace.share, USABLE_WORKERS / workers))


def first_stage_alone(instance: Instance, seconds: float, workers: int) -> float:
    """Of the seconds of a bound without a search. The second stage gets the rest."""
    enough = useful_seconds(instance, workers)
    return enough if pays(instance, (seconds - enough) * min(workers, USABLE_WORKERS)) else seconds


def useful_seconds(instance: Instance, workers: int) -> float:
    """For the first stage."""
    rounds = ROUNDS_ALONE if most_groups(instance) == 1 else USEFUL_ROUNDS
    rounds = ROUNDS_WITH_TIES if has_ties(instance) else rounds
    return 0.1 + rounds * round_seconds(instance) / usable_workers(instance, workers)
