"""A practice's whole bound in this process."""

import time
from collections.abc import Callable

import numpy as np

from parallel_ea.compiled.coupling import build_coupling
from parallel_ea.compiled.problem import build_problem
from parallel_ea.compiled.records import records
from parallel_ea.compiled.smallest_instance import smallest_practice
from parallel_ea.exact.bound.chain import new_chain
from parallel_ea.exact.bound.descent import AVERAGED, EXPLORATION_SCALE, step_at
from parallel_ea.exact.bound.practice.effort import (
    MOST_ROUNDS,
    counted_rounds,
    look_period,
    round_seconds,
)
from parallel_ea.exact.bound.practice.limits import DAY_STEP, PricedLimits
from parallel_ea.exact.bound.practice.pairs import new_scratch
from parallel_ea.exact.bound.practice.rounds import RECENT_ROUNDS, ROUND, Rounds, run_round
from parallel_ea.exact.bound.prices import FIRST_DAY_PRICE, SEEN_AFTER_FALL, PriceTrack
from parallel_ea.exact.bound.relaxation import build_relaxation
from parallel_ea.exact.bound.rounding import in_points
from parallel_ea.exact.prices import Bound, LentPrices
from parallel_ea.model.arrays import NONE, Floats, Ints
from parallel_ea.model.candidates import SLOTS, Candidates
from parallel_ea.model.costs import Costs
from parallel_ea.model.practice.staffing import Practice
from parallel_ea.model.rates import most_spared_overtime

PICKS_FROM = 0.3
"""Of the progress. Earlier choices are too rough to be candidates."""


def compute_practice_bound(
    practice: Practice,
    *,
    keep_idle: bool,
    seconds: float | None = None,
    rounds: int | None = None,
    keep_going: Callable[[], bool] = lambda: True,
    lent: LentPrices | None = None,
) -> Bound:
    """Without `seconds` it repeats exactly. If it is told to stop, it proves what it has."""
    started, instance = time.monotonic(), practice.instance
    if seconds is None:
        most = expected = rounds or counted_rounds(instance)
    else:
        most = MOST_ROUNDS
        expected = int(np.clip(seconds / round_seconds(instance), 1, MOST_ROUNDS))
    auction, progress = _Auction(practice, keep_idle, look_period(instance, expected), lent), 0.0
    while progress < 1 and keep_going():
        auction.run(progress, auction.done / progress if auction.done > 3 else expected)
        progress = auction.done / most
        if seconds is not None:
            spent = time.monotonic() - started
            progress = max(progress, (spent + spent / auction.done * auction.period / 2) / seconds)
    return auction.bound(started)


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    compute_practice_bound(smallest_practice(), keep_idle=False, rounds=1)


class _Auction:
    def __init__(
        self, practice: Practice, keep_idle: bool, period: int, lent: LentPrices | None
    ) -> None:
        self._practice, self._costs = practice, Costs.of(practice.by_day)
        relaxation = build_relaxation(self._costs, practice.baseline)
        coupling = build_coupling(practice, relaxation.change_cost)
        self._firm = build_problem(self._costs, keep_idle), relaxation, coupling
        self._limits = limits = PricedLimits(practice, self._costs, relaxation, coupling)
        rises, first = limits.split(limits.rises()), limits.zeros()
        limits.split(first).days[:] = FIRST_DAY_PRICE * rises.days / DAY_STEP
        self._is_warm = bool(lent and lent.cover(practice.by_day.needs.keys))
        if lent:
            limits.borrow(lent, first)
        self._track, self._chain = PriceTrack(first), new_chain(relaxation)
        self._sizes = len(practice.instance.employees), len(practice.instance.engagements)
        self._rounds = Rounds(
            records(ROUND, 1, period=period)[0],
            rises,
            limits.excess,
            np.full(self._sizes, -RECENT_ROUNDS, np.int32),
            np.full((*coupling.limits.shape, SLOTS), NONE, np.int16),
            np.zeros(coupling.limits.shape, np.int64),
        )
        self._own_falls, self._rng = limits.zeros(), np.random.default_rng(0)
        falls = limits.split(self._own_falls)
        falls.days[:], falls.weeks[:] = rises.days, rises.weeks * coupling.limits["regular"]
        self._prices = limits.split(self._track.now)
        self._scratch = new_scratch(self._chain, self._prices)
        self.done, self.period = 0, period

    def run(self, progress: float, expected: float) -> None:
        now, step = self._rounds.round, step_at(progress, expected, self._is_warm)
        now["step"], now["number"] = step, self.done
        if progress < PICKS_FROM:
            now["picks_from"] = self.done + 1
        orders = (self._rng.permutation(size) for size in self._sizes)
        run_round(*self._firm, self._prices, self._scratch, self._rounds, *orders)
        # Each employee chose at prices between those before the fall and those after it.
        seen = np.maximum(self._track.now - SEEN_AFTER_FALL * step * self._own_falls, 0)
        self._track.add_to_average(seen, min(0.5, 1 / (AVERAGED * expected)))
        self._track.accelerate()
        self.done += 1

    def bound(self, started: float) -> Bound:
        prices, scale = self._limits.split(np.floor(self._track.average)), self._costs.scale
        value = candidates = None
        if self.done:
            now = self._rounds.round
            now["step"], now["period"] = 0, 1
            everyone = (np.arange(size) for size in self._sizes)
            total = run_round(
                *self._firm, prices, new_scratch(self._chain, prices), self._rounds, *everyone
            )
            value = self._in_points(total + self._limits.value(prices))
        if self._rounds.picked.any():
            candidates = Candidates(self._rounds.picks, min(0.25, EXPLORATION_SCALE / self.done))
        hours = self._need_prices(prices.hours, prices.roles) * 100 / scale
        seconds = time.monotonic() - started
        found = value, self.done, seconds, hours, prices.days / scale, candidates
        return Bound(*found, _to_lend=self._limits.to_lend(self._track.average))

    def _in_points(self, total: float) -> float:
        practice, (_, relaxation, coupling) = self._practice, self._firm
        instance = practice.instance
        total = total - relaxation.change_cost * len(practice.baseline_visits)
        others: list[Ints] = [
            coupling.demands["weekly"],
            coupling.windows,
            *map(np.ravel, practice.weekly_limits),
        ]
        allowance = most_spared_overtime(instance) - most_spared_overtime(practice.by_day)
        return (
            in_points(self._costs, relaxation, total, *others) + allowance + practice.settled_points
        )

    def _need_prices(self, hours: Floats, roles: Floats) -> Floats:
        """For `all_needs`, each with its share of the prices of its roles."""
        instance, cover = self._practice.instance, self._practice.instance.role_cover
        every, prices = instance.all_needs, np.empty(len(hours))
        prices[self._firm[1].need_index] = hours
        size = np.bincount(cover.role, every.hundredths[cover.need], len(cover))
        prices += np.bincount(cover.need, (roles / np.maximum(size, 1))[cover.role], len(every))
        return prices
