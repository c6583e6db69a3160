"""The paper's way: runs that know nothing of each other, of which the best gives the plan."""

import math
from collections.abc import Iterator

from parallel_ea.cooperation.schedule import CYCLE_GROWTH, cycle_at
from parallel_ea.formats.results.tables import RunRow, RunStatus
from parallel_ea.runner.limits import SHORTEST_RUN
from parallel_ea.runner.strategies.strategy import RunTask, Strategy
from parallel_ea.runner.work import SEND_PLAN, Search
from parallel_ea.runner.workers.tasks import TaskResult
from parallel_ea.search.spec import Outcome


class Independent(Strategy):
    leader: tuple[float, "WholeRun"] | None = None  # the run under way that says it has most
    promised = 0.0  # the lengths of the runs under way
    last_cycle = 0.0

    def tasks(self, idle: int) -> Iterator["WholeRun"]:
        for _ in range(idle):
            if (seconds := self.next_length()) is None:
                return
            yield WholeRun(self, next(self._numbers), seconds)

    @property
    def best_net_score(self) -> float:
        return max(super().best_net_score, self.leader[0] if self.leader else -math.inf)

    @property
    def cooling(self) -> tuple[float, float]:
        """A run without a length of its own goes on where a resumed solve had stopped."""
        return 0.0 if self._options.counts_runs else self._cooled, 1.0

    def fetch_best(self) -> None:
        """Of all the runs under way, only the leader's plan travels."""
        if self.leader and self.best_net_score > super().best_net_score:
            self.solve.scheduler.ask(self, self.leader[1], SEND_PLAN)
            self.leader = None

    def next_length(self) -> float | None:
        """In seconds. None if no run may start now."""
        limits, usage, workers = self._limits, self._limits.usage, self.solve.scheduler.pool.size
        if limits.is_over():
            return None
        left = limits.time.left()
        if limits.run_length or self._options.iterations:
            return min(limits.run_length or math.inf, limits.work.left(), left)
        if math.isfinite(limits.runs.planned):
            waves = math.ceil(limits.runs.planned / workers) - usage.runs // workers
            return max(left / waves, SHORTEST_RUN)
        # Nothing says how to cut the budget, and one long run beats several short ones.
        unpromised = limits.work.left() + usage.under_way() - self.promised
        if usage.running and unpromised < SHORTEST_RUN:
            return None
        seconds = min(left, max(unpromised / max(1, workers - usage.running), SHORTEST_RUN))
        if (expected := self.solve.scheduler.pool.expected) > workers:
            # More nodes may come. If they do not, the runs grow, and the last are still long.
            fair = max(min(left, unpromised / (expected - usage.running)), usage.now())
            seconds = fair if 1.5 * fair < seconds else seconds
        longer = CYCLE_GROWTH * self.last_cycle or seconds * cycle_at(0, seconds)[1]
        return longer if limits.has_gap and 2 * longer < seconds else seconds


class WholeRun(RunTask):
    """If its worker is lost, it is tried again with its seed, so a loss changes no result."""

    tries = 3
    _strategy: Independent

    def __init__(self, strategy: Independent, number: int, seconds: float) -> None:
        super().__init__(strategy, number)
        self._first_length: float | None = seconds

    def start(self) -> Search | None:
        seconds, self._first_length = self._first_length or self._strategy.next_length(), None
        if seconds is None:
            return None
        work = self.work(seconds, cooling=self._strategy.cooling)
        self._strategy.promised += self.spec.seconds or 0
        return work

    def hear(self, news: float | Outcome) -> None:
        if isinstance(news, Outcome):
            self._solve.incumbent.offer(self.number, news)
        elif news > self._strategy.best_net_score:
            self._strategy.leader = news, self

    def end(self, result: TaskResult) -> None:
        strategy = self._strategy
        strategy.promised -= self.spec.seconds or 0
        if strategy.leader and strategy.leader[1] is self:
            strategy.leader = None
        super().end(result)

    def take(self, row: RunRow, outcome: Outcome | None) -> None:
        if outcome:
            self._strategy.last_cycle = max(self._strategy.last_cycle, self.spec.seconds or 0)
            self._solve.incumbent.offer(self.number, outcome)
        self.log(row, outcome, outcome)

    def _status(self, outcome: Outcome) -> RunStatus:
        spec, length = self.spec, self._solve.limits.run_length
        seconds = spec.seconds or math.inf
        had_less_time = seconds < length if length else bool(spec.iterations)
        is_counted_out = outcome.iterations >= (spec.iterations or math.inf)
        # A run that has nothing to move ends before its time, without an iteration.
        is_idle = not outcome.iterations and outcome.seconds < seconds
        is_cut_off = had_less_time and not is_counted_out and not is_idle
        return "stopped" if is_cut_off else super()._status(outcome)
