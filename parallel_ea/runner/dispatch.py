"""The runs that are under way: each is handed to a worker, and ends exactly once."""

import math
from functools import partial

from parallel_ea.formats.results.tables import RunStatus
from parallel_ea.runner.records.budget import Budget
from parallel_ea.runner.records.collector import Collector
from parallel_ea.runner.strategies.strategy import Ending, Strategy, Ticket
from parallel_ea.runner.workers import messages as m
from parallel_ea.runner.workers.crew import Crew, Member
from parallel_ea.search.spec import Outcome


class Dispatch:
    def __init__(
        self, crew: Crew, strategy: Strategy, budget: Budget, collector: Collector
    ) -> None:
        self._crew, self._strategy = crew, strategy
        self._budget, self._collector = budget, collector
        self.under_way: dict[Ticket, Member] = {}
        self._leader: tuple[float, Ticket] | None = None

    @property
    def best_merit(self) -> float:
        """Including what a run under way says that it has."""
        best = self._collector.best.merit
        return max(best, self._leader[0]) if self._leader else best

    def hand_out(self) -> None:
        crew = self._crew
        for ticket in self._strategy.overdue(len(crew.idle)):
            self.abandon(ticket, "it was late")
        for ticket in self._strategy.hand_out(len(crew.idle), crew.size):
            ticket.started = self._budget.start_run()
            order = m.Run(ticket.task, self._collector.to_beat, crew.beat_seconds)
            self.under_way[ticket] = crew.assign(order, partial(self._hear, ticket))
            ticket.node = self.under_way[ticket].node or ""

    def fetch_best(self) -> None:
        """Of all the runs under way, only the leader's plan travels."""
        if self._leader and self.best_merit > self._collector.best.merit:
            self._crew.tell(self.under_way[self._leader[1]], m.SendSnapshot())
            self._leader = None

    def stop_all(self) -> None:
        for member in self.under_way.values():
            self._crew.tell(member, m.Stop(self._collector.to_beat))

    def abandon(self, ticket: Ticket, why: str) -> None:
        """If its worker does answer, it is idle again, and the answer is dropped."""
        self._crew.tell(self.under_way[ticket], m.Stop(self._collector.to_beat))
        self._end(ticket, "lost", error=why)

    def _hear(self, ticket: Ticket, report: m.Report) -> None:
        if ticket not in self.under_way:
            return
        match report:
            case m.Alive(merit) if merit is not None and merit > self.best_merit:
                self._leader = merit, ticket
            case m.Snapshot(outcome):
                self._collector.offer(ticket.run, outcome)
            case m.Done(Outcome() as outcome):
                self._end(ticket, self._status(ticket, outcome), outcome)
            case m.Failed(cause):
                self._end(ticket, "failed", error=cause)
            case m.Lost(cause):
                self._end(ticket, "lost", error=cause)

    def _status(self, ticket: Ticket, outcome: Outcome) -> RunStatus:
        counted = outcome.iterations >= (ticket.task.iterations or 2**63)
        # A run that has nothing to move ends before its time, without an iteration.
        idle = not outcome.iterations and outcome.seconds < (ticket.task.seconds or math.inf)
        # A run that began after an interrupt may have searched without the bound's candidates.
        stopgap = self._budget.ended_at <= ticket.started
        cut_off = outcome.stopped or (ticket.shortened and not counted and not idle)
        return "stopped" if cut_off or stopgap else "finished"

    def _end(
        self,
        ticket: Ticket,
        status: RunStatus,
        outcome: Outcome | None = None,
        error: str | None = None,
    ) -> None:
        del self.under_way[ticket]
        if self._leader and self._leader[1] is ticket:
            self._leader = None
        seconds = outcome.seconds if outcome else self._budget.now() - ticket.started
        if not outcome and ticket.task.seconds:  # the time that it took to notice is not charged
            seconds = min(seconds, ticket.task.seconds)
        self._budget.end_run(ticket.started, seconds, useful=outcome is not None)
        self._strategy.take(Ending(ticket, status, seconds, outcome, error))
