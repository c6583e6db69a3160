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
from parallel_ea.exact.prices import Bound
from parallel_ea.model.candidates import Candidates
from parallel_ea.model.costs import Costs
from parallel_ea.model.rates import spared_overtime

AVERAGED = 0.08
"""Prices swing around their best values, so about this share of the last rounds is averaged."""
UPDATES_A_ROUND = 8
EXPLORATION_SCALE = 2.0
"""Divided by the rounds: the share of its draws in which the search looks beyond candidates."""


class Descent:
    def __init__(self, costs: Costs, relaxation: Relaxation, effort: Effort) -> None:
        self._costs, self._relaxation, self._effort = costs, relaxation, effort
        self._prices = PriceState(costs, relaxation, effort)
        self._rng = np.random.default_rng(1)
        self._waiting: deque[int] = deque()  # the groups that this round has yet to hand out
        self._out: dict[int, AuctionResult | None] = {}  # by the piece's seed, in order
        self._pieces: dict[int, AuctionPiece] = {}
        self._taken = self._since_update = 0
        self._seconds = 0.0  # of all workers together
        self._proof_seconds = 0.0  # expected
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
        """What the rest of the proof is expected to take, for all workers together."""
        return self._proof_seconds * (1 - len(self._proofs) / self._effort.groups)

    def next_piece(self) -> tuple[Piece, NeedPrices] | None:
        """None while others have to come back first."""
        effort, prices = self._effort, self._prices
        if self.is_proving:
            group = self._unproven.popleft() if self._unproven else None
            return None if group is None else (prices.proof_piece(group), prices.average)
        # With more under way, too many would choose at the same stale prices.
        if len(self._out) >= max(1, effort.groups // 2):
            return None
        if not self._waiting:
            self._waiting += self._rng.permutation(effort.groups).tolist()
        step = step_at(self.progress, self.expected_rounds)
        piece = prices.auction_piece(self._waiting.popleft(), step, effort.sample)
        self._out[piece.seed], self._pieces[piece.seed] = None, piece
        return piece, prices.current

    def take(self, piece: Piece, result: PieceResult, seconds: float) -> None:
        if isinstance(result, ProofResult):
            self._proofs[piece.group] = result
        elif isinstance(piece, AuctionPiece) and not self.is_proving:
            self._seconds += seconds
            whole = seconds * result.proof_ratio * self._effort.groups
            self._proof_seconds += (whole - self._proof_seconds) / min(self._taken + 1, 8)
            self._out[piece.seed] = result
            self._merge()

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
            value = total / costs.scale + _allowance(costs)
            value += abs(value) * 1e-12
            for group, proof in self._proofs.items():
                days[prices.rows(group)] = proof.day_prices
        need_prices = np.empty(len(self._relaxation.needs))
        need_prices[self._relaxation.need_index] = np.floor(prices.average.hours)
        day_prices = np.floor(days[np.argsort(prices.employees)].astype(float)) / costs.scale
        need_prices *= 100 / costs.scale
        return Bound(value, int(self.rounds), seconds, need_prices, day_prices, self.candidates())

    def _merge(self) -> None:
        """To repeat exactly, a whole wave of pieces is merged at once and in order."""
        effort, wave = self._effort, max(1, self._effort.groups // 2)
        back = {seed: result for seed, result in self._out.items() if result}
        if effort.seconds is None and len(back) < wave:
            return
        weight = min(0.5, 1 / (AVERAGED * self.expected_rounds))
        for seed, result in back.items():
            del self._out[seed]
            self._prices.take(self._pieces.pop(seed), result, weight, self.progress)
        self._taken += len(back)
        self._since_update += len(back)
        progress = self.rounds / effort.most_rounds
        if effort.seconds is not None:
            for_bidding = max(
                effort.seconds - self._proof_seconds, effort.bidding_share * effort.seconds
            )
            progress = max(progress, self._seconds / for_bidding)
        self.progress = max(self.progress, min(1.0, progress))
        if self._since_update * UPDATES_A_ROUND >= effort.groups or self.is_proving:
            self._prices.update(weight * self._since_update / effort.groups)
            self._since_update = 0

    @property
    def expected_rounds(self) -> float:
        return self.rounds / self.progress if self.rounds >= 1 else self._effort.expected_rounds


def step_at(progress: float, rounds: float) -> float:
    """As a share of what an hour can earn. With few rounds, steps must stay large to get there."""
    first = min(0.3, 1.2 / math.sqrt(rounds))
    last = min(first, max(1e-4, 0.014 * (20 / rounds) ** 1.7))
    return first * (last / first) ** progress


def _allowance(costs: Costs) -> float:
    """What a true score can have over one in whole units and whole hundredths."""
    present = (~costs.instance.absent).sum(axis=1)
    return costs.rounding + float(spared_overtime(costs.instance) @ present)
