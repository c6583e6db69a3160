"""The tuned search's schedule, from the weights alone. Progress runs from 0 to 1."""

from dataclasses import dataclass

from parallel_ea.model.instance import Instance
from parallel_ea.model.rates import hourly_worth
from parallel_ea.search.tuning import Tuning

LAST_SHARE = 0.02
"""Of the temperature. It falls in a straight line: a geometric fall stays cold for too long."""
GREEDY_FROM = 0.99
WARM_FROM = 0.4
"""A plan that the user brings skips the hottest stretch, which would only destroy it."""
RAMP_ENDS_AT = 0.9


@dataclass(frozen=True)
class Cooling:
    initial_temperature: float  # in points of score
    most_ramp_days: float
    skipped: float
    cools_by: float | None  # see `Tuning`

    @classmethod
    def of(cls, instance: Instance, warm: bool, tuning: Tuning) -> "Cooling":
        weights, hourly = instance.weights, hourly_worth(instance)
        # Any hotter, and most of the time would go to moves that only undo each other.
        initial_temperature = 0.6 * hourly + min(weights.continuity / 2, 2 * hourly)
        initial_temperature += min(weights.team_size / 3, 4 * hourly)
        ramp_days = weights.team_size / (2 * hourly) if hourly else 1
        hottest = tuning.hotter * initial_temperature
        return cls(hottest, max(ramp_days, 1), WARM_FROM if warm else 0, tuning.cools_by)

    def temperature(self, progress: float) -> float:
        if progress >= GREEDY_FROM:
            return 0.0
        if self.cools_by:
            return float(self.initial_temperature / self.cools_by ** self._stretched(progress))
        return float(self.initial_temperature * (1 - (1 - LAST_SHARE) * self._stretched(progress)))

    def ramp_days(self, progress: float) -> float:
        """Over how many of a pair's first days acceptance spreads its cost in team size.

        A heavy cost on the first day alone keeps people from joining a team, and from leaving it.
        """
        remaining = max(0, 1 - self._stretched(progress) / RAMP_ENDS_AT)
        return float(self.most_ramp_days**remaining)

    def _stretched(self, progress: float) -> float:
        return self.skipped + (1 - self.skipped) * progress
