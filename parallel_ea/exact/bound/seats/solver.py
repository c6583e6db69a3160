"""Works out pieces of the second stage. A worker builds one solver and keeps it."""

from collections.abc import Callable
from copy import deepcopy

import numpy as np

from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import read_only
from parallel_ea.exact.bound.chain import new_chain
from parallel_ea.exact.bound.patterns import WEEK
from parallel_ea.exact.bound.relaxation import Prices, Relaxation
from parallel_ea.exact.bound.screen import new_screen
from parallel_ea.exact.bound.seats.branching import best_teams, new_tree
from parallel_ea.exact.bound.seats.packing import pack_weeks
from parallel_ea.exact.bound.seats.pieces import (
    NOW,
    POOL,
    Multipliers,
    Pool,
    RoundsPiece,
    RoundsResult,
    Seating,
    SeatPiece,
    SeatResult,
    TeamPrices,
    TeamsPiece,
    TeamsResult,
)
from parallel_ea.exact.bound.seats.pool import choose_teams
from parallel_ea.exact.bound.seats.rounds import adam_step, choose_chains, first_wages
from parallel_ea.exact.bound.seats.seating import owning_seats, seats_by_cell, with_more_seats
from parallel_ea.exact.bound.seats.team import new_team
from parallel_ea.model.arrays import Floats, Ints

AVERAGED = 0.5
"""The share of a piece's rounds whose prices are averaged for the proof."""
WANTED = 0.1
"""Whoever takes hours in a cell in this share of the rounds gets a seat."""
DAILY_STEP = 0.4
"""Of the step for wages."""
CELLS_AT_ONCE = 8

KeepGoing = Callable[[], bool]


class SeatSolver:
    def __init__(self, problem: Problem, relaxation: Relaxation) -> None:
        self._problem, self._relaxation = read_only(problem), read_only(relaxation)

    def solve(
        self, piece: SeatPiece, prices: TeamPrices | None, keep_going: KeepGoing
    ) -> SeatResult | None:
        """None if it was told to stop."""
        if isinstance(piece, RoundsPiece):
            return self._move_prices(piece, keep_going)
        assert prices
        return self._find_teams(piece, read_only(prices), keep_going)

    def _find_teams(
        self, piece: TeamsPiece, prices: TeamPrices, keep_going: KeepGoing
    ) -> TeamsResult | None:
        places, pool, value = prices.members.shape[1], deepcopy(piece.pool), 0.0
        team, tree = new_team(self._relaxation, places), new_tree(piece, places)
        for first in piece.cells[::CELLS_AT_ONCE]:
            if not keep_going():
                return None
            cells = first, min(first + CELLS_AT_ONCE, piece.cells.stop)
            value += best_teams(self._problem, self._relaxation, prices, team, tree, pool, *cells)
        return TeamsResult(value, pool, int(tree.search["nodes"]))

    def _move_prices(self, piece: RoundsPiece, keep_going: KeepGoing) -> RoundsResult | None:
        tracks = deepcopy(piece.multipliers)
        now, pool = Multipliers(*(t[NOW] for t in tracks)), deepcopy(piece.pool)
        dual = _Dual(self._problem, self._relaxation, piece.seating)
        day, averaged = piece.day_step, piece.rounds[-int(AVERAGED * len(piece.rounds)) :]
        steps = piece.hour_step, day, day, DAILY_STEP * day, day
        average, lowest = Multipliers(*map(np.zeros_like, now)), (0.0, 0.0, -np.inf, -np.inf, 0.0)
        for number in piece.rounds:
            if not keep_going():
                return None
            gradient = dual.gradient(now, pool, number)
            for track, slope, *limits in zip(tracks, gradient, steps, lowest, strict=True):
                adam_step(track.reshape(len(track), -1), slope.ravel(), *limits)
            for total, prices in zip(average, now, strict=True) if number in averaged else ():
                total += prices / len(averaged)

        least = max(1, round(WANTED * len(piece.rounds)))
        seating = with_more_seats(self._relaxation, piece.seating, dual.wanted, least)
        new = dual.first_prices(average, seating.seats[len(piece.seating.seats) :])
        for name, prices in new.items():
            track = np.stack([prices, *np.zeros((2, *prices.shape), np.float32)])
            tracks = tracks._replace(**{name: np.hstack([getattr(tracks, name), track])})
            average = average._replace(**{name: np.concatenate([getattr(average, name), prices])})
        value, shared = _Dual(self._problem, self._relaxation, seating).without_teams(average)
        return RoundsResult(tracks, pool.used, shared, value)


