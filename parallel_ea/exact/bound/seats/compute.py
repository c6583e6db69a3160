"""The second stage in this process."""

from parallel_ea.compiled.problem import build_problem
from parallel_ea.compiled.smallest_instance import smallest_instance
from parallel_ea.exact.bound.compute import compute_bound
from parallel_ea.exact.bound.relaxation import build_relaxation
from parallel_ea.exact.bound.seats.effort import SeatEffort
from parallel_ea.exact.bound.seats.solver import SeatSolver
from parallel_ea.exact.bound.seats.tightening import Tightening
from parallel_ea.model.costs import Costs
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Baseline


def epoch_bounds(
    instance: Instance,
    epochs: int,
    effort: SeatEffort,
    baseline: Baseline | None = None,
    keep_idle: bool = True,
) -> list[float]:
    """What each epoch proves on its own. It repeats exactly."""
    costs, bounds = Costs.of(instance), list[float]()
    relaxation = build_relaxation(costs, baseline)
    problem = build_problem(costs, keep_idle)
    solver = SeatSolver(problem, relaxation)
    first = compute_bound(instance, rounds=100, problem=problem, baseline=baseline)
    tightening = Tightening(costs, relaxation, first, effort)
    while len(bounds) < epochs and (found := tightening.next_piece()):
        result = solver.solve(*found, lambda: True)
        assert result
        if (value := tightening.take(found[0], result, seconds=0)) is not None:
            bounds.append(value)
    return bounds


def warm_up() -> None:
    """Compile the second stage's kernels."""
    epoch_bounds(smallest_instance(), 2, SeatEffort())
