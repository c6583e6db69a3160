"""Sweeps: plans against their own solves, a front's steps, two workers, and a driver under load."""

import heapq
import itertools
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import click
import numpy as np
import psutil
from common import instance_option, run_command, seeds_option

import parallel_ea as pea
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.options.sweep import SweepOptions
from parallel_ea.runner.session import Environment
from parallel_ea.runner.sweeps.run import run_sweep
from parallel_ea.runner.sweeps.work import MakePlan
from parallel_ea.runner.workers import messages as m
from parallel_ea.runner.workers.executor import MOST_AT_ONCE, NOBODY
from parallel_ea.runner.workers.worker import carry_out

VARIED = "overtime", "continuity"
MESSAGE_SECONDS = 0.5e-3
"""Of the driver's CPU on real Ray, from `driver.py`."""


def swept(instance, *options):
    """The table of a whole command in a fresh process."""
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "sweep")
        words = [sys.executable, "-m", "parallel_ea", "sweep", instance, *map(str, options)]
        subprocess.run([*words, "--out", out], capture_output=True, check=True)
        return pea.load(out).table


def grid_of(side):
    values = ",".join(f"{value:.3g}" for value in np.geomspace(1, 16, side))
    return [word for name in VARIED for word in ("--vary", f"{name}={values}")]


@click.group(help=__doc__)
def main():
    pass


@main.command()
@instance_option
@seeds_option
@click.option("--grid", "grids", type=(int, float), multiple=True, default=[(3, 45), (10, 60)])
def quality(instance, seeds, grids):
    """Each --grid is a side and seconds. Nine of its plans are solved alone, 10 s on one core."""
    alone = {}
    for side, seconds in grids:
        for seed in range(seeds):
            table = swept(instance, *grid_of(side), "--time", seconds, "--seed", seed)
            marks, shares = np.linspace(0, side - 1, 3).round().astype(int), []
            for _, plan in table.iloc[(side * marks[:, None] + marks).ravel()].iterrows():
                weights = tuple(f"--weight={name}={plan[f'weight_{name}']}" for name in VARIED)
                if weights not in alone:
                    own = "--time", 10, "--workers", 1
                    alone[weights] = run_command("solve", instance, *weights, *own)["score"]
                shares.append(plan["score"] / alone[weights])
            figures = {"least": min(shares), "mean": np.mean(shares), "gap": table["gap"].mean()}
            print(json.dumps({"plans": len(table), "seed": seed, **figures}), flush=True)


@main.command()
@instance_option
@seeds_option
def front(instance, seeds):
    """The widest step in overtime, as a share of its range."""
    for seed in range(seeds):
        options = "--front", "coverage,overtime", "--plans", 10, "--time", 45, "--seed", seed
        hours = np.sort(swept(instance, *options)["overtime"])
        widest = np.diff(hours).max() / np.ptp(hours)
        print(json.dumps({"least": hours[0], "most": hours[-1], "widest": widest}), flush=True)


@main.command()
@instance_option
@seeds_option
def workers(instance, seeds):
    """How many plans of the same number of iterations are finished in 45 s."""
    for seed in range(seeds):
        options = *grid_of(30), "--iterations", 500_000, "--no-bound", "--time", 45, "--seed", seed
        one, two = (len(swept(instance, *options, "--workers", count)) for count in (1, 2))
        print(json.dumps({"one": one, "two": two, "ratio": two / one}), flush=True)


