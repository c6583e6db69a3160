"""The bound and its gradient as functions of the prices, for one linking."""

from copy import deepcopy

import numpy as np

from parallel_ea.compiled.coupling import Coupling
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Records, read_only
from parallel_ea.exact.bound.chain import new_chain
from parallel_ea.exact.bound.links.linking import links_by_cell, owning_links
from parallel_ea.exact.bound.links.packing import pack_weeks
from parallel_ea.exact.bound.links.pieces import (
    POOL,
    CrewPrices,
    Linking,
    Multipliers,
    Pool,
)
from parallel_ea.exact.bound.links.pool import choose_crews
from parallel_ea.exact.bound.links.rounds import choose_chains, first_cell_multipliers
from parallel_ea.exact.bound.pairs import Pricing
from parallel_ea.exact.bound.patterns import WEEK
from parallel_ea.exact.bound.relaxation import Prices, Relaxation
from parallel_ea.exact.bound.relaxed_firm import with_windows, worth_of_limits
from parallel_ea.exact.bound.screen import new_screen
from parallel_ea.exact.bound.solver import in_blocks
from parallel_ea.model.arrays import NONE, Floats


class Dual:
    def __init__(
        self, problem: Problem, relaxation: Relaxation, coupling: Coupling, linking: Linking
    ) -> None:
        self._relaxation = read_only(owning_links(relaxation, linking))
        self._firm = problem, self._relaxation, coupling
        self._chain, self._screen = new_chain(relaxation), new_screen(problem, relaxation)
        self._linking, links = read_only(deepcopy(linking)), linking.links
        self._link_at = links_by_cell(relaxation, linking)
        self._by_week = np.lexsort((links["week"], links["employee"]))
        engagements = np.arange(len(problem.engagements), dtype=np.int16)
        self._order, blocks = in_blocks(coupling.hourly)
        self._all = self._order, np.array(blocks, np.int64).reshape(-1, 2), engagements
        self._best = np.zeros((len(links) + 1, WEEK + 1), np.int64)
        self._values = np.zeros(POOL + WEEK + 1, np.float32)
        week_length = np.diff(relaxation.first_day)
        week = np.repeat(np.arange(len(week_length)), week_length)
        nth_day = np.arange(len(week)) - relaxation.first_day[week]
        self._is_open = relaxation.availability["open"][:, week] >> nth_day & 1
        self.wanted = np.zeros(self._link_at.shape, np.uint8)

    def gradient(self, prices: Multipliers, pool: Pool, number: int) -> Multipliers:
        """With crews from the pool."""
        _, shared, gradient = self._chains_and_packings(prices)
        choose_crews(self._relaxation, shared, pool, self._values, gradient, number)
        limits, window = self._relaxation.limits, self._relaxation.window
        if len(drawn := np.flatnonzero(window != NONE)):
            taken = limits[drawn] - gradient.hours[drawn]
            gradient.hours[:] -= np.bincount(window[drawn], taken, len(limits))
        return gradient

    def without_crews(self, prices: Multipliers) -> tuple[float, CrewPrices]:
        value, shared, _ = self._chains_and_packings(prices)
        limits, window = self._relaxation.limits, self._relaxation.window
        return value + worth_of_limits(limits, window, shared.hours), shared

    def first_prices(self, prices: Multipliers, links: Records) -> dict[str, Floats]:
        cell_multipliers = np.zeros((len(links), prices.cell_multipliers.shape[1]), np.float32)
        hours = with_windows(self._relaxation.window, prices.hours)
        plain = Prices(hours, hours[:0], prices.days)
        first_cell_multipliers(Pricing(*self._firm, plain, self._chain), links, cell_multipliers)
        daily = np.zeros(len(links), np.float32)
        return {
            "cell_multipliers": cell_multipliers,
            "daily": daily,
            "week_multipliers": np.zeros_like(cell_multipliers),
        }

    def _chains_and_packings(self, prices: Multipliers) -> tuple[float, CrewPrices, Multipliers]:
        # Both sides of each payment count the same whole number.
        cell_multipliers = prices.full_cell_multipliers().astype(np.int64)
        week_multipliers = prices.week_multipliers.astype(np.int64)
        links, relaxation = self._linking.links, self._relaxation
        limits = relaxation.limits.astype(np.float32), self._is_open.astype(np.float32, order="C")
        gradient = Multipliers(*limits, *map(np.zeros_like, prices[2:]))
        hours = with_windows(relaxation.window, prices.hours)
        own = Prices(
            hours,
            hours[:0],
            prices.days[self._order],
            self._link_at,
            cell_multipliers - week_multipliers,
        )
        pricing = Pricing(*self._firm, own, self._chain)
        value = choose_chains(pricing, self._screen, *self._all, gradient, self.wanted)
        value += pack_weeks(
            relaxation,
            links,
            self._by_week,
            week_multipliers,
            self._best,
            gradient.week_multipliers,
        )
        return (
            value,
            read_only(CrewPrices(*self._linking, hours.copy(), cell_multipliers)),
            gradient,
        )
