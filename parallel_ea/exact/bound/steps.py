"""Adam-style steps on all prices at once, which shrink geometrically."""

import numpy as np

from parallel_ea.model.arrays import Floats
from parallel_ea.model.costs import Costs

FIRST_STEP = 0.2
LAST_STEP = 0.0005
MOMENTUM = 0.8
MEMORY = 0.95
DAY = 0.5
EXCESS = 0.5
START = 0.5
M0 = 0.05
M1 = 3


class Steps:
    """Each price moves by a share of what its good is worth, so any weights behave alike."""

    def __init__(self, costs: Costs, supply: Floats) -> None:
        instance = costs.instance
        hourly = (costs.coverage + costs.familiarity)[instance.needs.engagement].astype(float)
        longest = int(instance.max_hundredths.max(initial=0))
        typical = float(np.median(hourly)) if len(hourly) else 0
        self._daily = DAY * typical * longest + costs.continuity
        is_open = supply[2 * len(hourly) :]
        self._worth = np.concatenate([hourly, EXCESS * hourly, self._daily * is_open])
        self.prices = np.concatenate([np.zeros(2 * len(hourly)), START * self._daily * is_open])
        self._mean = np.zeros(len(supply))
        self._square: Floats | None = None

    def take(self, excess_demand: Floats, progress: float) -> None:
        square = excess_demand**2
        if self._square is not None:
            square += MEMORY * (self._square - square)
        self._square = square
        self._mean += (1 - MOMENTUM) * (excess_demand - self._mean)
        step = self._mean / (np.sqrt(square) + 1e-9) * self._worth
        self.prices = np.maximum(self.prices + _share(progress) * step, 0)

    def margin(self, progress: float) -> int:
        """How far the price of a day may move before the next full round."""
        return int(self._daily * (M0 + M1 * _share(progress)))


def _share(progress: float) -> float:
    return float(FIRST_STEP * (LAST_STEP / FIRST_STEP) ** progress)
