"""The bound's second stage as tasks, at a set share of the workers' time."""

from collections.abc import Iterator

from parallel_ea.exact.bound.links.effort import plan_links
from parallel_ea.exact.bound.links.pieces import CrewPrices, CrewsPiece, LinkPiece
from parallel_ea.exact.bound.links.stored import prices_bytes, read_prices
from parallel_ea.exact.bound.links.tightening import Tightening
from parallel_ea.exact.bound.relaxed_firm import RelaxedFirm
from parallel_ea.exact.prices import Bound
from parallel_ea.formats.results.folder import PRICES
from parallel_ea.model.fingerprint import firm_digest
from parallel_ea.runner.bounding.allowance import StageShare
from parallel_ea.runner.bounding.source import TRIES
from parallel_ea.runner.job import Job
from parallel_ea.runner.limits import Limits
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.work import PrepareLinks, SolveLinkPiece
from parallel_ea.runner.workers.executor import Published
from parallel_ea.runner.workers.messages import Request
from parallel_ea.runner.workers.pool import WorkerPool
from parallel_ea.runner.workers.tasks import Setup, Task, TaskResult

GAIN, PATIENCE = 1e-7, 60
"""It ends once it has gained nothing for as many epochs as its last gain took, and so many."""


class SecondStage:
    """Whenever it ends, and whatever is lost, `value` is a true bound."""

    priority = 1

    def __init__(
        self,
        job: Job,
        setup: Setup,
        limits: Limits,
        pool: WorkerPool,
        first: Bound,
        pace: StageShare,
    ) -> None:
        assert first.value is not None
        self.pace, self._limits, self._pool = pace, limits, pool
        self._firm = firm_digest(job.fingerprint)
        firm = RelaxedFirm(job.practice)
        seconds = pace.share * pool.size * limits.time.left()
        effort = plan_links(job.instance, seconds, pool.size, limits.has_gap)
        self._tightening = Tightening(firm, first, effort)
        key = setup.key, "bound"  # the first stage's solver is no longer needed
        self.setups = [
            setup,
            Setup(key, lambda to: PrepareLinks(setup.key, to.publish(firm.arrays))),
        ]
        self.value, self.has_ended = first.value, False
        self.error: str | None = None
        self._published: tuple[CrewPrices, Published[CrewPrices]] | None = None
        self._counted_from = self._epoch_began = limits.usage.now() + pace.delay
        self._used = self._epoch_seconds = 0.0
        self._epochs = self._gained_in = 0

    def go_on_from(self, stored: bytes | None, listener: Listener) -> None:
        """Before the first task."""
        try:
            if stored is not None:
                self._tightening.go_on_from(
                    read_prices(stored, self._tightening.prices, self._firm)
                )
        except ValueError as error:
            listener.notice(f"Warning: {PRICES} {error}, so the prices are found anew.")

    def to_store(self) -> bytes | None:
        return prices_bytes(self._tightening.prices, self._firm) if self._epochs else None

    def tasks(self, idle: int) -> Iterator[Task]:
        if self._tightening.is_between_epochs and not self._begin_epoch():
            return
        for _ in range(idle):
            if self.has_ended or not (found := self._tightening.next_piece()):
                return
            piece, prices = found
            if prices and not (self._published and self._published[0] is prices):
                self._published = prices, self._pool.executor.publish(prices)
            shared = self._published[1] if prices and self._published else None
            yield _LinkTask(self, SolveLinkPiece(self.setups[-1].key, piece, shared))

    def take(self, piece: LinkPiece, result: TaskResult) -> None:
        self._used += result.seconds
        if result.value is None:
            self.has_ended, self.error = True, self.error or result.error
        elif (value := self._tightening.take(piece, result.value, result.seconds)) is not None:
            self._epochs = epochs = self._epochs + 1
            if value < self.value - GAIN * abs(self.value):
                self._gained_in = epochs
            self.value = min(self.value, value)
            self.has_ended |= epochs > 2 * self._gained_in + PATIENCE
            self._epoch_seconds = self._limits.usage.now() - self._epoch_began

    def stop_request(self) -> Request | None:
        return Request(stop=True) if self._limits.time.is_over() else None

    def _begin_epoch(self) -> bool:
        """An epoch proves nothing until it is whole, so none begins that would be cut off."""
        now = self._limits.usage.now()
        self.has_ended |= self._limits.time.left() < self._epoch_seconds
        if self._used > self.pace.share * self._pool.size * (now - self._counted_from):
            return False
        self._epoch_began = now
        return True


class _LinkTask(Task):
    tries = TRIES

    def __init__(self, stage: SecondStage, work: SolveLinkPiece) -> None:
        self._stage, self._work = stage, work

    def __repr__(self) -> str:
        piece = self._work.piece
        if isinstance(piece, CrewsPiece):
            return f"crews of cells {piece.cells.start} to {piece.cells[-1]}"
        return f"rounds {piece.rounds.start} to {piece.rounds[-1]}"

    def start(self) -> SolveLinkPiece:
        return self._work

    def stop_request(self) -> Request | None:
        return self._stage.stop_request()

    def end(self, result: TaskResult) -> None:
        if not result.is_retried:
            self._stage.take(self._work.piece, result)
