"""The inside of a worker, the same on this machine and on Ray."""

import threading
import time
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue

from parallel_ea.compiled.cache import (
    FOR_BOUNDS,
    FOR_CELLS,
    FOR_JOINT_FLOWS,
    ensure_compiled,
    is_compiled,
)
from parallel_ea.errors import TOO_LITTLE_MEMORY, is_lack_of_memory
from parallel_ea.runner.workers import messages as m
from parallel_ea.runner.workers.publications import Holdings, Notice


class WorkerLoop:
    """`serve` carries out orders, while another thread passes messages in through `tell`."""

    def __init__(self, report: Callable[[m.Report], None]) -> None:
        self._context = m.WorkContext(report)
        self._orders: SimpleQueue[m.Order] = SimpleQueue()
        self._holdings = Holdings()
        self._busy, self._beat_seconds = True, 0.25
        self._reporting = threading.Lock()  # no sign of life may follow its order's answer
        threading.Thread(target=self._beat, daemon=True).start()
        # Numba loads while the driver reads. A failure comes up again, in answer to the set-up.
        with suppress(Exception):
            _load_code()
        self._busy = False

    def tell(self, message: m.Message | Notice) -> None:
        context = self._context
        if isinstance(message, m.Request):
            context.request, context.stopping = message.content, context.stopping or message.stop
        elif isinstance(message, m.Order):
            context.request, context.stopping = None, False
            self._orders.put(message)
        else:
            self._holdings.hear(message)

    def serve(self) -> None:
        while True:
            self._serve(self._orders.get())

    def _serve(self, order: m.Order) -> None:
        self._busy, self._beat_seconds = True, order.beat_seconds
        answer = carry_out(order, self._context)
        with self._reporting:
            self._busy, self._context.news = False, None
            self._context.report(answer)

    def _beat(self) -> None:
        while True:
            time.sleep(self._beat_seconds)
            with self._reporting:
                if self._busy:
                    self._context.report(m.Alive(self._context.news))


def carry_out(order: m.Order, context: m.WorkContext) -> m.Done | m.Failed:
    try:
        value = order.work.perform(context)
    except Exception as error:
        if is_lack_of_memory(error):
            return m.Failed(TOO_LITTLE_MEMORY)
        place = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{Path(place.filename).name}, line {place.lineno}"
        return m.Failed(f"{type(error).__name__}: {error} ({where})")
    if order.keep_as is None:
        return m.Done(value)
    context.kept[order.keep_as] = value
    return m.Done(None)


def load_kernels(context: m.WorkContext, are_joined: Iterable[bool]) -> None:
    """Those of the bound, and those of the search for firms whose cells are joined or not."""
    for kernels in FOR_BOUNDS, *(FOR_JOINT_FLOWS if joined else FOR_CELLS for joined in are_joined):
        if not is_compiled(kernels):
            context.report(m.Compiling())
            ensure_compiled(partial(warm_up, kernels), kernels)
    _load_code()


def warm_up(kernels: str) -> None:
    if kernels == FOR_BOUNDS:
        import_module("parallel_ea.exact.bound.links.compute").warm_up()
        return
    from parallel_ea.search.searcher import smallest_searcher
    from parallel_ea.search.spec import RunSpec

    searcher = smallest_searcher(kernels == FOR_JOINT_FLOWS)
    searcher.run(RunSpec(seed=0, iterations=1))
    if kernels == FOR_CELLS:
        searcher.run(RunSpec(seed=0, iterations=1, search="paper"))
        searcher.run(RunSpec(seed=0, iterations=1, search="paper", evaluator="ortools"))


def _load_code() -> None:
    """The first compiled call wakes Numba, which no order with a time limit should pay for."""
    import_module("parallel_ea.search.searcher")
    if is_compiled(FOR_BOUNDS):
        import_module("parallel_ea.exact.bound.compute").warm_up()
