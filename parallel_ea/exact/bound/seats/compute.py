"""The second stage in this process."""

import time
from collections.abc import Callable, Iterator
from itertools import islice

from parallel_ea.compiled.problem import Problem, build_problem
from parallel_ea.compiled.smallest_instance import smallest_instance
from parallel_ea.exact.bound.compute import compute_bound
from parallel_ea.exact.bound.relaxation import build_relaxation
from parallel_ea.exact.bound.seats.effort import SeatEffort, plan_seats
from parallel_ea.exact.bound.seats.solver import SeatSolver
from parallel_ea.exact.bound.seats.tightening import Tightening
from parallel_ea.exact.prices import Bound
from parallel_ea.model.costs import Costs
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Baseline

KeepGoing = Callable[[], bool]


def tightened(
    instance: Instance, problem: Problem, first: Bound, seconds: float, keep_going: KeepGoing
) -> float:
    """The lowest bound that so long can prove."""
    assert first.value is not None
    end, effort = time.monotonic() + seconds, plan_seats(instance, seconds, 1, False)
    epochs = _epochs(
        instance, problem, first, effort, None, lambda: keep_going() and time.monotonic() < end
    )
    return min([first.value, *epochs])


def epoch_bounds(
    instance: Instance,
    epochs: int,
    effort: SeatEffort,
    baseline: Baseline | None = None,
    keep_idle: bool = True,
) -> list[float]:
    """What each epoch proves on its own. It repeats exactly."""
    problem = build_problem(Costs.of(instance), keep_idle)
    first = compute_bound(instance, rounds=100, problem=problem, baseline=baseline)
    return list(islice(_epochs(instance, problem, first, effort, baseline, lambda: True), epochs))


def _epochs(
    instance: Instance,
    problem: Problem,
    first: Bound,
    effort: SeatEffort,
    baseline: Baseline | None,
    keep_going: KeepGoing,
) -> Iterator[float]:
    costs = Costs.of(instance)
    relaxation = build_relaxation(costs, baseline)
    solver, tightening = (
        SeatSolver(problem, relaxation),
        Tightening(costs, relaxation, first, effort),
    )
    while keep_going() and (found := tightening.next_piece()):
        if not (result := solver.solve(*found, keep_going)):
            return
        if (value := tightening.take(found[0], result, seconds=0)) is not None:
            yield value


def warm_up() -> None:
    """Compile the second stage's kernels."""
    epoch_bounds(smallest_instance(), 2, SeatEffort())
