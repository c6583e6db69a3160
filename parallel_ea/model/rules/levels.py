"""An employee serves only skills that they have, and needs that are near enough to their level."""

from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from parallel_ea.model.arrays import NONE, Bools, Floats, Ints
from parallel_ea.model.checks import MOST_FACTOR, MOST_LEVEL, Array, Sizes, of_array
from parallel_ea.model.rules.rule import Breach, DayRows, Rule


@dataclass(frozen=True)
class Mismatch:
    """The penalty an hour for working 1, 2, ... levels under or over a need."""

    under: tuple[float, ...] = (1, 3, 9)
    over: tuple[float, ...] = (1, 2, 3)
    max_under: int | None = None
    max_over: int | None = None

    @property
    def penalties(self) -> Floats:
        """From the furthest under to the furthest over."""
        return np.array([*reversed(self.under), 0, *self.over], float)

    def step(self, has: Ints, needs: Ints) -> Ints:
        """The index into `penalties`."""
        under, over = len(self.under), len(self.over)
        return np.minimum(np.maximum(has - needs + under, 0), under + over)

    def penalty(self, has: Ints, needs: Ints) -> Floats:
        return self.penalties[self.step(has, needs)]

    def allows(self, has: Ints, needs: Ints) -> Bools:
        allowed = has != NONE
        if self.max_under is not None:
            allowed = allowed & (needs - has <= self.max_under)
        return allowed if self.max_over is None else allowed & (has - needs <= self.max_over)


@dataclass
class LevelRule(Rule):
    levels: Ints
    mismatch: Mismatch

    def problems(self, sizes: Sizes) -> Iterator[str]:
        for side in "under", "over":
            limit = getattr(self.mismatch, name := f"max_{side}")
            is_number = isinstance(limit, Integral | float)
            if limit is not None and not (is_number and 0 <= limit <= MOST_LEVEL):
                yield f"mismatch.{name} is {limit!r}: it must be None, or from 0 to {MOST_LEVEL:,}"
            steps = np.asarray(getattr(self.mismatch, side))
            array = Array((side,), float, 0, MOST_FACTOR)
            yield from of_array(f"mismatch.{side}", steps, array, {side: steps.size})

    def primitives(self) -> dict[str, Any]:
        limits = {name: getattr(self.mismatch, name) for name in ("max_under", "max_over")}
        return {"levels": self.levels} | {n: np.inf if m is None else m for n, m in limits.items()}

    def of_rows(self, rows: DayRows) -> Iterator[Breach]:
        unnamed = (rows.hours > 0) & (rows.skill == NONE)
        yield Breach(unnamed, "{employee} has hours without a skill on {date}")
        if not self.levels.size:
            return
        is_work, has = (rows.hours > 0) & ~unnamed, self.levels[rows.employee, rows.skill]
        sentence = "{employee} works on {skill} without that skill"
        refusal = "{employee} does not have the skill {skill}"
        yield Breach(is_work & (has == NONE), sentence, refusal)
        is_work &= (has != NONE) & (rows.level != NONE) & ~self.mismatch.allows(has, rows.level)
        for side, is_wrong in ("below", has < rows.level), ("above", has > rows.level):
            sentence = f"{{employee}} is too far {side} level {{level}} in {{skill}}"
            yield Breach(is_work & is_wrong, sentence)
