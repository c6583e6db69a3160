"""Lowers the bound by moving each price towards where demand meets supply."""

import math
import time
from collections.abc import Callable

from parallel_ea.compiled.problem import build_problem
from parallel_ea.compiled.specimen import smallest_instance
from parallel_ea.exact.bound.chain import new_chain
from parallel_ea.exact.bound.market import new_market
from parallel_ea.exact.bound.rounds import Round, run_chains
from parallel_ea.exact.bound.shortlists import new_shortlists
from parallel_ea.exact.bound.steps import Steps
from parallel_ea.exact.bound.votes import candidates_from, new_votes
from parallel_ea.exact.prices import DEFAULT_ROUNDS, Bound
from parallel_ea.model.costs import Costs
from parallel_ea.model.instance import Instance
from parallel_ea.model.rates import spared_overtime

MOST_ROUNDS = 1000
FULL_EVERY = 10
SETTLED_AFTER = 10
"""With fewer rounds than this, prices mislead the search."""
DOUBT = 4
"""Divided by the rounds: the share of its draws in which the search looks beyond candidates."""
VOTES_FROM = 0.2
VOTE_RAMP = 0.4
STOPS_PER_SLICE = 500_000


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
    descent = _Descent(instance, deadline, keep_going or (lambda: True))
    planned = rounds or (DEFAULT_ROUNDS if seconds is None else MOST_ROUNDS)
    began, slowest, progress = time.monotonic(), 0.0, 0.0
    while progress < 1:
        now = time.monotonic()
        # Time is kept for a last full round, which proves what the steps have gained.
        late = (now - began) / max(deadline - began - 2.5 * slowest, 1e-9)
        if rounds is not None:
            late = 2 * late - 1
        progress = min(1, max(descent.rounds / max(planned - 1, 1), late))
        if not descent.run_round(progress):
            break
        slowest = max(slowest, time.monotonic() - now)
    return descent.bound(started, settled=progress > 0.9 and descent.rounds >= SETTLED_AFTER)


def warm_up() -> None:
    """Compile the bound's kernel, or load it from the cache."""
    compute_bound(smallest_instance(), rounds=1)


class _Descent:
    def __init__(self, instance: Instance, deadline: float, keep_going: Callable[[], bool]) -> None:
        self._costs, self._deadline, self._keep_going = Costs.of(instance), deadline, keep_going
        self._problem = build_problem(self._costs)
        self._market, self._prices, self._demand, self._supply = new_market(instance)
        self._chain, self._lists = (
            new_chain(self._problem, self._market),
            new_shortlists(self._market),
        )
        self._votes = new_votes(instance.calendar.weeks, len(instance.employees))
        self._steps = Steps(self._costs, self._supply)
        self._lowest = math.inf
        self.rounds = 0

    def run_round(self, progress: float) -> bool:
        """False if it was cut short."""
        full = self.rounds % FULL_EVERY == 0 or progress == 1
        # Prices swing around their best values, so the last word goes to their average.
        self._prices[:] = self._steps.smoothed if progress == 1 else self._steps.prices
        self._demand[:] = 0
        arrays = self._problem, self._market, self._chain, self._lists, self._votes
        this = Round(
            bool(full),
            self._steps.margin(progress),
            float(min(1, max(0, progress - VOTES_FROM) / VOTE_RAMP)),
        )
        employees = len(self._problem.employees)
        at_once = STOPS_PER_SLICE // (len(self._market.stops) + 1) + 1
        value = float((self._prices * self._supply).sum())
        began = time.monotonic()
        for first in range(0, employees, at_once):
            if not self._keep_going() or self._is_too_late(began, first / employees):
                return False
            value += run_chains(*arrays, this, first, min(first + at_once, employees))
        if full:
            self._lowest = min(self._lowest, value)
        self._steps.take(self._demand - self._supply, progress)
        self.rounds += 1
        return True

    def _is_too_late(self, began: float, share_done: float) -> bool:
        """A round that cannot end in time is given up early, and the search gets the rest."""
        now = time.monotonic()
        is_hopeless = share_done > 0.02 and began + (now - began) / share_done / 3 > self._deadline
        return now >= self._deadline or is_hopeless

    def bound(self, started: float, settled: bool) -> Bound:
        costs, prices = self._costs, self._market.prices
        value = self._lowest / costs.scale + _allowance(costs)
        candidates = candidates_from(self._votes, DOUBT / self.rounds) if settled else None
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
