"""A simulation: the time to a gap with more workers than this machine has cores.

The driver is the real one, and its CPU time goes on a simulated clock. Tasks are really worked out,
one after another, and come back when they would on a cluster. So it takes as long as all the
workers' tasks together: some 15 minutes for each solve of a firm of 5,200.
"""

import heapq
import itertools
import json
import pickle
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import Any
from unittest.mock import patch

import click
from common import instance_option, out_option, save_plot
from plotly.graph_objects import Figure

import parallel_ea as pea
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.session import Environment
from parallel_ea.runner.solve import run_solve
from parallel_ea.runner.workers import messages as m
from parallel_ea.runner.workers.executor import MOST_AT_ONCE, NOBODY
from parallel_ea.runner.workers.worker import carry_out, load_kernels

# The driver's CPU seconds on real Ray, from `driver.py`.
MESSAGE, MEGABYTE, PUBLISHED_MEGABYTE = 0.5e-3, 0.6e-3, 1.4e-3
WORKER_START = 3.0
# Assumed of the network.
LATENCY, NETWORK_MEGABYTE = 1e-3, 1e-3


class Shared:
    """Stands for a published value: nothing of it is counted in a message."""

    def __init__(self, value: Any) -> None:
        self.get = lambda: value

    def __reduce__(self) -> tuple[Any, ...]:
        return int, ()


class Cluster(futures.Executor):
    closing_seconds = 0.3

    def __init__(self, workers: int) -> None:
        self._offset, self._events, self._order = -time.thread_time(), [], itertools.count()
        self._context, self._busy = m.WorkContext(lambda _: None), {}
        self._setups: dict[int, tuple[m.Order, float]] = {}
        self.seconds = Counter[str]()
        self._post(0, NOBODY, m.Capacity(workers))

    def now(self) -> float:
        return time.thread_time() + self._offset

    def start_worker(self, worker: int) -> None:
        self._post(WORKER_START, worker, m.Joined("simulated"))

    def share(self, message: m.Message) -> object:
        return message

    def publish(self, value: Any) -> Shared:
        with self._off_the_clock():
            data = pickle.dumps(value)
            copy = Shared(pickle.loads(data))
        self._charge(PUBLISHED_MEGABYTE * len(data) / 1e6)
        return copy

    def send(self, worker: int, message: Any) -> None:
        with self._off_the_clock():
            size = _megabytes(message)
        self._charge(MESSAGE + MEGABYTE * size)
        if isinstance(message, m.Order):
            with self._off_the_clock():
                seconds, answer = self._perform(message)
                back = _megabytes(answer)
            self.seconds["work"] += seconds
            self._busy[worker] = message.beat_seconds
            self._post(message.beat_seconds, worker, m.Alive())
            self._post(
                seconds + 2 * LATENCY + NETWORK_MEGABYTE * (size + back), worker, answer, back
            )

    def wait(self, seconds: float) -> list[tuple[int, m.Report]]:
        pause = max(0, min([seconds, *(event[0] - self.now() for event in self._events[:1])]))
        self._offset += pause
        self.seconds["driver idle"] += pause
        reports = []
        while self._events and self._events[0][0] <= self.now() and len(reports) < MOST_AT_ONCE:
            _, _, worker, report, size = heapq.heappop(self._events)
            if not isinstance(report, m.Alive):
                self._busy.pop(worker, None)
            elif worker in self._busy and not any(w == worker for w, _ in reports):
                self._post(self._busy[worker], worker, report)
            else:
                continue
            self._charge(MESSAGE + MEGABYTE * size)
            reports.append((worker, report))
        return reports

    def kill(self, worker: int) -> None:
        """Simulated workers never fail."""

    def close(self) -> None:
        """Nor do they need ending."""

    def submit(self, function: Callable[..., Any], *arguments: Any) -> futures.Future:
        """Storing has a thread, and on a head node a core, of its own."""
        future = futures.Future()
        with self._off_the_clock():
            future.set_result(function(*arguments))
        return future

    def _perform(self, order: m.Order) -> tuple[float, m.Report]:
        if id(order) in self._setups:
            return self._setups[id(order)][1], m.Done(None)
        started = time.thread_time()
        answer = carry_out(order, self._context)
        seconds = time.thread_time() - started
        if order.keep_as:
            self._setups[id(order)] = order, seconds
        return seconds, answer

    def _post(self, after: float, worker: int, report: m.Report, size: float = 0) -> None:
        heapq.heappush(self._events, (self.now() + after, next(self._order), worker, report, size))

    def _charge(self, seconds: float) -> None:
        self._offset += seconds
        self.seconds["sending"] += seconds

    @contextmanager
    def _off_the_clock(self) -> Iterator[None]:
        before = time.thread_time()
        yield
        self._offset -= time.thread_time() - before


