"""One bound from start to end, as pieces that anyone may work out, in any order.

First the auction moves the prices, round after round. Then each group of employees is proven at
the same averaged prices. Only a complete set of those proofs is a bound.
"""

import math
from collections import deque

import numpy as np

from parallel_ea.exact.bound.effort import Effort
from parallel_ea.exact.bound.pieces import (
    AuctionPiece,
    AuctionResult,
    NeedPrices,
    Piece,
    PieceResult,
    ProofResult,
)
from parallel_ea.exact.bound.prices import PriceState
from parallel_ea.exact.bound.relaxed_firm import RelaxedFirm
from parallel_ea.exact.prices import Bound, LentPrices
from parallel_ea.model.arrays import NONE, Floats
from parallel_ea.model.candidates import Candidates

AVERAGED = 0.08
"""Prices swing around their best values, so about this share of the last rounds is averaged."""
UPDATES_A_ROUND = 8
WARM_WORTH, WARM_FROM = 3, 0.2
"""From lent prices, steps are those of so many times the rounds, from this far into them."""
EXPLORATION_SCALE = 2.0
"""Divided by the rounds: the share of its draws in which the search looks beyond candidates."""


class Descent:
    def __init__(self, firm: RelaxedFirm, effort: Effort, lent: LentPrices | None = None) -> None:
        self._firm, self._effort, self._prices = firm, effort, PriceState(firm, effort, lent)
        self._is_warm = bool(lent and lent.cover(firm.costs.instance.needs.keys))
        self._waiting = deque(range(effort.groups))  # those without a piece under way
        self._out: dict[int, AuctionPiece] = {}  # by group, oldest first
        self._back: dict[int, AuctionResult] = {}  # by group, until it is merged
        self._made: deque[tuple[AuctionPiece, NeedPrices]] = deque()  # but not yet handed out
        self._taken = self._since_update = 0
        self._seconds = 0.0  # of wall time
        self._proof_seconds = 0.0  # expected, of all workers together
        self.progress = 0.0
        self._unproven = deque(range(effort.groups))
        self._proofs: dict[int, ProofResult] = {}

    @property
    def rounds(self) -> float:
        return self._taken / self._effort.groups

    @property
    def is_proving(self) -> bool:
        return self.progress >= 1

    @property
    def is_proven(self) -> bool:
        return len(self._proofs) == self._effort.groups

    @property
    def proof_seconds(self) -> float:
        """The wall time that the rest of the proof is expected to take."""
        groups, workers = self._effort.groups, self._effort.workers
        return self._proof_seconds * (1 - len(self._proofs) / groups) / min(workers, groups)

    def next_piece(self) -> tuple[Piece, NeedPrices] | None:
        """None while others have to come back first."""
        effort, prices = self._effort, self._prices
        if self.is_proving:
            group = self._unproven.popleft() if self._unproven else None
            return None if group is None else (prices.proof_piece(group), prices.final)
        if not self._made and len(self._out) < effort.at_once:
            self._make_piece()
        return self._made.popleft() if self._made else None

    def take(self, piece: Piece, result: PieceResult, seconds: float, wall: float) -> None:
        """The piece took `seconds`. Of those, `wall` were not counted for any other piece."""
        if isinstance(result, ProofResult):
            self._proofs[piece.group] = result
        elif not self.is_proving:
            self._seconds += wall
            whole = seconds * result.proof_ratio * self._effort.groups
            self._proof_seconds += (whole - self._proof_seconds) / min(self._taken + 1, 8)
            self._back[piece.group] = result
            if self._effort.seconds is None:
                self._merge_in_order()
            else:
                self._merge(piece.group)

    def stop_bidding(self) -> None:
        """The proof begins, and what the auction's pieces still bring is dropped."""
        self.progress = 1.0

    def candidates(self) -> Candidates | None:
        if self.rounds < 1:
            return None
        return Candidates(self._prices.picks(), min(0.25, EXPLORATION_SCALE / self.rounds))

    def bound(self, seconds: float) -> Bound:
        firm, prices, value = self._firm, self._prices, None
        days = prices.days.average.copy()
        if self.is_proven:
            total = math.fsum(proof.value for proof in self._proofs.values())
            value = firm.in_points(total + prices.final_worth())
            for group, proof in self._proofs.items():
                days[prices.rows(group)] = proof.day_prices
        days = np.floor(days[np.argsort(prices.employees)])
        day_prices = days.astype(float) * ~firm.practice.instance.hourly[:, None] / firm.costs.scale
        found = value, int(self.rounds), seconds, self._need_prices(), day_prices, self.candidates()
        limits = np.floor(prices.shared.average[: len(firm.arrays.limits)])
        return Bound(*found, _to_lend=prices.to_lend(), _multipliers=(limits, days))

    def _need_prices(self) -> Floats:
        """Each with that of its role. A need that has no hours left has none."""
        firm, hours = self._firm, np.floor(self._prices.final.hours).astype(float)
        hours[: len(firm.role_limits)] += np.where(
            firm.role_limits == NONE, 0, hours[firm.role_limits]
        )
        prices = np.full(len(firm.costs.instance.needs), np.nan)
        np.fmin.at(prices, firm.arrays.need_index, hours[: len(firm.arrays.needs)])
        return np.nan_to_num(prices) * 100 / firm.costs.scale

    def _make_piece(self) -> None:
        effort, group = self._effort, self._waiting[0]
        if self._taken + len(self._out) < effort.most_rounds * effort.groups:
            step = step_at(self.progress, self.expected_rounds, self._is_warm)
            self._out[self._waiting.popleft()] = self._prices.auction_piece(
                group, step, effort.sample
            )
            self._made.append((self._out[group], self._prices.current))

    def _merge_in_order(self) -> None:
        """To repeat exactly, each piece is made just before the same merge, whoever asks when."""
        while self._back and (oldest := next(iter(self._out))) in self._back:
            for _ in range(self._effort.at_once - len(self._out)):
                self._make_piece()
            self._merge(oldest)

    def _merge(self, group: int) -> None:
        effort, weight = self._effort, min(0.5, 1 / (AVERAGED * self.expected_rounds))
        self._prices.take(self._out.pop(group), self._back.pop(group), weight, self.progress)
        self._waiting.append(group)
        self._taken += 1
        self._since_update += 1
        progress = self.rounds / effort.most_rounds
        if effort.seconds is not None:
            for_bidding = effort.seconds - self.proof_seconds
            for_bidding = max(for_bidding, effort.bidding_share * effort.seconds)
            progress = max(progress, self._seconds / for_bidding)
        self.progress = max(self.progress, min(1.0, progress))
        # Where pieces see stale prices anyway, frequent updates would only burden the driver.
        under_way = (
            effort.at_once if effort.seconds is None else min(effort.workers, effort.at_once)
        )
        interval = max(effort.groups / UPDATES_A_ROUND, under_way / 2)
        if self._since_update >= interval or self.is_proving:
            self._prices.update(weight * self._since_update / effort.groups)
            self._since_update = 0

    @property
    def expected_rounds(self) -> float:
        return self.rounds / self.progress if self.rounds >= 1 else self._effort.expected_rounds


def step_at(progress: float, rounds: float, is_warm: bool = False) -> float:
    """As a share of what an hour can earn. With few rounds, steps must stay large to get there."""
    if is_warm:
        rounds *= WARM_WORTH
        progress = WARM_FROM + (1 - WARM_FROM) * progress
    first = min(0.3, 1.2 / math.sqrt(rounds))
    last = min(first, max(1e-4, 0.014 * (20 / rounds) ** 1.7))
    return first * (last / first) ** progress
