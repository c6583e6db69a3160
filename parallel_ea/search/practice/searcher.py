"""Makes runs on one practice. A worker builds one searcher and keeps it."""

import dataclasses

from parallel_ea.compiled.coupling import build_coupling
from parallel_ea.compiled.problem import build_problem
from parallel_ea.compiled.smallest_instance import smallest_practice
from parallel_ea.model.candidates import Candidates
from parallel_ea.model.costs import Costs
from parallel_ea.model.practice.staffing import Practice, Staffing
from parallel_ea.search.practice.cooling import PracticeCooling
from parallel_ea.search.practice.run import PracticeContext, PracticeRun
from parallel_ea.search.slicer import Slicer
from parallel_ea.search.spec import Outcome, PracticePart, Pulse, RunSpec


class PracticeSearcher:
    def __init__(
        self,
        practice: Practice,
        start: Staffing | None = None,
        candidates: Candidates | None = None,
        keep_idle: bool = False,
    ) -> None:
        costs = Costs.of(practice.by_day)
        coupling = build_coupling(practice, costs.of_change(practice.baseline))
        is_warm = start is not None and not practice.baseline
        cooling = PracticeCooling.of(practice.by_day, is_warm)
        problem = build_problem(costs, keep_idle)
        self._context = PracticeContext(practice, costs, problem, coupling, cooling, candidates)
        self._start = start

    def run(self, spec: RunSpec, pulse: Pulse | None = None) -> Outcome:
        """On the whole plan, the outcome is never worse than the start plan."""
        return self.begin(spec).complete(pulse)

    def begin(self, spec: RunSpec) -> PracticeRun:
        start, slicer = self._start, Slicer(spec)
        if isinstance(spec.part, PracticePart):
            start = spec.part.start
        elif start is None:
            spec = dataclasses.replace(spec, rebuild=spec.cooling[0] == 0)
        return PracticeRun(self._context, spec, start or self._context.practice.emptiest(), slicer)


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    PracticeSearcher(smallest_practice()).run(RunSpec(seed=0, iterations=1))
