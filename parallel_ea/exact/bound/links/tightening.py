"""The course of the second stage. It hands out pieces and takes their results, and solves none.

An *epoch* is one piece of rounds that move the prices, and then the best crew of every cell at
their average. Only an epoch whose crews are all back is a bound.
"""

import math
from collections import deque
from itertools import pairwise

import numpy as np

from parallel_ea.compiled.records import records
from parallel_ea.exact.bound.links.effort import LinkEffort
from parallel_ea.exact.bound.links.linking import linked
from parallel_ea.exact.bound.links.pieces import (
    LINK,
    NOW,
    POOL,
    CrewPrices,
    CrewsPiece,
    Linking,
    LinkPiece,
    LinkResult,
    Multipliers,
    Pool,
    RoundsPiece,
    RoundsResult,
)
from parallel_ea.exact.bound.links.stored import StoredPrices
from parallel_ea.exact.bound.relaxed_firm import RelaxedFirm
from parallel_ea.exact.prices import Bound
from parallel_ea.model.arrays import NONE, Floats

ROUNDS, FIRST_ROUNDS, MORE_ROUNDS = 60, 40, 6
"""The first epoch finds who wants a link. The next are short, since their pools are still poor."""
FIRST_STEP = 0.02
"""As a share of what an hour, or half a day, is typically worth."""
MOST_SLOWING = 1.4
SLOWER_FROM = 3.0
"""After so many half-lives, steps shrink only slowly, so that prices never freeze."""
NEAR, TOLERANCE = 0.25, 1e-4
"""Of what half a day is worth."""
SHORTEST_PIECE, FIRST_CREWS_SECONDS = 0.02, 1e-4
"""The second is for each cell, until an epoch has been timed."""


