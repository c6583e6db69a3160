"""The inside of a worker, the same on this machine and on Ray."""

from __future__ import annotations

import dataclasses
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from typing import TYPE_CHECKING

from parallel_ea.compiled.cache import ensure_compiled, is_compiled
from parallel_ea.runner.workers import messages as m

if TYPE_CHECKING:
    from parallel_ea.exact.prices import Bound
    from parallel_ea.search.searcher import Searcher
    from parallel_ea.search.spec import Outcome, Progress

BEAT_SECONDS = 0.25


class Worker:
    """`serve` carries out orders, while another thread passes messages in through `tell`."""

    _setup: m.Setup
    _searcher: Searcher

    def __init__(self, report: Callable[[m.Report], None]) -> None:
        self._report = report
        self._orders: SimpleQueue[m.Order] = SimpleQueue()
        self._busy = True
        self._stopping = self._snapshot_wanted = False
        self._merit: float | None = None
        self._to_beat = 0.0
        self._beat_seconds = BEAT_SECONDS
        threading.Thread(target=self._beat, daemon=True).start()
        # Numba loads while the driver reads. A failure comes up again, in answer to the set-up.
        with suppress(Exception):
            _load_code()

    def tell(self, message: m.Message) -> None:
        match message:
            case m.Stop():
                self._stopping, self._to_beat = True, message.to_beat
            case m.SendSnapshot():
                self._snapshot_wanted = True
            case _:
                self._stopping = self._snapshot_wanted = False
                if isinstance(message, m.Run):
                    self._to_beat, self._beat_seconds = message.to_beat, message.beat_seconds
                self._orders.put(message)

    def serve(self) -> None:
        while True:
            order = self._orders.get()
            self._busy = True
            try:
                answer: m.Report = m.Done(self._carry_out(order))
            except Exception as error:
                answer = m.Failed(_describe(error))
            self._busy, self._merit = False, None
            self._report(answer)

    def _carry_out(self, order: m.Order) -> Outcome | Bound | None:
        match order:
            case m.Setup():
                self._setup = order
                self._compile()
            case m.PrepareSearch():
                self._prepare(order)
            case m.ComputeBound():
                return self._bound(order)
            case m.Run():
                return self._run(order)
        return None

    def _compile(self) -> None:
        if not is_compiled():
            self._report(m.Compiling())
            ensure_compiled(warm_up)
        _load_code()

    def _prepare(self, order: m.PrepareSearch) -> None:
        from parallel_ea.search.searcher import Searcher

        setup = self._setup
        self._searcher = Searcher(setup.instance, setup.start, setup.baseline, order.candidates)
        self._searcher.run(order.sample)

    def _bound(self, order: m.ComputeBound) -> Bound:
        from parallel_ea.exact.bound import compute_bound

        return compute_bound(
            self._setup.instance,
            seconds=order.seconds,
            rounds=order.rounds,
            keep_going=lambda: not self._stopping,
        )

    def _run(self, order: m.Run) -> Outcome:
        if order.task.part is not None:
            return self._searcher.run(order.task, lambda _: not self._stopping)
        outcome = self._searcher.run(order.task, self._pulse)
        baseline = self._setup.baseline
        merit = outcome.score - (baseline.change_cost * outcome.changes if baseline else 0)
        if merit >= self._to_beat:
            return outcome
        return dataclasses.replace(outcome, bookings=outcome.bookings[:0])

    def _pulse(self, progress: Progress) -> bool:
        self._merit = progress.score
        if self._snapshot_wanted:
            self._snapshot_wanted = False
            self._report(m.Snapshot(progress.snapshot()))
        return not self._stopping

    def _beat(self) -> None:
        while True:
            time.sleep(self._beat_seconds)
            if self._busy:
                self._report(m.Alive(self._merit))


def warm_up() -> None:
    from parallel_ea.exact import bound
    from parallel_ea.search import searcher

    searcher.warm_up()
    bound.warm_up()


def _load_code() -> None:
    """The first compiled call wakes Numba, which no order with a time limit should pay for."""
    import_module("parallel_ea.search.searcher")
    if is_compiled():
        import_module("parallel_ea.exact.bound").warm_up()


def _describe(error: Exception) -> str:
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} ({Path(place.filename).name}, line {place.lineno})"
