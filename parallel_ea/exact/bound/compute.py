"""A whole bound in this process."""

import time
from collections.abc import Callable

from parallel_ea.compiled.firm import CompiledFirm
from parallel_ea.compiled.smallest_instance import smallest_instance
from parallel_ea.exact.bound.descent import Descent
from parallel_ea.exact.bound.effort import plan_effort
from parallel_ea.exact.bound.relaxed_firm import RelaxedFirm
from parallel_ea.exact.bound.solver import PieceSolver
from parallel_ea.exact.prices import Bound, LentPrices


def compute_bound(
    firm: CompiledFirm,
    *,
    seconds: float | None = None,
    rounds: int | None = None,
    keep_going: Callable[[], bool] = lambda: True,
    lent: LentPrices | None = None,
) -> Bound:
    """Without `seconds` it repeats exactly. If it is told to stop, it proves what it has."""
    started, relaxed = time.monotonic(), RelaxedFirm(firm.practice)
    solver = PieceSolver(firm.problem, relaxed.arrays, firm.coupling)
    effort = plan_effort(firm.practice.instance, seconds, rounds=rounds)
    if lent and lent.has_excess:  # prices on hours are too low without those on the excess
        effort = effort._replace(prices_excess=True)
    descent = Descent(relaxed, effort, lent)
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
    compute_bound(CompiledFirm.of(smallest_instance()), rounds=1)