class Tightening:
    def __init__(self, firm: RelaxedFirm, start: Bound, effort: LinkEffort) -> None:
        assert start._multipliers
        self._firm, self._relaxation, self._effort = firm, firm.arrays, effort
        costs, relaxation, half_day = firm.costs, firm.arrays, firm.half_day_worth
        self._half_day = half_day + costs.continuity + costs.team_size / 5
        # Where chains are costly to start, prices take longer to settle.
        slowing = self._half_day / half_day if half_day else 1
        self._half_life = effort.half_life * min(slowing, MOST_SLOWING)
        cells, counts = len(relaxation.cells), int(np.diff(relaxation.first_day).max()) + 1
        no_links = np.zeros((0, counts)), np.zeros(0), np.zeros((0, counts))
        self._multipliers = Multipliers(*map(_track, (*start._multipliers, *no_links)))
        self._linking = Linking(records(LINK, 0), np.full((cells, effort.places), NONE, np.int32))
        self._pool = Pool(
            days=np.zeros((cells, effort.places, POOL), np.uint8),
            hours=np.zeros((len(relaxation.needs), POOL), np.float32),
            worth=np.zeros((cells, POOL), np.float32),
            used=np.zeros((cells, POOL), np.int32),
        )
        self.epochs = self._rounds = 0
        self._prices: CrewPrices | None = None
        self._waiting = deque[LinkPiece]([self._rounds_piece()])
        self._values: list[float] = []  # of the epoch's pieces that are back
        self._pieces, self._crew_seconds = 1, FIRST_CREWS_SECONDS * cells

    @property
    def is_between_epochs(self) -> bool:
        return bool(self._waiting) and isinstance(self._waiting[0], RoundsPiece)

    @property
    def prices(self) -> StoredPrices:
        now = Multipliers(*(track[NOW] for track in self._multipliers))
        links, members = self._linking
        employees = np.append(links["employee"].astype(np.int32), np.int32(NONE))[members]
        order = members[members != NONE]
        by_link = now.full_cell_multipliers()[order], now.week_multipliers[order]
        return StoredPrices(np.array(self.epochs), now.hours, now.days, employees, *by_link)

    def go_on_from(self, prices: StoredPrices) -> None:
        """Before the first piece. The pool is not stored, and fills again in a few epochs."""
        cell, place = np.nonzero(prices.linked != NONE)
        linking, members = self._linking, self._linking.members
        if (more := prices.linked.shape[1] - members.shape[1]) > 0:
            linking = linking._replace(members=np.pad(members, [(0, 0), (0, more)], "edge"))
            days = np.pad(self._pool.days, [(0, 0), (0, more), (0, 0)])
            self._pool = self._pool._replace(days=days)
        self._linking, order = linked(self._relaxation, linking, prices.linked[cell, place], cell)
        by_link = (
            prices.cell_multipliers[order],
            np.zeros(len(order)),
            prices.week_multipliers[order],
        )
        self._multipliers = Multipliers(*map(_track, (prices.hours, prices.days, *by_link)))
        self.epochs, self._rounds = int(prices.epochs), 2
        self._waiting[0] = self._rounds_piece()

    def next_piece(self) -> tuple[LinkPiece, CrewPrices | None] | None:
        """None while others have to come back first."""
        return (self._waiting.popleft(), self._prices) if self._waiting else None

    def take(self, piece: LinkPiece, result: LinkResult, seconds: float) -> float | None:
        """The epoch's bound in points of score, if this was its last piece."""
        self._values.append(result.value)
        if isinstance(result, RoundsResult):
            self._multipliers, self._pool.used[:], self._prices, _ = result
            self._linking = Linking(self._prices.links, self._prices.members)
            self._waiting += self._crew_pieces()
            self._pieces, self._crew_seconds = 1 + len(self._waiting), 0.0
        else:
            assert isinstance(piece, CrewsPiece)
            self._crew_seconds += seconds
            for ours, theirs in zip(self._pool_of(piece.cells), result.pool, strict=True):
                ours[:] = theirs
        if len(self._values) < self._pieces:
            return None
        value = self._firm.in_points(math.fsum(self._values))
        self.epochs, self._values, self._prices = self.epochs + 1, [], None
        self._rounds = min(ROUNDS, self._rounds + MORE_ROUNDS)
        self._waiting.append(self._rounds_piece())
        return value

    def _rounds_piece(self) -> RoundsPiece:
        first = self.epochs * (ROUNDS + 1) + 1
        rounds = self._rounds or FIRST_ROUNDS
        day_step = self._half_day * step_at(self.epochs / self._half_life)
        hour_step = day_step * 2 / self._relaxation.longest_day
        state = self._multipliers, self._linking, self._pool
        return RoundsPiece(*state, range(first, first + rounds), hour_step, day_step)

    def _crew_pieces(self) -> list[CrewsPiece]:
        """Several for each worker, since nobody knows which cells will be hard."""
        if not len(self._linking.members):  # as when a replan has no work left
            return []
        effort, number = self._effort, (self.epochs + 1) * (ROUNDS + 1)
        count = max(1, min(6 * effort.workers, int(self._crew_seconds / SHORTEST_PIECE)))
        load = np.cumsum(np.count_nonzero(self._linking.members != NONE, axis=1) ** 3)
        edges = np.unique([0, *np.searchsorted(load, np.arange(1, count) * load[-1] / count)])
        limits = effort.most_nodes, int(TOLERANCE * self._half_day), int(NEAR * self._half_day)
        return [
            CrewsPiece(range(*cells), self._pool_of(range(*cells)), number, *limits)
            for cells in pairwise([*edges.tolist(), len(load)])
        ]

    def _pool_of(self, cells: range) -> Pool:
        pool, rows = self._pool, slice(cells.start, cells.stop)
        needs = self._relaxation.cells[rows]
        hours = pool.hours[needs["first_need"][0] : needs["end_need"][-1]]
        return Pool(pool.days[rows], hours, pool.worth[rows], pool.used[rows])


def step_at(half_lives: float) -> float:
    return FIRST_STEP / (1 + half_lives * min(half_lives, SLOWER_FROM))


def _track(prices: Floats) -> Floats:
    track = np.zeros((3, *prices.shape), np.float32)
    track[NOW] = prices
    return track
