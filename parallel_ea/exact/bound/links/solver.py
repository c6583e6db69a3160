"""Works out pieces of the second stage. A worker builds one solver and keeps it."""

from collections.abc import Callable
from copy import deepcopy

import numpy as np

from parallel_ea.compiled.coupling import Coupling
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import read_only
from parallel_ea.exact.bound.links.branching import best_crews, new_tree
from parallel_ea.exact.bound.links.crew import new_crew
from parallel_ea.exact.bound.links.dual import Dual
from parallel_ea.exact.bound.links.linking import with_more_links
from parallel_ea.exact.bound.links.pieces import (
    NOW,
    CrewPrices,
    CrewsPiece,
    CrewsResult,
    LinkPiece,
    LinkResult,
    Multipliers,
    RoundsPiece,
    RoundsResult,
)
from parallel_ea.exact.bound.links.rounds import adam_step
from parallel_ea.exact.bound.relaxation import Relaxation
from parallel_ea.exact.bound.solver import bound_arrays

AVERAGED = 0.5
"""The share of a piece's rounds whose prices are averaged for the proof."""
WANTED = 0.1
"""Whoever takes hours in a cell in this share of the rounds gets a link."""
DAILY_STEP = 0.4
"""Of the step for cell multipliers."""
CELLS_AT_ONCE = 8

KeepGoing = Callable[[], bool]


class LinkSolver:
    def __init__(self, problem: Problem, relaxation: Relaxation, coupling: Coupling) -> None:
        self._firm = bound_arrays(problem, relaxation, coupling)
        self._problem, self._relaxation, _ = self._firm

    def solve(
        self, piece: LinkPiece, prices: CrewPrices | None, keep_going: KeepGoing
    ) -> LinkResult | None:
        """None if it was told to stop."""
        if isinstance(piece, RoundsPiece):
            return self._move_prices(piece, keep_going)
        assert prices
        return self._find_crews(piece, read_only(prices), keep_going)

    def _find_crews(
        self, piece: CrewsPiece, prices: CrewPrices, keep_going: KeepGoing
    ) -> CrewsResult | None:
        places, pool, value = prices.members.shape[1], deepcopy(piece.pool), 0.0
        crew, tree = new_crew(self._relaxation, places), new_tree(piece, places)
        for first in piece.cells[::CELLS_AT_ONCE]:
            if not keep_going():
                return None
            cells = first, min(first + CELLS_AT_ONCE, piece.cells.stop)
            value += best_crews(self._problem, self._relaxation, prices, crew, tree, pool, *cells)
        return CrewsResult(value, pool)

    def _move_prices(self, piece: RoundsPiece, keep_going: KeepGoing) -> RoundsResult | None:
        tracks = deepcopy(piece.multipliers)
        now, pool = Multipliers(*(t[NOW] for t in tracks)), deepcopy(piece.pool)
        dual = Dual(*self._firm, piece.linking)
        day, averaged = piece.day_step, piece.rounds[-int(AVERAGED * len(piece.rounds)) :]
        steps = piece.hour_step, day, day, DAILY_STEP * day, day
        average, lowest = Multipliers(*map(np.zeros_like, now)), (0.0, 0.0, -np.inf, -np.inf, 0.0)
        for number in piece.rounds:
            if not keep_going():
                return None
            gradient = dual.gradient(now, pool, number)
            for track, slope, *limits in zip(tracks, gradient, steps, lowest, strict=True):
                adam_step(track.reshape(len(track), -1), slope.ravel(), *limits)
            if number in averaged:
                for total, prices in zip(average, now, strict=True):
                    total += prices / len(averaged)

        least = max(1, round(WANTED * len(piece.rounds)))
        linking = with_more_links(self._relaxation, piece.linking, dual.wanted, least)
        new = dual.first_prices(average, linking.links[len(piece.linking.links) :])
        for name, prices in new.items():
            track = np.stack([prices, *np.zeros((2, *prices.shape), np.float32)])
            tracks = tracks._replace(**{name: np.hstack([getattr(tracks, name), track])})
            average = average._replace(**{name: np.concatenate([getattr(average, name), prices])})
        value, shared = Dual(*self._firm, linking).without_crews(average)
        return RoundsResult(tracks, pool.used, shared, value)
