"""What the driver costs: with a thousand simulated workers, and with real ones on Ray."""

import dataclasses
import pickle
import random
import resource
import tempfile
import time
from collections import deque
from pathlib import Path
from typing import Any

import click
from replay import Replay

import parallel_ea as pea
from parallel_ea.compiled.firm import CompiledFirm
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.session import Environment
from parallel_ea.runner.solve import run_solve
from parallel_ea.runner.work import Search
from parallel_ea.runner.workers import messages as m
from parallel_ea.runner.workers.executor import MOST_AT_ONCE, NOBODY, Published, T
from parallel_ea.runner.workers.memory_files import stored
from parallel_ea.runner.workers.publications import as_blocks, publication
from parallel_ea.runner.workers.ray_executor import RayExecutor
from parallel_ea.search.searcher import Searcher
from parallel_ea.search.spec import Outcome, RunSpec


class SimulatedExecutor:
    """Every run ends at once, with a real run's outcome. Messages are pickled both ways."""

    closing_seconds = 0.0

    def __init__(self, workers: int, outcome: Outcome) -> None:
        self._outcome, self._chance = outcome, random.Random(0)
        self._reports = deque([(NOBODY, pickle.dumps(m.Capacity(workers)))])
        self.plans_sent = 0

    def start_worker(self, worker: int) -> None:
        self._reports.append((worker, pickle.dumps(m.Joined(f"node-{worker // 32}"))))

    def share(self, message: object) -> bytes:
        return pickle.dumps(message)

    def publish(self, value: T) -> Published[T]:
        blocks, inner = as_blocks(value)
        return publication(stored(blocks), inner)

    def send(self, worker: int, message: object) -> None:
        order = None if isinstance(message, bytes) else pickle.loads(self.share(message))
        outcome = self._run(order.work) if order else None
        self._reports.append((worker, pickle.dumps(m.Done(outcome))))

    def wait(self, seconds: float) -> list[tuple[int, m.Report]]:
        batch = [self._reports.popleft() for _ in range(min(MOST_AT_ONCE, len(self._reports)))]
        return [(worker, pickle.loads(report)) for worker, report in batch]

    def kill(self, worker: int) -> None:
        """Simulated workers never fail."""

    def close(self) -> None:
        """Nor do they need ending."""

    def _run(self, order: Search) -> Outcome:
        score = self._outcome.score * self._chance.gauss(0.99, 0.002)
        travels = score >= order.to_beat
        self.plans_sent += travels
        bookings = self._outcome.bookings if travels else self._outcome.bookings[:0]
        return dataclasses.replace(self._outcome, score=score, bookings=bookings)


class ReplayingExecutor(RayExecutor):
    def send(self, worker: int, message: object) -> None:
        if isinstance(message, m.Order) and isinstance(message.work, Search):
            message = message._replace(work=Replay(message.work))
        super().send(worker, message)


class Laps(pea.Listener):
    def __init__(self) -> None:
        self.laps: list[tuple[int, float, float]] = []

    def progress(self, progress: Any) -> None:
        if progress.runs and progress.phase == "searching":
            self.laps.append((progress.runs, time.monotonic(), time.process_time()))

    def between(self, first: float, last: float) -> tuple[float, float]:
        """Runs a second, and the driver's CPU seconds a run, between two shares of the solve."""
        ends = (self.laps[round(share * (len(self.laps) - 1))] for share in (first, last))
        runs, wall, cpu = (after - before for before, after in zip(*ends, strict=True))
        return runs / wall, cpu / runs


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command()
@click.option("--workers", default=1000, show_default=True)
@click.option("--runs", default=100_000, show_default=True)
def simulated(workers: int, runs: int) -> None:
    """Outcomes a second and memory. The figures include the simulation's own work."""
    instance, laps = pea.read_instance("example"), Laps()
    outcome = Searcher(CompiledFirm.of(instance)).run(RunSpec(seed=0, seconds=3))
    executor = SimulatedExecutor(workers, outcome)
    with tempfile.TemporaryDirectory() as out:
        options = SolveOptions.of(runs=runs, run_time=1, no_bound=True, out=out)
        result = run_solve(instance, options, Environment(laps, executor=executor))
        parts = len(list(Path(out, "runs.parquet").iterdir()))
    print(f"{result.summary['runs']:,} runs from {result.summary['workers']:,} workers")
    print(f"outcomes a second, first third  {laps.between(0, 1 / 3)[0]:,.0f}")
    print(f"outcomes a second, last third   {laps.between(2 / 3, 1)[0]:,.0f}")
    print(f"plans that travelled            {executor.plans_sent:,}")
    print(f"parts of runs.parquet           {parts:,}")
    print(f"peak memory                     {peak_megabytes():,.0f} MB")


@main.command()
@click.option("--ray", "address", default="local", show_default=True, help="Or off.")
@click.option("--budget", default="40s", show_default=True)
@click.option("--run-time", default="1s", show_default=True)
@click.option("--strategy", default="independent", show_default=True)
@click.option("--workers", type=int, help="More than there are cores keep the driver busy.")
def real(address: str, **options: Any) -> None:
    """Outcomes a second, their cost, and the share of their time that workers search."""
    laps = Laps()
    result = pea.solve("example", ray=address, no_bound=True, listener=laps, **options)
    runs, workers = result.runs, result.summary["workers"]
    # Leave out the ends, where some workers have not begun or have nothing left.
    first, last = runs.started.iloc[2 * workers], runs.started.iloc[-1]
    searched = (runs.started + runs.seconds).clip(first, last) - runs.started.clip(first, last)
    print(f"{len(runs):,} runs on {workers} workers")
    print(f"workers searched    {searched.sum() / (workers * (last - first)):.1%} of the time")
    print_rates(laps)


@main.command()
@click.option("--ray", "address", default="local", show_default=True)
@click.option("--workers", default=4, show_default=True)
@click.option("--runs", default=10_000, show_default=True)
def saturated(address: str, workers: int, runs: int) -> None:
    """Outcomes a second on real Ray, when its workers answer at once."""
    instance, laps = pea.read_instance("example"), Laps()
    options = SolveOptions.of(ray=address, workers=workers, runs=runs, run_time=0.1, no_bound=True)
    executor = ReplayingExecutor(address, workers)
    result = run_solve(instance, options, Environment(laps, executor=executor))
    print(f"{result.summary['runs']:,} runs on {result.summary['workers']} workers")
    print_rates(laps)


def print_rates(laps: Laps) -> None:
    per_second, cpu = laps.between(0.2, 0.95)
    print(f"outcomes a second   {per_second:,.0f}")
    print(f"driver's CPU        {1000 * cpu:.2f} ms an outcome, {cpu * per_second:.1%} of a core")


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


if __name__ == "__main__":
    main()
