"""All prices of a firm as the auction moves them, and their recent averages."""

import numpy as np
from numpy.typing import NDArray

from parallel_ea.exact.bound.effort import Effort
from parallel_ea.exact.bound.picks import Picks
from parallel_ea.exact.bound.pieces import (
    AuctionPiece,
    AuctionResult,
    NeedPrices,
    ProofPiece,
)
from parallel_ea.exact.bound.relaxation import Relaxation, excess_limits
from parallel_ea.exact.prices import LentPrices
from parallel_ea.model.arrays import NONE, Floats, find
from parallel_ea.model.costs import Costs

MOMENTUM, MEMORY = 0.8, 0.7
"""How much of a price's drift is added to it, and how much of the drift outlasts a round."""
FIRST_DAY_PRICE, DAY_STEP, EXCESS_STEP = 0.65, 1.6, 2.0
"""As multiples of what a day is typically worth, and of the step for hours."""
SEEN_AFTER_FALL, SEEN_IF_SAMPLED = 0.8, 0.45
"""Engagements that a sample missed pay too well in the proof, unless days are dearer."""
RECENT = 48
"""Each employee looks again at so many of the engagements that they chose last."""


class PriceTrack:
    """Some prices. Those that keep moving one way are pushed further; those that swing are not."""

    def __init__(self, prices: Floats) -> None:
        self.now, self.average = prices, prices.copy()
        self._before, self._drift = prices.copy(), np.zeros_like(prices)

    def accelerate(self, rows: slice = slice(None)) -> None:
        """Once a round."""
        now, drift = self.now[rows], self._drift[rows]
        _move_towards(drift, now - self._before[rows], 1 - MEMORY)
        self._before[rows] = now
        now += MOMENTUM * drift
        np.maximum(now, 0, out=now)

    def add_to_average(self, prices: Floats, weight: float, rows: slice = slice(None)) -> None:
        _move_towards(self.average[rows], prices, weight)


def _move_towards(values: Floats, target: Floats, share: float) -> None:
    """In place, since making arrays of this size anew would take most of the driver's time."""
    values -= target
    values *= 1 - share
    values += target


class PriceState:
    """Employees are kept group after group."""

    def __init__(
        self, costs: Costs, relaxation: Relaxation, effort: Effort, lent: LentPrices | None = None
    ) -> None:
        groups, excess = effort.groups, effort.prices_excess
        instance, needs = costs.instance, len(relaxation.needs)
        employees, calendar = len(instance.employees), instance.calendar
        self._seen = SEEN_IF_SAMPLED if effort.is_sampled(instance) else SEEN_AFTER_FALL
        self._rng = np.random.default_rng(0)
        self.employees = self._rng.permutation(employees)
        self._edges = np.arange(groups + 1) * employees // groups
        hourly = np.repeat(costs.coverage + costs.familiarity, np.diff(relaxation.first_need))
        typical = float(np.median(hourly)) if needs else 0
        self._day_worth = typical * relaxation.longest_day / 2 + costs.continuity

        # The limits on needs: all those on hours, and then any on the excess.
        hundredths = instance.needs.hundredths[relaxation.need_index]
        self.capacities, self._needs = hundredths, needs
        falls = hourly.astype(float)
        if excess:
            most = excess_limits(hundredths, relaxation.longest_day)
            self.capacities = np.append(hundredths, most)
            falls = np.append(hourly, EXCESS_STEP * hourly * most / hundredths)
        self._falls, self._fall = falls.astype(np.float32), 0.0
        self._keys, self._need_index = instance.needs.keys, relaxation.need_index
        first_needs = np.zeros(len(falls), np.float32)
        first_days = np.full((employees, calendar.days), FIRST_DAY_PRICE, np.float32)
        if lent:
            self._borrow(lent, first_needs, first_days)
        self.needs = PriceTrack(first_needs * self._falls)
        self.days = PriceTrack(first_days[self.employees] * np.float32(self._day_worth))
        self.current = self._split(self.needs.now.copy())
        self.average = self._split(self.needs.average)
        self._round_done = 0.0
        self._recent = np.full((employees, RECENT), NONE, np.int16)
        self._picks = Picks(effort, employees, calendar.weeks)

    def to_lend(self) -> LentPrices:
        relative = self.needs.average / np.maximum(self._falls, 1)
        needs = np.array([row for row in self._split(relative) if len(row) == self._needs])
        needs = needs[:, np.argsort(self._need_index)]
        days = self.days.average[np.argsort(self.employees)] / max(self._day_worth, 1)
        return LentPrices(self._keys, needs, days)

    def _borrow(self, lent: LentPrices, needs: Floats, days: Floats) -> None:
        """Needs and employees that the lender lacks keep their first prices."""
        match = find(lent.keys, self._keys[self._need_index])
        for own, theirs in zip(self._split(needs), lent.needs, strict=False):
            own[match != NONE] = theirs[match[match != NONE]]
        days[: len(lent.days)] = lent.days[: len(days)]

    def rows(self, group: int) -> slice:
        return slice(self._edges[group], self._edges[group + 1])

    def auction_piece(self, group: int, step: float, sample: int) -> AuctionPiece:
        rows, seed = self.rows(group), int(self._rng.integers(2**62))
        arrays = self.employees[rows], self.days.now[rows], self._recent[rows]
        day_step = DAY_STEP * step * self._day_worth
        return AuctionPiece(group, *arrays, step, day_step, sample, seed)

    def proof_piece(self, group: int) -> ProofPiece:
        rows = self.rows(group)
        return ProofPiece(group, self.employees[rows], self.days.average[rows])

    def take(
        self, piece: AuctionPiece, result: AuctionResult, weight: float, progress: float
    ) -> None:
        rows, bids = self.rows(piece.group), result.bids
        self.days.now[rows], self._recent[rows] = result.day_prices, result.recent
        self.days.accelerate(rows)
        # Chains chose at prices between those before the fall and those after it.
        seen = np.maximum(result.day_prices - piece.day_step * self._seen, 0)
        self.days.add_to_average(seen, weight, rows)
        self._picks.keep(piece.group, result.picks, progress)
        hours, excess = self._split(self.needs.now)
        np.add.at(hours, bids["need"], bids["hours"])
        if len(excess):
            np.add.at(excess, bids["need"], EXCESS_STEP * bids["excess"])
        share = len(piece.employees) / len(self.employees)
        self._fall += piece.need_step * share
        self._round_done += share

    def update(self, weight: float) -> None:
        """Make `current` show all that was taken."""
        needs = self.needs
        needs.now -= self._fall * self._falls
        np.maximum(needs.now, 0, out=needs.now)
        needs.add_to_average(needs.now, weight)
        if self._round_done > 0.999:
            self._round_done -= 1
            needs.accelerate()
        self._fall, self.current = 0.0, self._split(needs.now.copy())

    def _split(self, prices: Floats) -> NeedPrices:
        return NeedPrices(prices[: self._needs], prices[self._needs :])

    def picks(self) -> NDArray[np.int16]:
        """Employees by weeks by SLOTS: what their chains booked in the later rounds."""
        return self._picks.slots(np.split(self.employees, self._edges[1:-1]))
