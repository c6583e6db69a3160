"""The bound and its gradient as functions of the prices, for one seating."""

from copy import deepcopy

import numpy as np

from parallel_ea.compiled.coupling import Coupling
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Records, read_only
from parallel_ea.exact.bound.chain import new_chain
from parallel_ea.exact.bound.patterns import WEEK
from parallel_ea.exact.bound.relaxation import Prices, Relaxation
from parallel_ea.exact.bound.relaxed_firm import with_windows, worth_of_limits
from parallel_ea.exact.bound.screen import new_screen
from parallel_ea.exact.bound.seats.packing import pack_weeks
from parallel_ea.exact.bound.seats.pieces import (
    POOL,
    Multipliers,
    Pool,
    Seating,
    TeamPrices,
)
from parallel_ea.exact.bound.seats.pool import choose_teams
from parallel_ea.exact.bound.seats.rounds import choose_chains, first_wages
from parallel_ea.exact.bound.seats.seating import owning_seats, seats_by_cell
from parallel_ea.exact.bound.solver import in_blocks
from parallel_ea.model.arrays import NONE, Floats


class Dual:
    def __init__(
        self, problem: Problem, relaxation: Relaxation, coupling: Coupling, seating: Seating
    ) -> None:
        self._firm = problem, read_only(owning_seats(relaxation, seating)), coupling
        self._scratch = new_chain(relaxation), new_screen(problem, relaxation)
        self._seating, seats = read_only(deepcopy(seating)), seating.seats
        self._seat_at = seats_by_cell(relaxation, seating)
        self._by_week = np.lexsort((seats["week"], seats["employee"]))
        engagements = np.arange(len(problem.engagements), dtype=np.int16)
        self._order, blocks = in_blocks(coupling.hourly)
        self._all = self._order, np.array(blocks, np.int64).reshape(-1, 2), engagements
        self._best = np.zeros((len(seats) + 1, WEEK + 1), np.int64)
        self._values = np.zeros(POOL + WEEK + 1, np.float32)
        week_length = np.diff(relaxation.first_day)
        week = np.repeat(np.arange(len(week_length)), week_length)
        nth_day = np.arange(len(week)) - relaxation.first_day[week]
        self._is_open = relaxation.availability["open"][:, week] >> nth_day & 1
        self.wanted = np.zeros(self._seat_at.shape, np.uint8)

    def gradient(self, prices: Multipliers, pool: Pool, number: int) -> Multipliers:
        """With teams from the pool."""
        _, shared, gradient = self._chains_and_packings(prices)
        choose_teams(self._firm[1], shared, pool, self._values, gradient, number)
        limits, window = self._firm[1].limits, self._firm[1].window
        if len(drawn := np.flatnonzero(window != NONE)):
            taken = limits[drawn] - gradient.hours[drawn]
            gradient.hours[:] -= np.bincount(window[drawn], taken, len(limits))
        return gradient

    def without_teams(self, prices: Multipliers) -> tuple[float, TeamPrices]:
        value, shared, _ = self._chains_and_packings(prices)
        return value + worth_of_limits(
            self._firm[1].limits, self._firm[1].window, shared.hours
        ), shared

    def first_prices(self, prices: Multipliers, seats: Records) -> dict[str, Floats]:
        wages = np.zeros((len(seats), prices.wages.shape[1]), np.float32)
        hours = with_windows(self._firm[1].window, prices.hours)
        plain = Prices(hours, hours[:0], prices.days)
        first_wages(*self._firm[:2], plain, self._scratch[0], seats, wages)
        daily = np.zeros(len(seats), np.float32)
        return {"wages": wages, "daily": daily, "tolls": np.zeros_like(wages)}

    def _chains_and_packings(self, prices: Multipliers) -> tuple[float, TeamPrices, Multipliers]:
        # Both sides of each payment count the same whole number.
        wages = prices.full_wages().astype(np.int64)
        tolls = prices.tolls.astype(np.int64)
        seats, relaxation = self._seating.seats, self._firm[1]
        limits = relaxation.limits.astype(np.float32), self._is_open.astype(np.float32, order="C")
        gradient = Multipliers(*limits, *map(np.zeros_like, prices[2:]))
        hours = with_windows(relaxation.window, prices.hours)
        own = Prices(hours, hours[:0], prices.days[self._order], self._seat_at, wages - tolls)
        value = choose_chains(*self._firm, own, *self._scratch, *self._all, gradient, self.wanted)
        value += pack_weeks(relaxation, seats, self._by_week, tolls, self._best, gradient.tolls)
        return value, read_only(TeamPrices(*self._seating, hours.copy(), wages)), gradient
