"""Adam-style steps on all prices at once, which shrink geometrically as progress goes to 1."""

import numpy as np

from parallel_ea.model.arrays import Floats
from parallel_ea.model.costs import Costs

FIRST_STEP, LAST_STEP = 0.35, 0.002
"""As shares of what an hour or a day is worth, so that any weights behave alike."""
MOMENTUM = 0.7
MEMORY = 0.03
"""The progress after which the size of earlier steps is mostly forgotten."""
SMOOTHING = 0.2


class PriceSteps:
    def __init__(self, costs: Costs, capacity: Floats) -> None:
        instance = costs.instance
        hourly = (costs.coverage + costs.familiarity)[instance.needs.engagement].astype(float)
        typical = float(np.median(hourly)) if len(hourly) else 0
        self._daily = typical * int(instance.max_hundredths.max(initial=0)) / 2 + costs.continuity
        days = self._daily * capacity[2 * len(hourly) :]
        self._worth = np.concatenate([hourly, hourly / 2, days])
        self.prices = np.concatenate([np.zeros(2 * len(hourly)), days])
        self.smoothed = self.prices.copy()
        self._mean, self._square = np.zeros((2, len(capacity)))
        self._progress: float | None = None

    def take(self, subgradient: Floats, progress: float) -> None:
        forgotten = 1.0
        if self._progress is not None:
            forgotten = min(max((progress - self._progress) / MEMORY, 0.04), 0.25)
        self._progress = progress
        self._square += forgotten * (subgradient**2 - self._square)
        self._mean += (1 - MOMENTUM) * (subgradient - self._mean)
        step = self._mean / (np.sqrt(self._square) + 1e-9) * self._worth
        self.prices = np.maximum(self.prices + _share(progress) * step, 0)
        self.smoothed += SMOOTHING * (self.prices - self.smoothed)

    def margin(self, progress: float) -> int:
        """How far the price of a day may move before the next full round."""
        return int(self._daily * (0.05 + 3 * _share(progress)))


def _share(progress: float) -> float:
    return float(FIRST_STEP * (LAST_STEP / FIRST_STEP) ** progress)
