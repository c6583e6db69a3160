"""What the bound hands on. Plain data: importing this loads no compiler."""

from dataclasses import dataclass

from parallel_ea.model.arrays import Floats
from parallel_ea.model.candidates import Candidates


@dataclass(frozen=True, eq=False)
class Bound:
    """No plan can score more than `value`, which is None if there was no time to prove one."""

    value: float | None
    rounds: int
    seconds: float
    need_prices: Floats  # by need, in points of score an hour
    day_prices: Floats  # employees by days, in points of score
    candidates: Candidates | None  # None if there was no time for a round
    keeps_idle: bool = True  # whether it also covers plans that have bookings without hours
