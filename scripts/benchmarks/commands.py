"""Time and peak memory of all that reads, checks, stores and reports a result of some size."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import click

PROGRAM = [sys.executable, "-m", "parallel_ea"]
STEPS = """
import sys, time
from parallel_ea import load, read_instance
from parallel_ea.formats.results.folder import plan_bytes, result_files
from parallel_ea.formats.results.store import MemoryStore
from parallel_ea.formats.results.summary import plan_figures
from parallel_ea.model.hours import best_hours
from parallel_ea.model.plan import pinned_bookings

def start():
    firm = read_instance(sys.argv[1] + "/instance", warn=None)
    result_files(firm, best_hours(firm, pinned_bookings(firm)), MemoryStore())

def store():
    plan = best_hours(result.instance, bookings)
    plan_bytes(result.instance, plan), plan_figures(result.instance, plan)

if sys.argv[2] == "store":
    result = load(sys.argv[1])
    bookings = result.plan.bookings(result.instance)
wall, cpu = time.perf_counter(), time.process_time()
globals()[sys.argv[2]]()
print(time.perf_counter() - wall, time.process_time() - cpu)
"""
OTHER_PLAN = """
import sys
from parallel_ea import load
from parallel_ea.formats.results.writer import write_result
result = load(sys.argv[1])
write_result(sys.argv[2], result.instance, result.plan.rows(result.plan.employee % 2 == 0))
print(result.instance.calendar.mondays[result.instance.calendar.weeks // 2])
"""


def measure(words: list[object]) -> tuple[float, float, float, bytes]:
    """Seconds, CPU seconds, peak megabytes of the largest process on Linux, and the output."""
    started = time.perf_counter()
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen([*map(str, words)], stdout=output, stderr=subprocess.STDOUT)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        said = output.read()
    if process.returncode:
        raise click.ClickException(said.decode(errors="replace")[-2000:])
    seconds = time.perf_counter() - started
    return seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, said


@click.command(help=__doc__)
@click.argument("result", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--only", multiple=True, help="The name of a row. By default, all.")
def main(result: Path, only: tuple[str, ...]) -> None:
    python, firm = [sys.executable, "-c"], result / "instance"
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        half = scratch / "half"
        middle = measure([*python, OTHER_PLAN, result, half])[3].decode().strip()
        replan = ["--from", middle, "--iterations", 1, "--workers", 1, "--out", scratch / "new"]
        commands: dict[str, list[object]] = {
            "start": [*python, STEPS, result, "start"],
            "store": [*python, STEPS, result, "store"],
            "load": [*python, "import sys, parallel_ea; parallel_ea.load(sys.argv[1])", result],
            "check": [*PROGRAM, "check", firm],
            "score": [*PROGRAM, "score", firm, result],
            "shortfall": [*PROGRAM, "shortfall", result],
            "shortfall-half": [*PROGRAM, "shortfall", half],
            "diff": [*PROGRAM, "diff", result, half],
            "replan": [*PROGRAM, "replan", firm, result, *replan],
        }
        for ending in "csv", "html", "ics", "xlsx":
            out = scratch / f"plan.{ending}"
            commands[f"report-{ending}"] = [*PROGRAM, "report", result, "--out", out]
        commands["score-xlsx"] = [*PROGRAM, "score", firm, scratch / "plan.xlsx"]
        if unknown := set(only) - set(commands):
            raise click.BadParameter(f"{min(unknown)} is not one of {', '.join(commands)}")
        print(f"{'':16}{'seconds':>9}{'CPU s':>9}{'peak MB':>9}")
        for name, words in commands.items():
            if name in only or not only:
                seconds, cpu, megabytes, said = measure(words)
                if STEPS in words:  # steps of a solve's driver, without imports
                    seconds, cpu = map(float, said.split())
                print(f"{name:16}{seconds:9.1f}{cpu:9.1f}{megabytes:9.0f}", flush=True)


if __name__ == "__main__":
    main()
