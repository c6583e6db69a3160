"""What workers do for a solve. This runs on the workers, which load no readers or writers."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable
from typing import TYPE_CHECKING, NamedTuple

from parallel_ea.runner.workers.messages import Alive, WorkContext
from parallel_ea.runner.workers.worker import load_kernels

if TYPE_CHECKING:  # the driver never loads Numba
    from parallel_ea.exact.prices import Bound
    from parallel_ea.model.candidates import Candidates
    from parallel_ea.model.instance import Instance
    from parallel_ea.model.plan import Baseline, Bookings
    from parallel_ea.search.searcher import Searcher
    from parallel_ea.search.spec import Outcome, Progress, RunSpec


class LoadJob(NamedTuple):
    instance: Instance
    start: Bookings | None = None
    baseline: Baseline | None = None

    def perform(self, context: WorkContext) -> LoadJob:
        load_kernels(context)
        return self


class ComputeBound(NamedTuple):
    job: Hashable
    seconds: float | None
    rounds: int | None

    def perform(self, context: WorkContext) -> Bound:
        from parallel_ea.exact.bound import compute_bound

        return compute_bound(
            context.kept[self.job].instance,
            seconds=self.seconds,
            rounds=self.rounds,
            keep_going=lambda: not context.stopping,
        )


class PrepareSearch(NamedTuple):
    job: Hashable
    candidates: Candidates | None
    sample: RunSpec  # a run of no length, which loads the compiled code that real ones will need

    def perform(self, context: WorkContext) -> Searcher:
        from parallel_ea.search.searcher import Searcher

        instance, start, baseline = context.kept[self.job]
        searcher = Searcher(instance, start, baseline, self.candidates)
        searcher.run(self.sample)
        return searcher


SEND_PLAN = "send your best plan"


class Search(NamedTuple):
    """A run over the whole plan reports its merit, and takes SEND_PLAN or a new `to_beat`."""

    searcher: Hashable
    spec: RunSpec
    to_beat: float  # a plan of less merit stays with the worker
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
        if outcome.score - self.change_cost * outcome.changes >= to_beat:
            return outcome
        return dataclasses.replace(outcome, bookings=outcome.bookings[:0])
