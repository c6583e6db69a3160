"""The second stage in this process."""

import time
from collections.abc import Callable, Iterator
from itertools import islice

from parallel_ea.compiled.firm import CompiledFirm
from parallel_ea.compiled.smallest_instance import smallest_instance
from parallel_ea.exact.bound.compute import compute_bound
from parallel_ea.exact.bound.links.effort import LinkEffort, plan_links
from parallel_ea.exact.bound.links.solver import LinkSolver
from parallel_ea.exact.bound.links.tightening import Tightening
from parallel_ea.exact.bound.relaxed_firm import RelaxedFirm
from parallel_ea.exact.prices import Bound

KeepGoing = Callable[[], bool]


def tightened(firm: CompiledFirm, first: Bound, seconds: float, keep_going: KeepGoing) -> float:
    """The lowest bound that so long can prove."""
    assert first.value is not None
    end, effort = time.monotonic() + seconds, plan_links(firm.practice.instance, seconds, 1, False)
    epochs = _epochs(firm, first, effort, lambda: keep_going() and time.monotonic() < end)
    return min([first.value, *epochs])


def epoch_bounds(firm: CompiledFirm, epochs: int, effort: LinkEffort) -> list[float]:
    """What each epoch proves on its own. It repeats exactly."""
    first = compute_bound(firm, rounds=100)
    return list(islice(_epochs(firm, first, effort, lambda: True), epochs))


def _epochs(
    firm: CompiledFirm, first: Bound, effort: LinkEffort, keep_going: KeepGoing
) -> Iterator[float]:
    relaxed = RelaxedFirm(firm.practice)
    solver = LinkSolver(firm.problem, relaxed.arrays, firm.coupling)
    tightening = Tightening(relaxed, first, effort)
    while keep_going() and (found := tightening.next_piece()):
        if not (result := solver.solve(*found, keep_going)):
            return
        if (value := tightening.take(found[0], result, seconds=0)) is not None:
            yield value


def warm_up() -> None:
    """Compile the second stage's kernels."""
    epoch_bounds(CompiledFirm.of(smallest_instance()), 2, LinkEffort())
