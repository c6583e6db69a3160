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
from parallel_ea.exact.bound.relaxation import Relaxation
from parallel_ea.exact.bound.rounding import in_points
from parallel_ea.exact.prices import Bound, LentPrices
from parallel_ea.model.candidates import Candidates
from parallel_ea.model.costs import Costs

AVERAGED = 0.08
"""Prices swing around their best values, so about this share of the last rounds is averaged."""
UPDATES_A_ROUND = 8
WARM_WORTH, WARM_FROM = 3, 0.2
"""From lent prices, steps are those of so many times the rounds, from this far into them."""
EXPLORATION_SCALE = 2.0
"""Divided by the rounds: the share of its draws in which the search looks beyond candidates."""


class Descent:
    def __init__(
        self, costs: Costs, relaxation: Relaxation, effort: Effort, lent: LentPrices | None = None
    ) -> None:
        self._costs, self._relaxation, self._effort = costs, relaxation, effort
        self._prices = PriceState(costs, relaxation, effort, lent)
        self._is_warm = bool(lent and lent.cover(costs.instance.needs.keys))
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
            return None if group is None else (prices.proof_piece(group), prices.average)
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
        costs, prices, value = self._costs, self._prices, None
        days = prices.days.average.copy()
        if self.is_proven:
            total = math.fsum(proof.value for proof in self._proofs.values())
            total += float((np.floor(prices.needs.average) * prices.capacities).sum())
            value = in_points(costs, self._relaxation, total)
            for group, proof in self._proofs.items():
                days[prices.rows(group)] = proof.day_prices
        need_prices = np.empty(len(self._relaxation.needs))
        need_prices[self._relaxation.need_index] = np.floor(prices.average.hours)
        day_prices = np.floor(days[np.argsort(prices.employees)].astype(float)) / costs.scale
        need_prices *= 100 / costs.scale
        found = value, int(self.rounds), seconds, need_prices, day_prices, self.candidates()
        return Bound(*found, _to_lend=prices.to_lend())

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
