"""A practice's schedule: hotter than a firm's, and geometric, or small ones miss their optimum."""

from parallel_ea.search.cooling import GREEDY_FROM, Cooling

HOTTER_BY, COOLS_BY = 2, 30


class PracticeCooling(Cooling):
    def temperature(self, progress: float) -> float:
        if progress >= GREEDY_FROM:
            return 0.0
        return float(HOTTER_BY * self.initial_temperature / COOLS_BY ** self._stretched(progress))
