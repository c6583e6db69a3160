"""A large firm's bound on all workers. A piece that is lost is made again, or there is no bound."""

import math
from collections.abc import Iterator

from parallel_ea.exact.bound.descent import Descent
from parallel_ea.exact.bound.effort import plan_effort
from parallel_ea.exact.bound.pieces import NeedPrices, Piece, ProofPiece
from parallel_ea.exact.bound.relaxed_firm import RelaxedFirm
from parallel_ea.runner.bounding.source import TRIES, Allow, Bounding, OnCandidates
from parallel_ea.runner.job import Job
from parallel_ea.runner.limits import Limits
from parallel_ea.runner.work import PrepareBound, SolvePiece
from parallel_ea.runner.workers.executor import Published
from parallel_ea.runner.workers.messages import Request
from parallel_ea.runner.workers.pool import WorkerPool
from parallel_ea.runner.workers.tasks import Setup, Task, TaskResult

BIDDING_SHARE = 0.8
"""In a solve, since fewer rounds would make the proof longer and the search worse."""
PROOF_FROM_ROUNDS = 15
"""With fewer, a large firm's proof costs a solve several percent, and shows a gap of over 20%."""
ROUGH_ROUNDS = 2
LEAST_ROUNDS_LEFT = 6
"""With fewer, the final candidates come almost as soon as a first plan would."""


class BoundInPieces(Bounding):
    will_soon_guide = True
    _descent: Descent

    def __init__(
        self,
        setup: Setup,
        limits: Limits,
        allow: Allow,
        give: OnCandidates,
        job: Job,
        pool: WorkerPool,
    ) -> None:
        super().__init__(setup, limits, allow, give)
        self._firm, self._pool, self._instance = RelaxedFirm(job.practice), pool, job.instance
        arrays = self._firm.arrays
        key = setup.key, "bound"
        self.setups.append(Setup(key, lambda to: PrepareBound(setup.key, to.publish(arrays))))
        self._published: tuple[NeedPrices, Published[NeedPrices]] | None = None
        self._is_bidding, self._proves, self._counted_until = True, True, 0.0

    def tasks(self, idle: int) -> Iterator[Task]:
        if not self.has_started:
            effort = plan_effort(self._instance, self._start_clock(), self._pool.size)
            if math.isfinite(self._stop_at):
                is_dear = effort.is_sampled(self._instance)
                self._proves = effort.expected_rounds >= PROOF_FROM_ROUNDS or not is_dear
                effort = effort._replace(bidding_share=BIDDING_SHARE if self._proves else 1)
            self._descent = Descent(self._firm, effort)
        self._keep_time()
        for _ in range(idle):
            if self.has_ended or not (found := self._descent.next_piece()):
                return
            piece, prices = found
            if not self._published or self._published[0] is not prices:
                self._published = prices, self._pool.executor.publish(prices)
            yield _PieceTask(self, SolvePiece(self.setups[-1].key, piece, self._published[1]))

    def take(self, piece: Piece, result: TaskResult) -> None:
        descent = self._descent
        if self.has_ended:
            return
        if result.value is None:
            self._end_bidding()
            self.has_ended, self.error = True, result.error
            return
        # Time that all workers spent on the first plan is not the bound's.
        before, self._counted_until = self._counted_until, self._limits.usage.now()
        wall = min(result.seconds, self._counted_until - before)
        descent.take(piece, result.value, result.seconds, wall)
        if descent.is_proven:
            self.has_ended = True
            self.bound = descent.bound(self._limits.usage.now() - self._started)
        elif descent.is_proving:
            self._end_bidding()
        elif (
            self.will_soon_guide
            and ROUGH_ROUNDS <= descent.rounds < descent.expected_rounds - LEAST_ROUNDS_LEFT
        ):
            self._give_candidates(are_rough=True)

    def _keep_time(self) -> None:
        """Fewer workers may have come than it planned for."""
        allowed, now = self._stop_at - self._started, self._limits.usage.now()
        if self._stop_at - now < min(1.3 * self._descent.proof_seconds, allowed / 2):
            self._end_bidding()

    def _end_bidding(self) -> None:
        if self._is_bidding:
            self._is_bidding = False
            self._descent.stop_bidding()
            self._give_candidates(are_rough=False)
            # A proof that cannot end in time is left out, and the search gets its time.
            is_late = self._limits.usage.now() + self._descent.proof_seconds > self._stop_at
            self.has_ended |= is_late or not self._proves

    def _give_candidates(self, are_rough: bool) -> None:
        self.will_soon_guide = False
        if candidates := self._descent.candidates():
            self._give(candidates, are_rough)


class _PieceTask(Task):
    tries = TRIES

    def __init__(self, bounding: BoundInPieces, work: SolvePiece) -> None:
        self._bounding, self._work = bounding, work

    def __repr__(self) -> str:
        kind = "proof" if isinstance(self._work.piece, ProofPiece) else "bids"
        return f"{kind} of group {self._work.piece.group}"

    def start(self) -> SolvePiece:
        return self._work

    def may_end_later(self) -> bool:
        return True

    def stop_request(self) -> Request | None:
        return self._bounding.stop_request()

    def end(self, result: TaskResult) -> None:
        if not result.is_retried:
            self._bounding.take(self._work.piece, result)
