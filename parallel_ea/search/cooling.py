"""How hot the tuned search is at each point of its schedule, from the weights alone."""

import os
from dataclasses import dataclass

import numpy as np

from parallel_ea.model.instance import Instance

GREEDY_FROM = 0.99
WARM_START_FROM = 0.3
"""A plan that the user brings skips the hottest stretch, which would only melt it."""


@dataclass(frozen=True)
class Cooling:
    """Geometric, in points of score."""

    hottest: float
    coldest: float

    @classmethod
    def of(cls, instance: Instance) -> "Cooling":
        weights, needs = instance.weights, instance.needs
        priority = np.average(instance.priority[needs.engagement]) if len(needs) else 1
        hottest = 1.5 * weights.coverage * priority + weights.continuity + weights.team_size / 3
        return cls(
            hottest * float(os.environ.get("T0", 1)), hottest / float(os.environ.get("T1", 14))
        )

    def temperature(self, progress: float) -> float:
        if progress >= GREEDY_FROM or self.hottest == 0:
            return 0.0
        return float(self.hottest * (self.coldest / self.hottest) ** progress)