class SimulatedWorkers:
    """Each run comes back when it is due, in real time, with a copy of one real plan's files.

    Its figures are drawn so that no plan dominates another, which is the most work for the driver.
    """

    closing_seconds = 0.0

    def __init__(self, count):
        self._events, self._order = [], itertools.count()
        self._context, self._found = m.WorkContext(lambda _: None), None
        self._rng, self._busy, self.seconds = np.random.default_rng(0), {}, 0.0
        self._post(0, NOBODY, m.Capacity(count))

    def start_worker(self, worker):
        self._post(0, worker, m.Joined("simulated"))

    def share(self, message):
        return message

    def publish(self, value):
        return type("Published", (), {"get": staticmethod(lambda: value)})

    def send(self, worker, message):
        self._pay()
        if not isinstance(message, m.Order):
            return
        if not isinstance(work := message.work, MakePlan):
            self._post(0, worker, m.Done(None) if self._context.kept else self._carry_out(message))
            return
        brief = work._replace(lengths=work.lengths._replace(bound=0.2, second_stage=0))
        brief = brief._replace(spec=type(work.spec)(0, seconds=0.1))
        self._found = self._found or self._carry_out(m.Order(brief, 1)).value
        self.seconds += work.lengths.total
        self._busy[worker] = message.beat_seconds
        self._post(message.beat_seconds, worker, m.Alive())
        self._post(work.lengths.total, worker, work)

    def wait(self, seconds):
        due = self._events[0][0] - time.monotonic() if self._events else seconds
        time.sleep(max(0, min(seconds, due)))
        reports = []
        while (
            self._events and self._events[0][0] <= time.monotonic() and len(reports) < MOST_AT_ONCE
        ):
            *_, worker, report = heapq.heappop(self._events)
            if isinstance(report, MakePlan):
                del self._busy[worker]
                report = m.Done(self._outcome(report))
            elif isinstance(report, m.Alive):
                if worker not in self._busy:
                    continue
                self._post(self._busy[worker], worker, report)
            self._pay()
            reports.append((worker, report))
        return reports

    def kill(self, worker):
        raise click.ClickException("the driver fell so far behind that it gave a worker up")

    def close(self):
        pass

    def _carry_out(self, order):
        return carry_out(order, self._context)

    def _outcome(self, work):
        found, weights = self._found, pea.Weights(*work.variant.weights)
        amounts = dict(found.figures["objectives"])
        for name in VARIED:  # about the best at its own weights
            amounts[name] /= getattr(weights, name) * self._rng.uniform(0.9, 1.1)
            amounts["coverage"] += found.figures["objectives"][name] * np.log(amounts[name]) / 10
        score = sum(weights.signed(name) * amount for name, amount in amounts.items())
        files, tables = ({n: bytes(bytearray(d)) for n, d in f.items()} for f in found[1:3])
        return found._replace(
            figures=found.figures | {"score": score, "objectives": amounts},
            files=files,
            instance=tables if work.wants_instance else {},
            bound=1.01 * score,
            prices=found.prices._replace(days=found.prices.days.copy()),
            seconds=work.lengths.search,
            bound_seconds=work.lengths.total - work.lengths.search,
        )

    def _post(self, after, worker, report):
        heapq.heappush(self._events, (time.monotonic() + after, next(self._order), worker, report))

    def _pay(self):
        end = time.thread_time() + MESSAGE_SECONDS
        while time.thread_time() < end:
            pass


class Memory(pea.Listener):
    def __init__(self):
        self.megabytes = {}

    def sweep_progress(self, progress):
        tenth = 10 * progress.plans // progress.planned
        self.megabytes[tenth] = psutil.Process().memory_info().rss >> 20


@main.command()
@instance_option
@click.option("--workers", "count", default=1000, show_default=True)
@click.option("--side", default=100, show_default=True, help="Of the grid.")
@click.option("--time", "seconds", default=240, show_default=True)
def driver(instance, count, side, seconds):
    """The real driver and disk, with simulated workers. Of `example`, 10,000 plans take 3 GB."""
    simulated, memory = SimulatedWorkers(count), Memory()
    asked = SweepOptions.of({"vary": dict.fromkeys(VARIED, np.geomspace(1, 16, side))})
    with tempfile.TemporaryDirectory() as scratch:
        options = SolveOptions.of(time=seconds, out=Path(scratch, "sweep"))
        began = time.process_time()
        sweep = run_sweep(instance, options, asked, Environment(memory, executor=simulated))
        cpu, wall = time.process_time() - began, sweep.summary.wall_seconds
    figures = {"busy": simulated.seconds / count / wall, "driver cores": cpu / wall}
    print(json.dumps({"plans": len(sweep), "seconds": wall, **figures, "MB": memory.megabytes}))


if __name__ == "__main__":
    main()
