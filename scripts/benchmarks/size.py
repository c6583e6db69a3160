"""Set-up time, speed and memory of a worker against the size of the firm."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import click

import parallel_ea as pea

WORKER = """
import json, pathlib, re, sys, time
import parallel_ea as pea
from parallel_ea.compiled.cache import FOR_BOUNDS, FOR_CELLS
from parallel_ea.compiled.firm import CompiledFirm
from parallel_ea.exact.bound.compute import compute_bound
from parallel_ea.runner.workers.worker import warm_up
from parallel_ea.search.searcher import Searcher
from parallel_ea.search.spec import RunSpec

def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])

warm_up(FOR_BOUNDS), warm_up(FOR_CELLS)
idle, started = peak(), time.perf_counter()
firm = CompiledFirm.of(pea.read_instance(sys.argv[1], warn=None))
Searcher(firm).run(RunSpec(0, iterations=1))
set_up = time.perf_counter() - started
bound = compute_bound(firm, rounds=int(sys.argv[2]))
run = Searcher(firm, candidates=bound.candidates).run(RunSpec(0, seconds=float(sys.argv[3])))
speed = run.iterations / run.seconds / 1e6
megabytes = (peak() - idle) / 1024, peak() / 1024
print(json.dumps([set_up, bound.seconds / bound.rounds, speed, *megabytes]))
"""
COLUMNS = "set-up s", "bound s a round", "M moves a s", "added MB", "peak MB"


@click.command(help=__doc__)
@click.option("--times", "factors", multiple=True, type=int, default=(1, 3, 10, 30))
@click.option("--rounds", default=30, show_default=True)
@click.option("--seconds", default=4.0, show_default=True)
def main(factors: list[int], rounds: int, seconds: float) -> None:
    print(f"{'people':>8}{'needs':>10}", *(f"{name:>16}" for name in COLUMNS))
    for factor in factors:
        firm = pea.generate(employees=52 * factor, engagements=90 * factor)
        with tempfile.TemporaryDirectory() as scratch:
            pea.write_instance(firm, folder := Path(scratch, "firm"))
            command = [sys.executable, "-c", WORKER, folder, str(rounds), str(seconds)]
            figures = json.loads(subprocess.check_output(command))
        print(f"{len(firm.employees):8,}{len(firm.needs):10,}", *(f"{x:16.3g}" for x in figures))


if __name__ == "__main__":
    main()
