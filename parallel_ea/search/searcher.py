"""Makes runs on one instance. A worker builds one searcher and keeps it."""

from parallel_ea.compiled.problem import build_problem
from parallel_ea.compiled.smallest_instance import smallest_instance
from parallel_ea.model.candidates import Candidates
from parallel_ea.model.costs import Costs
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Baseline, Bookings, start_bookings
from parallel_ea.search.cooling import Cooling
from parallel_ea.search.evaluator import new_evaluator
from parallel_ea.search.run import SearchContext, SearchRun
from parallel_ea.search.sampler import new_sampler
from parallel_ea.search.spec import Outcome, Pulse, RunSpec, whole_part


class Searcher:
    def __init__(
        self,
        instance: Instance,
        start: Bookings | None = None,
        baseline: Baseline | None = None,
        candidates: Candidates | None = None,
    ) -> None:
        costs = Costs.of(instance)
        problem = build_problem(costs)
        self._context = SearchContext(
            costs,
            problem,
            new_evaluator(problem),
            new_sampler(problem, candidates),
            Cooling.of(instance, warm=start is not None),
            baseline,
            is_cold_start=start is None and baseline is None,
        )
        self._start = start_bookings(instance, start, baseline)

    def run(self, spec: RunSpec, pulse: Pulse | None = None) -> Outcome:
        """On the whole plan, the outcome is never worse than the start plan."""
        part = spec.part or whole_part(self._context.costs.instance, self._start)
        return SearchRun(self._context, spec, part).complete(pulse)


def warm_up() -> None:
    """Compile every kernel of the search, or load it from the cache."""
    searcher = Searcher(smallest_instance())
    searcher.run(RunSpec(seed=0, iterations=1))
    searcher.run(RunSpec(seed=0, iterations=1, search="paper"))
    searcher.run(RunSpec(seed=0, iterations=1, search="paper", evaluator="ortools"))
