"""What workers do for a solve. This runs on the workers, which load no readers or writers."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable
from typing import TYPE_CHECKING, NamedTuple

from parallel_ea.runner.workers.messages import Alive, WorkContext
from parallel_ea.runner.workers.worker import load_kernels

if TYPE_CHECKING:  # the driver never loads Numba
    from parallel_ea.compiled.firm import CompiledFirm
    from parallel_ea.exact.bound.links.pieces import CrewPrices, LinkPiece, LinkResult
    from parallel_ea.exact.bound.links.solver import LinkSolver
    from parallel_ea.exact.bound.pieces import NeedPrices, Piece, PieceResult
    from parallel_ea.exact.bound.relaxation import Relaxation
    from parallel_ea.exact.bound.solver import PieceSolver
    from parallel_ea.exact.prices import Bound
    from parallel_ea.model.candidates import Candidates
    from parallel_ea.model.practice.staffing import Staffing
    from parallel_ea.runner.workers.executor import Published
    from parallel_ea.search.searcher import Searcher
    from parallel_ea.search.spec import Outcome, Progress, RunSpec


class Firm(NamedTuple):
    """What a worker keeps of a job."""

    compiled: CompiledFirm
    start: Staffing | None

    def searcher(self, candidates: Candidates | None, sample: RunSpec) -> Searcher:
        """`sample` is a run of no length. It loads the compiled code that real ones will need."""
        from parallel_ea.search.searcher import Searcher, smallest_searcher

        smallest_searcher(self.compiled.practice.is_joined).run(sample)
        return Searcher(self.compiled, self.start, candidates)


class LoadJob(NamedTuple):
    firm: Published[Firm]

    def perform(self, context: WorkContext) -> Firm:
        firm = self.firm.get()
        load_kernels(context, [firm.compiled.practice.is_joined])
        return firm


class ComputeBound(NamedTuple):
    """All of a small firm's bound."""

    job: Hashable
    seconds: float | None

    def perform(self, context: WorkContext) -> Bound:
        from parallel_ea.exact.bound.compute import compute_bound

        firm = context.kept[self.job].compiled
        return compute_bound(firm, seconds=self.seconds, keep_going=lambda: not context.stopping)


class PrepareBound(NamedTuple):
    job: Hashable
    relaxation: Published[Relaxation]

    def perform(self, context: WorkContext) -> PieceSolver:
        from parallel_ea.exact.bound.solver import PieceSolver

        firm = context.kept[self.job].compiled
        return PieceSolver(firm.problem, self.relaxation.get(), firm.coupling)


class SolvePiece(NamedTuple):
    solver: Hashable
    piece: Piece
    prices: Published[NeedPrices]

    def perform(self, context: WorkContext) -> PieceResult | None:
        solver: PieceSolver = context.kept[self.solver]
        return solver.solve(self.piece, self.prices.get(), lambda: not context.stopping)


class PrepareLinks(NamedTuple):
    job: Hashable
    relaxation: Published[Relaxation]

    def perform(self, context: WorkContext) -> LinkSolver:
        from parallel_ea.exact.bound.links.solver import LinkSolver

        firm = context.kept[self.job].compiled
        return LinkSolver(firm.problem, self.relaxation.get(), firm.coupling)


class SolveLinkPiece(NamedTuple):
    solver: Hashable
    piece: LinkPiece
    prices: Published[CrewPrices] | None

    def perform(self, context: WorkContext) -> LinkResult | None:
        solver: LinkSolver = context.kept[self.solver]
        prices = self.prices.get() if self.prices else None
        return solver.solve(self.piece, prices, lambda: not context.stopping)


class PrepareSearch(NamedTuple):
    job: Hashable
    candidates: Published[Candidates | None]
    sample: RunSpec

    def perform(self, context: WorkContext) -> Searcher:
        firm: Firm = context.kept[self.job]
        return firm.searcher(self.candidates.get(), self.sample)


SEND_PLAN = "send your best plan"


class Search(NamedTuple):
    """A run over the whole plan reports its net score, and takes SEND_PLAN or a new `to_beat`."""

    searcher: Hashable
    spec: RunSpec
    to_beat: float  # a plan of less net score stays with the worker
    change_cost: float

    def perform(self, context: WorkContext) -> Outcome:
        searcher: Searcher = context.kept[self.searcher]
        if self.spec.part is not None:
            return searcher.run(self.spec, lambda _: not context.stopping)

        def pulse(progress: Progress) -> bool:
            context.news = progress.score
            if context.request == SEND_PLAN:
                context.request = None
                context.report(Alive(progress.snapshot()))
            return not context.stopping

        outcome = searcher.run(self.spec, pulse)
        to_beat = context.request if isinstance(context.request, float) else self.to_beat
        if outcome.score - self.change_cost * outcome.changes.total >= to_beat:
            return outcome
        return dataclasses.replace(outcome, bookings=outcome.bookings[:0], hours=None)
