"""Makes runs on one instance. A worker builds one searcher and keeps it."""

import dataclasses

from parallel_ea.compiled.problem import Problem, build_problem
from parallel_ea.compiled.records import read_only
from parallel_ea.compiled.smallest_instance import smallest_instance
from parallel_ea.model.candidates import Candidates
from parallel_ea.model.costs import Costs
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Baseline, Bookings, start_bookings
from parallel_ea.search.cooling import Cooling
from parallel_ea.search.evaluator import new_evaluator
from parallel_ea.search.run import SearchContext, SearchRun
from parallel_ea.search.sampler import CandidateSampler, new_sampler
from parallel_ea.search.scope import part_scope, whole_scope
from parallel_ea.search.slicer import Slicer
from parallel_ea.search.spec import Outcome, Part, Pulse, RunSpec


class Searcher:
    def __init__(
        self,
        instance: Instance,
        start: Bookings | None = None,
        baseline: Baseline | None = None,
        candidates: Candidates | None = None,
        problem: Problem | None = None,
    ) -> None:
        """`problem` is the instance's, if that has been built already."""
        costs = Costs.of(instance)
        self._whole = whole_scope(read_only(problem or build_problem(costs)))
        cooling = Cooling.of(instance, warm=start is not None)
        self._context = SearchContext(costs, new_evaluator(self._whole.problem), cooling, baseline)
        self._start, self._candidates = start, candidates
        self._whole_sampler: CandidateSampler | None = None

    def run(self, spec: RunSpec, pulse: Pulse | None = None) -> Outcome:
        """On the whole plan, the outcome is never worse than the start plan."""
        return self.begin(spec).complete(pulse)

    def begin(self, spec: RunSpec) -> SearchRun:
        context, slicer, instance = self._context, Slicer(spec), self._context.costs.instance
        if isinstance(spec.part, Part):
            scope = part_scope(instance, self._whole.problem, spec.part)
            sampler = new_sampler(scope, self._candidates)
            return SearchRun(context, spec, scope, sampler, spec.part.bookings, slicer)
        if self._start is None and context.baseline is None and spec.cooling[0] == 0:
            spec = dataclasses.replace(spec, rebuild=True)
        self._whole_sampler = self._whole_sampler or new_sampler(self._whole, self._candidates)
        start = start_bookings(instance, self._start, context.baseline)
        return SearchRun(context, spec, self._whole, self._whole_sampler, start, slicer)


def warm_up() -> None:
    """Compile every kernel of the search, or load it from the cache."""
    searcher = Searcher(smallest_instance())
    searcher.run(RunSpec(seed=0, iterations=1))
    searcher.run(RunSpec(seed=0, iterations=1, search="paper"))
    searcher.run(RunSpec(seed=0, iterations=1, search="paper", evaluator="ortools"))
