"""A solve's bound through both of its stages, beside the search."""

from parallel_ea.exact.prices import Bound
from parallel_ea.model.gap import standing_bound
from parallel_ea.runner.bounding import Bounding, new_bounding
from parallel_ea.runner.bounding.allowance import (
    LEAST_SECONDS,
    Allowance,
    pace_in_solve,
    share_of_solve,
)
from parallel_ea.runner.bounding.second_stage import SecondStage
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.strategies.strategy import Strategy

FALSE_BOUND = "Going on without a bound: a valid plan beat it, which is a fault of parallel-ea."


class BoundStages:
    """`value` bounds the net score of a plan as it is stored. It never rises."""

    def __init__(
        self, strategy: Strategy, listener: Listener, value: float | None, prices: bytes | None
    ) -> None:
        """`value` and `prices` are those of the solve that is resumed."""
        self._strategy, self._listener, self.value, self._prices = strategy, listener, value, prices
        self._job, options, self._limits, _, _, self._scheduler = strategy.solve
        self._repeats, self._pool = bool(options.iterations), self._scheduler.pool
        self.first: Bounding | None = None  # while it is under way
        self._second: SecondStage | None = None
        self.first_seconds = 0.0
        self.new_prices: bytes | None = None
        if not options.no_bound:
            where = self._job, strategy.setups[0], self._limits, self._pool
            self.first = new_bounding(*where, self._allow, strategy.use_candidates)

    def begin(self) -> None:
        if self.first:
            self._scheduler.add(self.first)

    def follow(self) -> None:
        if (first := self.first) and first.has_ended:
            self._scheduler.remove(first)
            self.first = None
            if first.error:
                self._listener.notice(f"Going on without a bound: {first.error}")
            if first.bound:
                self.first_seconds = first.bound.seconds
                self._lower(first.bound.value)
                self._begin_second(first.bound)
        if second := self._second:
            self._lower(second.value)
            if second.error:
                self._listener.notice(f"The bound stays as it is: {second.error}")
            if second.has_ended:
                self.end()

    def hold_against(self, net_score: float) -> None:
        """That of a valid plan."""
        if self.value is not None and standing_bound(net_score, self.value) is None:
            self.end()
            self.value = None
            self._listener.notice(FALSE_BOUND)

    def end(self) -> None:
        if self.first:
            self._scheduler.remove(self.first)
        if self._second:
            self.new_prices = self._second.to_store()
            self._scheduler.remove(self._second)
        self.first, self._second, self._strategy.share_of_workers = None, None, 1.0

    def _allow(self) -> Allowance | None:
        if self._limits.time.left() < LEAST_SECONDS:
            return None
        return share_of_solve(self._job.instance, self._limits, self._pool.size, self._repeats)

    def _lower(self, value: float | None) -> None:
        if value is not None and (self.value is None or value < self.value):
            self.value = value

    def _begin_second(self, first: Bound) -> None:
        pace = pace_in_solve(self._job.instance, self._limits, self._pool.size)
        if first.value is not None and pace:
            setup = self._strategy.setups[0]
            self._second = SecondStage(self._job, setup, self._limits, self._pool, first, pace)
            self._second.go_on_from(self._prices, self._listener)
            self._scheduler.add(self._second)
            self._strategy.share_of_workers = 1 - pace.share
