"""Plans along a trade-off: first its ends, and then one in the widest hole at a time.

A hole lies between two plans that have no third in the ball between them. Its plan gets the mix of
their weights at which both score the same, since any better plan there lies between them.
"""

import heapq
import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from parallel_ea.formats.results.sweep_table import SIGNS, Rows
from parallel_ea.model.arrays import Floats
from parallel_ea.model.objectives import OBJECTIVES
from parallel_ea.runner.sweeps.steering import Hole
from parallel_ea.runner.sweeps.variants import Variant

BALL = 0.95
"""Of a hole's radius. A plan that lies next to one of its ends does not fill it."""
MISSED, MISSED_WIDTH = 0.1, 0.6
"""A plan that lands so close to another has left its hole open, which then counts for less."""


class Front:
    def __init__(self, names: list[str], corners: Floats, planned: int, rows: Rows) -> None:
        """`rows` has one for each plan to be made. Those with a status are made already."""
        self._corners, self._planned = corners[:planned], planned
        self._axes = [list(OBJECTIVES).index(name) for name in names]
        self._rows, made = rows, np.flatnonzero(rows["status"] == "finished")
        self._numbers = deque(sorted(set(range(planned)) - set(made.tolist())))
        # Where each plan lies, or is expected to.
        self._points = np.full((planned, len(names)), np.nan)
        self._is_made = np.zeros(planned, bool)
        self._scale: Floats | None = None
        self._holes: list[tuple[float, int, int]] = []
        self._out: set[int] = set()
        for number in made.tolist():
            self.take(number, rows)

    def next_variant(self) -> Variant | None:
        """None once all are handed out, or while others have to come back first."""
        if not self._numbers:
            return None
        number = self._numbers[0]
        found = (
            (self._corners[number], None) if number < len(self._corners) else self._in_hole(number)
        )
        if found is None:
            return None
        weights, hole = found
        self._out.add(self._numbers.popleft())
        rounded = (
            float(f"{weight:.5g}") if axis in self._axes else float(weight)
            for axis, weight in enumerate(weights)
        )
        name = f"plan-{number + 1:0{len(str(self._planned))}}"
        return Variant(number, name, tuple(rounded), hole=hole)

    def take(self, number: int, rows: Rows) -> None:
        self._out.discard(number)
        self._is_made[number] = True
        if self._scale is not None:
            self._place(number)
        elif self._is_made[: len(self._corners)].all():
            spread = np.ptp(rows["amounts"][: len(self._corners), self._axes], axis=0)
            self._scale = np.where(spread > 0, spread, 1)
            for made in np.flatnonzero(self._is_made).tolist():
                self._place(made)

    def least_waves(self, left: int) -> int:
        """So many runs have to follow each other. Each wave about doubles the holes."""
        holes = max(self._planned - left - 1, 1)
        return (self._scale is None) + math.ceil(math.log2(1 + left / holes))

    def _place(self, number: int) -> None:
        self._points[number] = self._rows["amounts"][number, self._axes] / self._scale
        nearest = math.inf
        for other in self._neighbours(number):
            width = float(np.linalg.norm(self._points[number] - self._points[other]))
            nearest = min(nearest, width)
            width *= MISSED_WIDTH if nearest < MISSED * width else 1
            heapq.heappush(self._holes, (-width, number, other))

    def _neighbours(self, number: int) -> Iterator[int]:
        """Nearest first. Each hides those that lie behind it."""
        others = np.flatnonzero(self._is_made & ~np.isnan(self._points[:, 0]))
        others = others[others != number]
        offsets = self._points[others] - self._points[number]
        lengths = (offsets**2).sum(axis=1)
        while len(others):
            nearest = lengths.argmin()
            yield int(others[nearest])
            seen = (BALL * offsets @ offsets[nearest] <= lengths[nearest]) & (
                ((offsets - offsets[nearest]) ** 2).sum(axis=1) > (1 - BALL) ** 2 * lengths[nearest]
            )
            others, offsets, lengths = others[seen], offsets[seen], lengths[seen]

    def _in_hole(self, number: int) -> tuple[Floats, Hole | None] | None:
        while self._holes:
            _, one, other = heapq.heappop(self._holes)
            middle = (self._points[one] + self._points[other]) / 2
            radius = BALL * np.linalg.norm(self._points[one] - middle)
            if not (((self._points - middle) ** 2).sum(axis=1) < radius**2).any():
                self._points[number] = middle
                return self._between(one, other)
        if self._out:
            return None
        shares = np.random.default_rng(number).dirichlet(np.ones(len(self._corners)))
        return self._corners[0] + shares @ (self._corners - self._corners[0]), None

    def _between(self, one: int, other: int) -> tuple[Floats, Hole]:
        weights, amounts = (self._rows[name][[one, other]] for name in ("weights", "amounts"))
        here, there = weights @ ((amounts[0] - amounts[1]) * SIGNS)
        tie = np.clip(here / (here - there), 0, 1) if here > there else 0.5
        across, direction = self._points[other] - self._points[one], np.zeros(len(SIGNS))
        direction[self._axes] = across / self._scale / (across @ across or 1)
        change = weights[1] - weights[0]
        return weights[0] + tie * change, Hole(amounts.mean(axis=0), direction, change)
