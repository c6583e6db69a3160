"""What the bound hands on. Plain data: importing this loads no compiler."""

from dataclasses import dataclass

from parallel_ea.model.arrays import Floats
from parallel_ea.model.candidates import Candidates
from parallel_ea.model.instance import Instance

DEFAULT_ROUNDS = 300
USEFUL_ROUNDS = 130
"""More than these lower the bound a little, but no longer help the search."""


@dataclass(frozen=True, eq=False)
class Bound:
    """No plan can score more than `value`, which is None if there was no time to prove one."""

    value: float | None
    rounds: int
    seconds: float
    need_prices: Floats  # by need, in points of score an hour
    day_prices: Floats  # employees by days, in points of score
    candidates: Candidates | None  # None if the prices had no time to settle


def bound_seconds(instance: Instance, solve_seconds: float) -> float:
    """The bound's share of a solve. It ends sooner when it has done all its rounds.

    Even rough prices repay their time in the search, so a short solve spends more on them.
    """
    per_round = len(instance.employees) * (
        1.2e-6 * instance.calendar.weeks + 2e-9 * len(instance.needs)
    )
    return max(0.08 * solve_seconds, min(0.1 + USEFUL_ROUNDS * per_round, 0.35 * solve_seconds))