class Curve(pea.Listener):
    def __init__(self) -> None:
        self.points: list[tuple[float, float]] = []

    def progress(self, progress: pea.SolveProgress) -> None:
        if progress.gap is not None:
            self.points.append((round(progress.seconds, 2), round(100 * progress.gap, 3)))


def _megabytes(message: object) -> float:
    return len(pickle.dumps(message, pickle.HIGHEST_PROTOCOL)) / 1e6


def simulate(instance: str, workers: int, seconds: float, gap: float) -> dict[str, Any]:
    cluster, curve = Cluster(workers), Curve()
    # Not `--gap`, which would make the search cool in cycles.
    stop = SimpleNamespace(is_set=lambda: bool(curve.points) and curve.points[-1][1] <= gap)
    clocks = {"clock": cluster.now, "executor": cluster, "new_thread": lambda: cluster}
    # Runs go by CPU time too, so that a busy machine changes little.
    with patch("parallel_ea.search.slicer.time", SimpleNamespace(monotonic=time.thread_time)):
        options = SolveOptions.of(time=seconds)
        summary = run_solve(instance, options, Environment(curve, stop, **clocks)).summary
    return {
        "workers": workers,
        "seconds to the gap": next((at for at, seen in curve.points if seen <= gap), None),
        "score": summary.score,
        "bound": summary.bound,
        "gap": summary.gap,
        "seconds": summary.wall_seconds,
        "bound seconds": summary.bound_seconds,
        "parts": summary.run_counts,
        **{name: round(spent, 1) for name, spent in cluster.seconds.items()},
        "curve": curve.points,
    }


def plot(curves: dict[int, list[tuple[float, float]]], gap: float) -> Figure:
    figure = Figure()
    for workers, curve in curves.items():
        times, gaps = ([point[at] for point in curve] for at in (0, 1))
        figure.add_scatter(x=times, y=gaps, name=f"{workers:,} workers", mode="lines")
    figure.add_hline(gap, line_dash="dot", line_color="grey")
    figure.update_yaxes(range=[0, 4 * gap], ticksuffix="%", title="Proven gap")
    return figure.update_xaxes(rangemode="tozero", title="Simulated seconds")


@click.command(help=__doc__)
@instance_option
@out_option
@click.option(
    "--solve",
    "solves",
    type=(int, float),
    multiple=True,
    default=[(10, 135), (100, 62), (1000, 62)],
    help="Its workers, and its --time in seconds.",
)
@click.option("--gap", default=3.0, show_default=True, help="In percent.")
def main(instance: str, out: Path, solves: list[tuple[int, float]], gap: float) -> None:
    load_kernels(m.WorkContext(lambda _: None), [False])
    curves = {}
    for workers, seconds in solves:
        found = simulate(instance, workers, seconds, gap)
        print(json.dumps(found), flush=True)
        curves[workers] = found["curve"]
    save_plot(plot(curves, gap), out, "simulation")


if __name__ == "__main__":
    main()
