"""What a worker keeps of a job, and the kernels that go with each kind of firm."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from parallel_ea.runner.workers.messages import WorkContext
from parallel_ea.runner.workers.worker import load_kernels, load_practice_kernels

if TYPE_CHECKING:  # the driver never loads Numba
    from parallel_ea.compiled.problem import Problem
    from parallel_ea.exact.prices import Bound, LentPrices
    from parallel_ea.model.candidates import Candidates
    from parallel_ea.model.instance import Instance
    from parallel_ea.model.plan import Baseline, Bookings
    from parallel_ea.model.practice.staffing import Practice, Staffing
    from parallel_ea.search.practice.searcher import PracticeSearcher
    from parallel_ea.search.searcher import Searcher
    from parallel_ea.search.spec import RunSpec


class Firm(NamedTuple):
    instance: Instance
    start: Bookings | None
    baseline: Baseline | None
    problem: Problem

    def load_kernels(self, context: WorkContext) -> None:
        load_kernels(context)

    def bound(
        self, seconds: float | None, keep_going: Callable[[], bool], lent: LentPrices | None = None
    ) -> Bound:
        from parallel_ea.exact.bound.compute import compute_bound

        return compute_bound(
            self.instance,
            seconds=seconds,
            keep_going=keep_going,
            problem=self.problem,
            baseline=self.baseline,
            lent=lent,
        )

    def searcher(self, candidates: Candidates | None, sample: RunSpec) -> Searcher:
        from parallel_ea.compiled.smallest_instance import smallest_instance
        from parallel_ea.search.searcher import Searcher

        Searcher(smallest_instance()).run(sample)
        return Searcher(self.instance, self.start, self.baseline, candidates, self.problem)


class PracticeFirm(NamedTuple):
    practice: Practice
    start: Staffing | None
    keep_idle: bool

    def load_kernels(self, context: WorkContext) -> None:
        load_practice_kernels(context)

    def bound(
        self, seconds: float | None, keep_going: Callable[[], bool], lent: LentPrices | None = None
    ) -> Bound:
        from parallel_ea.exact.bound.practice.compute import compute_practice_bound

        return compute_practice_bound(
            self.practice,
            keep_idle=self.keep_idle,
            seconds=seconds,
            keep_going=keep_going,
            lent=lent,
        )

    def searcher(self, candidates: Candidates | None, sample: RunSpec) -> PracticeSearcher:
        from parallel_ea.search.practice.searcher import PracticeSearcher

        return PracticeSearcher(self.practice, self.start, candidates, self.keep_idle)
