"""Kill solves at random moments, and check that each folder opens and holds a valid plan."""

import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import click
import pandas as pd

import parallel_ea as pea
from parallel_ea.model.constraints import broken_constraints

KINDS = (
    ["--time", "1h"],
    ["--budget", "1h", "--run-time", "0.03s"],
    ["--time", "1h", "--strategy", "independent"],
)


@click.command(help=__doc__)
@click.argument("instance", default="example")
@click.option("--kills", default=100, show_default=True)
@click.option("--within", default=2.0, show_default=True, help="Seconds after the first write.")
@click.option("--seed", default=0, show_default=True)
def main(instance: str, kills: int, within: float, seed: int) -> None:
    chance, found = random.Random(seed), Counter[str]()
    with tempfile.TemporaryDirectory() as scratch:
        for kill in range(kills):
            # Each folder is made, resumed, overwritten and resumed again.
            out = Path(scratch, str(kill // 4))
            flags = [*KINDS[kill // 4 % len(KINDS)], "--force" if kill % 4 == 2 else "--resume"]
            # Early moments are drawn more often, since the folder is then being set up.
            kill_after(within * chance.random() ** 2, out, instance, *flags)
            found[inspect(out)] += 1
    print(f"{kills} kills: {', '.join(f'{count} {what}' for what, count in found.items())}")


def kill_after(seconds: float, out: Path, *arguments: str) -> None:
    command = [sys.executable, "-m", "parallel_ea", "solve", "--no-bound", *arguments]
    watched = out if out.exists() else out.parent
    before = watched.stat().st_mtime_ns
    with subprocess.Popen([*command, f"--out={out}"], stderr=subprocess.PIPE, text=True) as solve:
        while watched.stat().st_mtime_ns == before and solve.poll() is None:
            time.sleep(0.002)
        time.sleep(seconds)
        solve.kill()
        errors = solve.communicate()[1]
    if solve.returncode >= 0:
        sys.exit(f"a solve ended by itself: {errors}")


def inspect(out: Path) -> str:
    if not out.exists():
        return "before there was a folder"
    result = pea.load(out)
    runs, _, _ = (pd.read_parquet(out / f"{t}.parquet") for t in ("runs", "trace", "assignment"))
    faults = broken_constraints(result.instance, result.plan, most=3)
    if result.status != "interrupted":
        faults.append(f"its status is {result.status}")
    if (runs.score > result.score + 1e-6).any() or not runs.run.is_unique:
        faults.append("its runs do not fit its plan")
    if faults:
        sys.exit(f"after a kill: {'; '.join(faults)}")
    return "opened with a searched plan" if result.score > 0 else "opened with the empty plan"


if __name__ == "__main__":
    main()
