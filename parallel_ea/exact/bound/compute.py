"""A whole bound in this process."""

import time
from collections.abc import Callable

from parallel_ea.compiled.problem import Problem, build_problem
from parallel_ea.compiled.smallest_instance import smallest_instance
from parallel_ea.exact.bound.descent import Descent
from parallel_ea.exact.bound.effort import plan_effort
from parallel_ea.exact.bound.relaxation import build_relaxation
from parallel_ea.exact.bound.solver import PieceSolver
from parallel_ea.exact.prices import Bound, LentPrices
from parallel_ea.model.costs import Costs
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Baseline


def compute_bound(
    instance: Instance,
    *,
    seconds: float | None = None,
    rounds: int | None = None,
    keep_going: Callable[[], bool] = lambda: True,
    problem: Problem | None = None,
    baseline: Baseline | None = None,
    lent: LentPrices | None = None,
) -> Bound:
    """Without `seconds` it repeats exactly. If it is told to stop, it proves what it has.

    `problem` is the instance's, if that has been built already.
    """
    started, costs = time.monotonic(), Costs.of(instance)
    relaxation = build_relaxation(costs, baseline)
    solver = PieceSolver(problem or build_problem(costs), relaxation)
    effort = plan_effort(instance, seconds, rounds=rounds)
    if lent and len(lent.needs) > 1:  # those on hours are too low without those on the excess
        effort = effort._replace(prices_excess=True)
    descent = Descent(costs, relaxation, effort, lent)
    last = started
    while not descent.is_proven:
        if not keep_going():
            if not descent.rounds:
                break
            descent.stop_bidding()
        for piece, prices in list(iter(descent.next_piece, None)):
            result = solver.solve(piece, prices, lambda: True)
            assert result
            before, last = last, time.monotonic()
            descent.take(piece, result, last - before, last - before)
    return descent.bound(time.monotonic() - started)


def warm_up() -> None:
    """Compile the first stage's kernels, or load them from the cache."""
    compute_bound(smallest_instance(), rounds=1)
