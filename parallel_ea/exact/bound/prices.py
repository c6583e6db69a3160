"""All prices of a firm as the auction moves them, and their recent averages."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from parallel_ea.exact.bound.effort import Effort
from parallel_ea.exact.bound.picks import Picks
from parallel_ea.exact.bound.pieces import (
    ROLE_STEP,
    AuctionPiece,
    AuctionResult,
    NeedPrices,
    ProofPiece,
)
from parallel_ea.exact.bound.relaxed_firm import RelaxedFirm, with_windows, worth_of_limits
from parallel_ea.exact.prices import OF_DRAWN, OF_EXCESS, OF_ROLES, OF_WINDOWS, LentPrices
from parallel_ea.model.arrays import NONE, Floats, Ints, find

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

    def __init__(self, firm: RelaxedFirm, effort: Effort, lent: LentPrices | None = None) -> None:
        groups, arrays, instance = effort.groups, firm.arrays, firm.costs.instance
        employees, calendar = len(instance.employees), instance.calendar
        self._seen = SEEN_IF_SAMPLED if effort.is_sampled(instance) else SEEN_AFTER_FALL
        self._rng, self._firm = np.random.default_rng(0), firm
        self.employees = self._rng.permutation(employees)
        self._edges = np.arange(groups + 1) * employees // groups
        self._day_worth = firm.half_day_worth + firm.costs.continuity

        # The prices that employees share: one for each limit, and then any on the excess.
        needs, self._limits = len(arrays.needs), len(arrays.limits)
        falls = (
            firm.hourly_worth[firm.first_needs].astype(float) if needs else np.zeros(self._limits)
        )
        # No price need be above what an hour can earn, but stale ones would overshoot that.
        self._highest = falls.astype(np.float32)
        falls[arrays.roles["limit"]] *= ROLE_STEP
        self._excess_limits = arrays.needs["most_excess"]
        if effort.prices_excess:
            share = self._excess_limits / arrays.limits[:needs]
            falls = np.append(falls, EXCESS_STEP * falls[:needs] * share)
        self._falls, self._fall = falls.astype(np.float32), 0.0
        first_shared = np.zeros(len(falls), np.float32)
        first_days = np.full((employees, calendar.days), FIRST_DAY_PRICE, np.float32)
        if lent:
            self._borrow(lent, first_shared, first_days)
        self.shared = PriceTrack(first_shared * self._falls)
        self.days = PriceTrack(first_days[self.employees] * np.float32(self._day_worth))
        self.current = self._as_seen(self.shared.now)
        self._round_done = 0.0
        self._recent = np.full((employees, RECENT), NONE, np.int16)
        self._picks = Picks(effort, employees, calendar.weeks)

    @cached_property
    def final(self) -> NeedPrices:
        """Those of the proof, once the rounds are over."""
        return self._as_seen(self.shared.average)

    def final_worth(self) -> float:
        """Of all shared limits."""
        arrays, (hours, excess) = self._firm.arrays, self.final
        of_excess = np.floor(excess).astype(float) @ self._excess_limits[: len(excess)]
        return worth_of_limits(arrays.limits, arrays.window, hours) + float(of_excess)

    def to_lend(self) -> LentPrices:
        (kind, need), keys = self._places(), self._firm.costs.instance.needs.keys
        needs = np.zeros((kind.max(initial=0) + 1, len(keys)), np.float32)
        np.maximum.at(
            needs, (kind, need), (self.shared.average / np.maximum(self._falls, 1))[: len(kind)]
        )
        days = self.days.average[np.argsort(self.employees)] / max(self._day_worth, 1)
        return LentPrices(keys, needs, days)

    def _borrow(self, lent: LentPrices, shared: Floats, days: Floats) -> None:
        """Limits and employees that the lender lacks keep their first prices."""
        kind, need = self._places()
        match = find(lent.keys, self._firm.costs.instance.needs.keys[need])
        is_lent = (match != NONE) & (kind < len(lent.needs))
        shared[: len(kind)][is_lent] = lent.needs[kind[is_lent], match[is_lent]]
        days[: len(lent.days)] = lent.days[: len(days)]

    def _places(self) -> tuple[Ints, Ints]:
        """For each shared price, its row in `LentPrices.needs` and its need in the instance."""
        arrays, needs = self._firm.arrays, len(self._firm.arrays.needs)
        kind = np.full(self._limits, OF_WINDOWS)
        kind[:needs], kind[arrays.roles["limit"]] = 0, OF_ROLES
        kind[: len(arrays.window)] = np.where(arrays.window == NONE, 0, OF_DRAWN)
        need = arrays.need_index[self._firm.first_needs] if needs else kind[:0]
        kind, need = np.append(kind, kind[:needs] + OF_EXCESS), np.append(need, need[:needs])
        size = len(self._falls) if needs else 0
        return kind[:size], need[:size]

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
        np.add.at(self.shared.now, bids["limit"], bids["hours"])
        if len(excess := self.shared.now[self._limits :]):
            bids = bids[bids["excess"] > 0]
            np.add.at(excess, bids["limit"], EXCESS_STEP * bids["excess"])
        share = len(piece.employees) / len(self.employees)
        self._fall += piece.need_step * share
        self._round_done += share

    def update(self, weight: float) -> None:
        """Make `current` show all that was taken."""
        shared = self.shared
        shared.now -= self._fall * self._falls
        np.maximum(shared.now, 0, out=shared.now)
        np.minimum(shared.now[: self._limits], self._highest, out=shared.now[: self._limits])
        shared.add_to_average(shared.now, weight)
        if self._round_done > 0.999:
            self._round_done -= 1
            shared.accelerate()
        self._fall, self.current = 0.0, self._as_seen(shared.now)

    def _as_seen(self, prices: Floats) -> NeedPrices:
        prices = with_windows(self._firm.arrays.window, prices)
        return NeedPrices(prices[: self._limits], prices[self._limits :])

    def picks(self) -> NDArray[np.int16]:
        """Employees by weeks by SLOTS: what their chains booked in the later rounds."""
        return self._picks.slots(np.split(self.employees, self._edges[1:-1]))