class _Dual:
    """The bound as a function of the prices, for one seating."""

    def __init__(self, problem: Problem, relaxation: Relaxation, seating: Seating) -> None:
        self._firm = problem, read_only(owning_seats(relaxation, seating))
        self._scratch = new_chain(relaxation), new_screen(problem, relaxation)
        self._seating, seats = read_only(deepcopy(seating)), seating.seats
        self._seat_at = seats_by_cell(relaxation, seating)
        self._by_week = np.lexsort((seats["week"], seats["employee"]))
        self._all = (
            np.arange(len(problem.employees)),
            np.arange(len(problem.engagements), dtype="i2"),
        )
        self._best = np.zeros((len(seats) + 1, WEEK + 1), np.int64)
        self._values = np.zeros(POOL + WEEK + 1, np.float32)
        self._hundredths = problem.needs["hundredths"][relaxation.need_index]
        week_length = np.diff(relaxation.first_day)
        week = np.repeat(np.arange(len(week_length)), week_length)
        nth_day = np.arange(len(week)) - relaxation.first_day[week]
        self._is_open = relaxation.availability["open"][:, week] >> nth_day & 1
        self.wanted = np.zeros(self._seat_at.shape, np.uint8)

    def gradient(self, prices: Multipliers, pool: Pool, number: int) -> Multipliers:
        """With teams from the pool."""
        _, shared, gradient = self._chains_and_packings(prices)
        choose_teams(self._firm[1], shared, pool, self._values, gradient, number)
        return gradient

    def without_teams(self, prices: Multipliers) -> tuple[float, TeamPrices]:
        value, shared, _ = self._chains_and_packings(prices)
        value += float(np.floor(prices.hours).astype(float) @ self._hundredths)
        return value + float((np.floor(prices.days).astype(float) * self._is_open).sum()), shared

    def first_prices(self, prices: Multipliers, seats: Ints) -> dict[str, Floats]:
        wages = np.zeros((len(seats), prices.wages.shape[1]), np.float32)
        plain = Prices(prices.hours, prices.hours[:0], prices.days)
        first_wages(*self._firm, plain, self._scratch[0], seats, wages)
        return {"wages": wages, "daily": np.zeros(len(seats), "f4"), "tolls": np.zeros_like(wages)}

    def _chains_and_packings(self, prices: Multipliers) -> tuple[float, TeamPrices, Multipliers]:
        # Both sides of each payment count the same whole number.
        counts = np.arange(prices.wages.shape[1], dtype=np.float32)
        wages = (prices.wages + np.outer(prices.daily, counts)).astype(np.int64)
        tolls = prices.tolls.astype(np.int64)
        limits = self._hundredths.astype(np.float32), self._is_open.astype(np.float32, order="C")
        gradient = Multipliers(*limits, *map(np.zeros_like, prices[2:]))
        own = Prices(prices.hours, prices.hours[:0], prices.days, self._seat_at, wages - tolls)
        value = choose_chains(*self._firm, own, *self._scratch, *self._all, gradient, self.wanted)
        seats, relaxation = self._seating.seats, self._firm[1]
        value += pack_weeks(relaxation, seats, self._by_week, tolls, self._best, gradient.tolls)
        return value, read_only(TeamPrices(*self._seating, prices.hours.copy(), wages)), gradient
