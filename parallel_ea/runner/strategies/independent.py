"""The paper's way: runs that know nothing of each other, of which the best gives the plan."""

import itertools
import math
from collections import Counter, deque

from parallel_ea.model.candidates import Candidates
from parallel_ea.runner.options import SolveOptions
from parallel_ea.runner.records.budget import SHORTEST_RUN, Budget
from parallel_ea.runner.records.collector import Collector
from parallel_ea.runner.strategies.strategy import CYCLE_GROWTH, Ending, Ticket, cycle_at, run_seed
from parallel_ea.search.spec import RunSpec

TRIES = 3


class Independent:
    """A run whose worker is lost is tried again with its seed, so a loss changes no result."""

    def __init__(
        self, options: SolveOptions, budget: Budget, collector: Collector, logged: set[int]
    ) -> None:
        self._options, self._budget, self._collector = options, budget, collector
        self._length = _run_length(options)
        self.planned_runs = _planned_runs(options, self._length)
        self._numbers = (run for run in itertools.count() if run not in logged)
        self._handed_out = len(logged)
        self._again: deque[int] = deque()
        self._losses: Counter[int] = Counter()
        self._promised = 0.0  # the lengths of the runs under way
        self._cooled = budget.share_spent() if budget.earlier and not options.counts_runs else 0.0
        self._last_cycle = 0.0
        self._lost_before = budget.lost  # in runs that were cut off before a resume

    def hand_out(self, idle: int, workers: int) -> list[Ticket]:
        tickets: list[Ticket] = []
        while len(tickets) < idle and not self.is_spent(workers):
            seconds = self._seconds(workers, self._budget.running + len(tickets))
            if seconds < SHORTEST_RUN and seconds != self._length:
                break
            tickets.append(self._ticket(seconds))
        return tickets

    def take(self, ending: Ending) -> None:
        run, seconds = ending.ticket.run, ending.ticket.task.seconds or 0.0
        self._promised -= seconds
        if ending.status == "lost" and not self._is_over():
            self._losses[run] += 1
            if self._losses[run] < TRIES:
                self._again.append(run)
                self._handed_out -= 1
                return
        if ending.outcome:
            self._last_cycle = max(self._last_cycle, seconds)
            self._collector.offer(run, ending.outcome)
        self._collector.log(ending.row(), ending.outcome)

    def overdue(self, idle: int) -> list[Ticket]:
        return []

    def is_spent(self, workers: int) -> bool:
        if self._is_over():
            return True
        if self._options.budget and self._length and self.planned_runs:
            too_short = self._affordable(self._length, workers) < min(self._length, SHORTEST_RUN)
            return too_short or self._handed_out >= self.planned_runs
        if self._handed_out and self._budget.work_left() < SHORTEST_RUN * workers:
            return True
        return self._handed_out >= (self.planned_runs or math.inf)

    def use_candidates(self, candidates: Candidates) -> None:
        """The workers have them, which is all that whole runs need."""

    def _is_over(self) -> bool:
        return self._budget.seconds_left() < SHORTEST_RUN

    def _affordable(self, length: float, workers: int) -> float:
        """As much of the next run's length as the budget still pays for."""
        # Lost time is made up for, but never by more than one run a worker.
        forfeited = max(0, math.ceil((self._budget.lost - self._lost_before) / length) - workers)
        charged = self._lost_before + (self._handed_out + forfeited) * length
        rest = (self._options.budget or math.inf) - charged
        return length if rest > length - min(SHORTEST_RUN, length / 2) else rest

    def _seconds(self, workers: int, running: int) -> float:
        options, budget = self._options, self._budget
        left = budget.seconds_left()
        if self._length:
            return min(self._affordable(self._length, workers), left)
        if options.iterations:
            return min(left, max(budget.work_left(), SHORTEST_RUN))
        if options.runs:
            waves = math.ceil(options.runs / workers) - self._handed_out // workers
            return max(left / waves, SHORTEST_RUN)
        # Nothing says how to cut the budget, and one long run beats several short ones.
        unpromised = budget.work_left() + budget.under_way() - self._promised
        seconds = min(left, max(unpromised / max(1, workers - running), 0))
        seconds = seconds if self._handed_out else max(seconds, SHORTEST_RUN)
        return seconds if options.gap is None else self._next_cycle(seconds)

    def _next_cycle(self, left: float) -> float:
        longer = CYCLE_GROWTH * self._last_cycle or left * cycle_at(0, left)[1]
        return longer if 2 * longer < left else left

    def _ticket(self, seconds: float) -> Ticket:
        options = self._options
        run = self._again.popleft() if self._again else next(self._numbers)
        task = RunSpec(
            run_seed(options.seed, run),
            seconds=seconds if math.isfinite(seconds) else None,
            iterations=options.iterations,
            search=options.search,
            evaluator=options.evaluator,
            cooling=(self._cooled, 1.0),
        )
        self._handed_out += 1
        self._promised += task.seconds or 0.0
        short = seconds < self._length if self._length else bool(options.iterations)
        return Ticket(run, task, shortened=short)


def _run_length(options: SolveOptions) -> float | None:
    if options.run_time:
        return min(options.run_time, options.budget or math.inf)
    if options.budget and options.runs and not options.iterations:
        return options.budget / options.runs
    return None


def _planned_runs(options: SolveOptions, length: float | None) -> int | None:
    if options.budget and length:
        return min(_runs_within(options.budget, length), options.runs or 2**63)
    if options.iterations and not (options.runs or options.time or options.budget):
        return 1
    return options.runs


def _runs_within(budget: float, length: float) -> int:
    return math.floor(budget / length + 1e-9)
