"""An instance's weights as whole numbers, in which flows and searches are exact."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from parallel_ea.model.arrays import Ints
from parallel_ea.model.formulas import OF_BOOKINGS, OF_WORK, Per, Rows, counted_per
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import LOOKAHEAD, OBJECTIVES, REWARD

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
    # For each objective, its formula's table times its weight, without the sign.
    # Those that count hours are for a hundredth of an hour.
    tables: dict[str, Ints]
    rounding: float  # no plan's score in units is further than this from its true score

    @classmethod
    def of(cls, instance: Instance) -> "Costs":
        """Take the smallest power of ten that makes every coefficient whole, if one fits."""
        weighted = {
            name: getattr(instance.weights, name) * np.asarray(formula.table(instance), float)
            for name, formula in (OF_WORK | OF_BOOKINGS).items()
        }
        hourly, daily = (
            np.abs(np.concatenate([weighted[name].ravel() for name in names]))
            for names in (OF_WORK, OF_BOOKINGS)
        )
        # How many coefficients an hour, and a booking, can add to the score.
        per_hour = len(OF_WORK)
        per_day = sum(LOOKAHEAD if f.per is Per.BREAK_DAY else 1 for f in OF_BOOKINGS.values())

        days = max(1, instance.absent.size)
        hours = max(1, instance.calendar.days * int(instance.max_hundredths.sum())) / 100
        reach = per_hour * hours * hourly.max() + per_day * days * daily.max()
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
            rounding = 0.5 * (per_hour * 100 * hours + per_day * days) / scale
        tables = {
            name: _whole(table * scale / (100 if name in OF_WORK else 1))
            for name, table in weighted.items()
        }
        return cls(instance, scale, tables, rounding)

    def gains(self, unit: Per, rows: Rows) -> Ints:
        """For each row, what all objectives give for one such unit. Costs are negative."""
        total = np.zeros(rows.employee.shape, np.int64)
        for name, formula in counted_per(unit).items():
            rates = formula.look_up(self.tables[name], self.instance, rows)
            total = total + rates if OBJECTIVES[name].sign == REWARD else total - rates
        return total

    def profits(self, employee: Ints, engagement: Ints, need: Ints) -> Ints:
        """What a hundredth for a need earns before overtime. The three broadcast.

        0 where it would lose, or where the employee may not serve the need.
        """
        needs = self.instance.all_needs
        rows = Rows(
            employee=employee,
            engagement=engagement,
            skill=needs.skill[need],
            level=needs.level[need],
        )
        profit = self.gains(Per.HOUR, rows) + self.gains(Per.SERVED_HOUR, rows)
        return np.maximum(profit, 0) * self.instance.primitives.may_serve(employee, need)

    def of_change(self, points: float) -> int:
        """Past a limit, no change can pay anyway, and the sum of their costs would overflow."""
        return int(min(points * self.scale, LARGEST_TOTAL / self.instance.absent.size / 8))

    def of_changed_hours(self, points: ArrayLike) -> Ints:
        """From the points for an hour, the units for a hundredth. Likewise limited."""
        most = 2 * sum(int(self.tables[name].max(initial=0)) for name in OF_WORK)
        return _whole(np.minimum(np.multiply(points, self.scale / 100), most))

    # The search and the bound treat each objective in a way of its own, and take these.

    @property
    def coverage(self) -> Ints:
        """By engagement."""
        return self.tables["coverage"]

    @property
    def familiarity(self) -> int:
        return int(self.tables["familiarity"][1])

    @property
    def overtime(self) -> int:
        return self.tables["overtime"].item()

    @property
    def cost(self) -> Ints:
        """By employee."""
        return self.tables["cost"]

    @property
    def team_size(self) -> int:
        return self.tables["team_size"].item()

    @property
    def continuity(self) -> int:
        return self.tables["continuity"].item()

    @property
    def travel(self) -> Ints:
        """Like `Travel.padded`."""
        return self.tables["travel"]

    def mismatch(self, has: Ints, needs: Ints) -> Ints:
        return self.tables["mismatch"][self.instance.mismatch.step(has, needs)]


def _whole(values: np.ndarray) -> Ints:
    return np.rint(values).astype(np.int64)
