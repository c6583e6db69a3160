"""The subgradient method: lowers the bound by raising the prices of broken constraints."""

import math
import time
from collections.abc import Callable

from parallel_ea.compiled.problem import build_problem
from parallel_ea.compiled.smallest_instance import smallest_instance
from parallel_ea.exact.bound.chain import new_chain
from parallel_ea.exact.bound.frequencies import candidates_from, new_frequencies
from parallel_ea.exact.bound.relaxation import new_relaxation
from parallel_ea.exact.bound.rounds import RoundSettings, solve_subproblems
from parallel_ea.exact.bound.shortlists import new_shortlists
from parallel_ea.exact.bound.steps import PriceSteps
from parallel_ea.exact.prices import DEFAULT_ROUNDS, Bound
from parallel_ea.model.costs import Costs
from parallel_ea.model.instance import Instance
from parallel_ea.model.rates import spared_overtime

MOST_ROUNDS = 1000
FULL_EVERY = 10
SETTLED_AFTER = 10
"""With fewer rounds than this, prices mislead the search."""
EXPLORATION_SCALE = 4
"""Divided by the rounds, the exploration rate: the share of draws that go beyond candidates."""
COUNT_FROM = 0.2
COUNT_RAMP = 0.4
CELLS_PER_SLICE = 500_000


def compute_bound(
    instance: Instance,
    *,
    seconds: float | None = None,
    rounds: int | None = None,
    keep_going: Callable[[], bool] | None = None,
) -> Bound:
    """Ends at the first limit, with the best bound so far. With `rounds` alone it repeats."""
    started = time.monotonic()
    deadline = math.inf if seconds is None else started + seconds
    method = _SubgradientMethod(instance, deadline, keep_going or (lambda: True))
    planned = rounds or (DEFAULT_ROUNDS if seconds is None else MOST_ROUNDS)
    began, slowest, progress = time.monotonic(), 0.0, 0.0
    while progress < 1:
        now = time.monotonic()
        # Time is kept for a last full round, which proves what the steps have gained.
        late = (now - began) / max(deadline - began - 2.5 * slowest, 1e-9)
        if rounds is not None:
            late = 2 * late - 1
        progress = min(1, max(method.rounds / max(planned - 1, 1), late))
        if not method.run_round(progress):
            break
        slowest = max(slowest, time.monotonic() - now)
    return method.bound(started, settled=progress > 0.9 and method.rounds >= SETTLED_AFTER)


def warm_up() -> None:
    """Compile the bound's kernel, or load it from the cache."""
    compute_bound(smallest_instance(), rounds=1)


class _SubgradientMethod:
    def __init__(self, instance: Instance, deadline: float, keep_going: Callable[[], bool]) -> None:
        self._costs, self._deadline, self._keep_going = Costs.of(instance), deadline, keep_going
        self._problem = build_problem(self._costs)
        self._relaxation, self._prices, self._usage, self._capacity = new_relaxation(instance)
        self._chain = new_chain(self._problem, self._relaxation)
        self._lists = new_shortlists(self._relaxation)
        self._frequencies = new_frequencies(instance.calendar.weeks, len(instance.employees))
        self._steps = PriceSteps(self._costs, self._capacity)
        self._lowest = math.inf
        self.rounds = 0

    def run_round(self, progress: float) -> bool:
        """False if it was cut short."""
        full = self.rounds % FULL_EVERY == 0 or progress == 1
        # Prices swing around their best values, so the last round uses their average.
        self._prices[:] = self._steps.smoothed if progress == 1 else self._steps.prices
        self._usage[:] = 0
        arrays = self._problem, self._relaxation, self._chain, self._lists, self._frequencies
        settings = RoundSettings(
            bool(full),
            self._steps.margin(progress),
            float(min(1, max(0, progress - COUNT_FROM) / COUNT_RAMP)),
        )
        employees = len(self._problem.employees)
        at_once = CELLS_PER_SLICE // (len(self._relaxation.cells) + 1) + 1
        value = float((self._prices * self._capacity).sum())
        began = time.monotonic()
        for first in range(0, employees, at_once):
            if not self._keep_going() or self._is_too_late(began, first / employees):
                return False
            value += solve_subproblems(*arrays, settings, first, min(first + at_once, employees))
        if full:
            self._lowest = min(self._lowest, value)
        self._steps.take(self._usage - self._capacity, progress)
        self.rounds += 1
        return True

    def _is_too_late(self, began: float, share_done: float) -> bool:
        """A round that cannot end in time is given up early, and the search gets the rest."""
        now = time.monotonic()
        is_hopeless = share_done > 0.02 and began + (now - began) / share_done / 3 > self._deadline
        return now >= self._deadline or is_hopeless

    def bound(self, started: float, settled: bool) -> Bound:
        costs, prices = self._costs, self._relaxation.prices
        value = self._lowest / costs.scale + _allowance(costs)
        candidates = (
            candidates_from(self._frequencies, EXPLORATION_SCALE / self.rounds) if settled else None
        )
        return Bound(
            value=value + abs(value) * 1e-12 if self.rounds else None,
            rounds=self.rounds,
            seconds=time.monotonic() - started,
            need_prices=prices.hours * (100 / costs.scale),
            day_prices=prices.days / costs.scale,
            candidates=candidates,
        )


def _allowance(costs: Costs) -> float:
    """What a true score can have over one in whole units and whole hundredths."""
    present = (~costs.instance.absent).sum(axis=1)
    return costs.rounding + float(spared_overtime(costs.instance) @ present)
