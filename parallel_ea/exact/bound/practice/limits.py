"""The limits of a practice that have a price: their steps, and what they add to the bound."""

import math

import numpy as np

from parallel_ea.compiled.coupling import Coupling
from parallel_ea.exact.bound.practice.pairs import Multipliers
from parallel_ea.exact.bound.relaxation import Relaxation, excess_limits
from parallel_ea.exact.prices import ROWS_OF_A_PRACTICE, LentPrices
from parallel_ea.model.arrays import NONE, Floats, find, within
from parallel_ea.model.costs import Costs
from parallel_ea.model.practice.staffing import Practice

# As multiples of the step for hours, and of what the limit is typically worth.
DAY_STEP, EXCESS_STEP, WINDOW_STEP, ROLE_STEP, WEEK_STEP = 1.6, 2.0, 1.0, 0.3, 1.0


class PricedLimits:
    def __init__(
        self, practice: Practice, costs: Costs, relaxation: Relaxation, coupling: Coupling
    ) -> None:
        self._costs, self._coupling, self._order = costs, coupling, relaxation.need_index
        self._relaxation, firm, self._cover = (
            relaxation,
            practice.by_day,
            practice.instance.role_cover,
        )
        self._hundredths = firm.needs.hundredths[self._order]
        self.excess = excess_limits(self._hundredths, relaxation.longest_day).astype(float)
        self._is_open = ~firm.absent & (firm.pinned == NONE)
        if practice.baseline:
            self._is_open &= ~practice.baseline.frozen
        needs, by_person = (len(self._order),), (coupling.limits.shape, firm.absent.shape)
        self._shapes = needs, needs, coupling.windows.shape, coupling.roles.shape, *by_person
        self._ends = np.cumsum([math.prod(shape) for shape in self._shapes])

    def zeros(self) -> Floats:
        return np.zeros(self._ends[-1])

    def split(self, prices: Floats) -> Multipliers:
        """Views."""
        parts = zip(np.split(prices, self._ends[:-1]), self._shapes, strict=True)
        return Multipliers(*(part.reshape(shape) for part, shape in parts))

    def rises(self) -> Floats:
        """Taking all of a limit raises its price by about what one unit of it can earn."""
        costs, coupling, needs = self._costs, self._coupling, self._costs.instance.needs
        worth = (costs.coverage + costs.familiarity)[needs.engagement].astype(float)
        typical, window = float(np.median(worth)) if len(worth) else 0.0, coupling.demands["window"]
        flat = self.zeros()
        rises, cover = self.split(flat), self._cover
        rises.hours[:] = worth[self._order] / np.maximum(self._hundredths, 1)
        rises.excess[:] = EXCESS_STEP * rises.hours
        rises.windows[window[window != NONE]] = WINDOW_STEP * worth[window != NONE]
        rises.windows[:] /= np.maximum(coupling.windows, 1)
        whole = np.bincount(cover.role, (worth * needs.hundredths)[cover.need], len(cover))
        rises.roles[:] = ROLE_STEP * whole * (coupling.roles["named"] == NONE)
        most = coupling.limits["most"]
        rises.weeks[:] = WEEK_STEP * typical * (most > 0) / np.maximum(most, 1)
        day = typical * self._relaxation.longest_day / 2 + costs.continuity
        rises.days[:] = DAY_STEP * day * self._is_open
        return flat

    def to_lend(self, prices: Floats) -> LentPrices:
        """Each need carries the prices of its window and its role."""
        own, cover = self.split(prices / np.maximum(self.rises(), 1e-9)), self._cover
        needs = np.zeros((ROWS_OF_A_PRACTICE, len(self._order)))
        needs[:2, self._order] = own.hours, own.excess
        needs[2] = np.append(own.windows, 0)[self._coupling.demands["window"]]
        needs[3, cover.need] = own.roles[cover.role]
        return LentPrices(self._costs.instance.needs.keys, needs, np.hstack([own.weeks, own.days]))

    def borrow(self, lent: LentPrices, prices: Floats) -> None:
        """Employees that the lender lacks keep their `prices`."""
        rises, cover, window = self.rises(), self._cover, self._coupling.demands["window"]
        own, steps = self.split(prices), self.split(rises)
        needs = np.pad(lent.needs, ((0, 0), (0, 1)))[
            :, find(lent.keys, self._costs.instance.needs.keys)
        ]
        own.hours[:], own.excess[:] = needs[:2, self._order] * [steps.hours, steps.excess]
        own.windows[window[window != NONE]] = needs[2, window != NONE]
        own.roles[cover.role] = needs[3, cover.need]
        own.windows[:] *= steps.windows
        own.roles[:] *= steps.roles
        known = slice(min(len(lent.days), len(own.days)))
        weeks, days = np.split(lent.days[known], [own.weeks.shape[1]], axis=1)
        own.weeks[known], own.days[known] = weeks * steps.weeks[known], days * steps.days[known]

    def value(self, prices: Multipliers) -> float:
        """The most that the limits are worth. A window gives its hours to its dearest weeks."""
        demands, limits = self._coupling.demands[self._order], self._coupling.limits
        dearest = np.argsort(-prices.hours)
        totals = np.append(self._coupling.windows, 0)
        drawn = within(demands["flexible"][dearest], demands["window"][dearest], totals)
        in_overtime = np.maximum(prices.weeks - self._costs.overtime, 0)
        terms = (
            prices.hours * demands["weekly"],
            prices.hours[dearest] * drawn,
            prices.excess * self.excess,
            prices.roles,
            prices.weeks * limits["regular"] + in_overtime * (limits["most"] - limits["regular"]),
            prices.days * self._is_open,
        )
        return math.fsum(term.sum() for term in terms)
