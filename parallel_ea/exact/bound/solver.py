"""Works out pieces of the bound. A worker builds one solver and keeps it."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from parallel_ea.compiled.coupling import Coupling
from parallel_ea.compiled.lanes import LANES
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import read_only, records
from parallel_ea.exact.bound.auction import AUCTION, Bidding, bid
from parallel_ea.exact.bound.chain import new_chain
from parallel_ea.exact.bound.pairs import Pricing
from parallel_ea.exact.bound.pieces import (
    BID,
    PICKS,
    AuctionPiece,
    AuctionResult,
    NeedPrices,
    Piece,
    PieceResult,
    ProofPiece,
    ProofResult,
)
from parallel_ea.exact.bound.proof import Proving, prove
from parallel_ea.exact.bound.relaxation import Prices, Relaxation
from parallel_ea.exact.bound.screen import new_screen
from parallel_ea.model.arrays import NONE, Bools, Ints

MOST_BIDS = 32
"""For each employee and week. More are dropped, which can only slow the prices down."""
SCREENED_PER_CHAIN = 32
"""So many pairs are screened in the time that one chain is solved in."""
STILL_PASSING = 0.3
"""At averaged prices, of as many as pass the screen in a round."""


def bound_arrays(
    problem: Problem, relaxation: Relaxation, coupling: Coupling
) -> tuple[Problem, Relaxation, Coupling]:
    """As the kernels take them."""
    coupling = coupling._replace(change_cost=relaxation.change_cost)
    return read_only(problem), read_only(relaxation), read_only(coupling)


def in_blocks(is_hourly: Bools) -> tuple[Ints, list[tuple[int, int]]]:
    """An order of employees, and stretches of it that the screen can take at once."""
    edges = 0, int(np.count_nonzero(~is_hourly)), len(is_hourly)
    blocks = [
        (first, min(first + LANES, end))
        for start, end in pairwise(edges)
        for first in range(start, end, LANES)
    ]
    return np.argsort(is_hourly, kind="stable"), blocks


class PieceSolver:
    def __init__(self, problem: Problem, relaxation: Relaxation, coupling: Coupling) -> None:
        self._firm, self._hourly = bound_arrays(problem, relaxation, coupling), coupling.hourly
        self._chain, self._screen = new_chain(relaxation), new_screen(problem, relaxation)
        self._weeks = len(relaxation.first_day) - 1
        self._all = np.arange(len(problem.engagements), dtype=np.int16)
        # Neighbours in the tables may be alike, so samples are stretches of a shuffled list.
        self._shuffled = np.tile(np.random.default_rng(0).permutation(self._all), 2)

    def solve(
        self, piece: Piece, prices: NeedPrices, keep_going: Callable[[], bool]
    ) -> PieceResult | None:
        """None if it was told to stop, so that a part of a proof is never taken for the whole."""
        own = Prices(prices.hours.copy(), prices.excess.copy(), piece.day_prices)
        if isinstance(piece, AuctionPiece):  # too short to be worth stopping
            return self._bid(piece, own)
        return self._prove(piece, own, keep_going)

    def _bid(self, piece: AuctionPiece, prices: Prices) -> AuctionResult:
        rng = np.random.default_rng(piece.seed)
        order = rng.permutation(len(piece.employees))
        by_kind, blocks = in_blocks(self._hourly[piece.employees[order]] ^ bool(piece.seed & 1))
        order = order[by_kind]
        steps = {"need_step": piece.need_step, "day_step": piece.day_step}
        bidding = Bidding(
            records(AUCTION, 1, random=rng.integers(2**62), **steps)[0],
            piece.employees[order],
            piece.recent[order],
            np.full((len(order), self._weeks, PICKS), NONE, np.int16),
            np.empty(len(order) * self._weeks * MOST_BIDS, BID),
            np.zeros(self._weeks, np.int64),
        )
        prices = prices._replace(days=prices.days[order])
        for block in blocks:
            sample = self._shuffled[rng.integers(len(self._all)) :][: piece.sample]
            bid(Pricing(*self._firm, prices, self._chain), self._screen, bidding, sample, *block)
        auction, back = bidding.auction, np.argsort(order)
        return AuctionResult(
            prices.days[back],
            bidding.recent[back],
            bidding.picks[back],
            bidding.bids[: auction["bids"]].copy(),
            self._proof_ratio(piece, int(auction["chains"]), int(auction["passed"])),
        )

    def _proof_ratio(self, piece: AuctionPiece, chains: int, passed: int) -> float:
        """Work is counted in chains."""
        screened = len(piece.employees) * piece.sample / SCREENED_PER_CHAIN
        whole = (screened + STILL_PASSING * passed) * len(self._all) / piece.sample
        return (whole + chains) / (screened + chains)

    def _prove(
        self, piece: ProofPiece, prices: Prices, keep_going: Callable[[], bool]
    ) -> ProofResult | None:
        order, blocks = in_blocks(self._hourly[piece.employees])
        prices = prices._replace(days=prices.days[order])
        surplus = np.zeros((prices.days.shape[1], 2), np.float32)
        proving = Proving(piece.employees[order], prices.days.copy(), surplus)
        pricing, value = Pricing(*self._firm, prices, self._chain), 0.0
        for block in blocks:
            if not keep_going():
                return None
            value += prove(pricing, self._screen, proving, self._all, *block)
        return ProofResult(value, proving.best_days[np.argsort(order)])
