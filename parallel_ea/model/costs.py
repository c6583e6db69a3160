"""An instance's weights as whole numbers, in which flows and searches are exact."""

import math
from dataclasses import dataclass

import numpy as np

from parallel_ea.model.arrays import Ints
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import LOOKAHEAD

LARGEST_TOTAL = 2.0**60
"""No sum over a plan may pass this, which leaves room for differences in 64 bits."""
LARGEST_RATE = 1e11
"""OR-Tools multiplies each cost by the number of nodes."""
SMALLEST_RATE = 1e5
"""The largest hourly rate has at least this many units, since prices are fractions of it."""


@dataclass(frozen=True, eq=False)
class Costs:
    """Coefficients in units, of which `scale` make one point of score. Build with `of`."""

    instance: Instance
    scale: float
    coverage: Ints  # by engagement, for a hundredth of an hour
    familiarity: int  # for a hundredth
    overtime: int  # for a hundredth
    team_size: int
    continuity: int
    travel: Ints  # like `Travel.padded`, for a booking
    rounding: float  # no plan's score in units is further than this from its true score

    @classmethod
    def of(cls, instance: Instance) -> "Costs":
        """Take the smallest power of ten that makes every coefficient whole, if one fits."""
        weights, mismatch = instance.weights, instance.mismatch
        coverage = weights.coverage * instance.priority
        penalties = weights.mismatch * np.array([*mismatch.under, *mismatch.over], float)
        hourly = np.concatenate([coverage, penalties, [weights.familiarity, weights.overtime]])
        travel = weights.travel * instance.travel.padded
        daily = np.append(travel, [weights.team_size, weights.continuity])

        days = max(1, instance.absent.size)
        hours = max(1, instance.calendar.days * int(instance.max_hundredths.sum())) / 100
        reach = 4 * hours * hourly.max() + (2 + LOOKAHEAD) * days * daily.max()
        limit = min(
            LARGEST_TOTAL / max(reach, 1e-9),
            LARGEST_RATE / max(hourly.max() / 100, daily.max() / 1000, 1e-9),
        )
        coefficients = np.unique(np.concatenate([hourly / 100, daily]))
        finest = math.floor(math.log10(limit))
        coarsest = math.ceil(math.log10(100 * SMALLEST_RATE / max(hourly.max(), 1e-9)))
        for digits in range(min(coarsest, finest), finest + 1):
            scale = 10.0**digits
            scaled = coefficients * scale
            if np.allclose(scaled, np.rint(scaled), rtol=1e-14, atol=0):
                rounding = 0.0
                break
        else:
            rounding = 0.5 * (4 * 100 * hours + (2 + LOOKAHEAD) * days) / scale
        return cls(
            instance,
            scale,
            coverage=_whole(coverage * scale / 100),
            familiarity=round(weights.familiarity * scale / 100),
            overtime=round(weights.overtime * scale / 100),
            team_size=round(weights.team_size * scale),
            continuity=round(weights.continuity * scale),
            travel=_whole(travel * scale),
            rounding=rounding,
        )

    def mismatch(self, has: Ints, needs: Ints) -> Ints:
        """What a hundredth of an hour at the wrong level costs."""
        penalty = self.instance.mismatch.penalty(has, needs)
        return _whole(self.instance.weights.mismatch * penalty * self.scale / 100)


def _whole(values: np.ndarray) -> Ints:
    return np.rint(values).astype(np.int64)
