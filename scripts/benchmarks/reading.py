"""Time and memory of reading and checking an instance, against its size and its form."""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

import click
import pandas as pd
import xlsxwriter

import parallel_ea as pea

SIZES = {
    "paper": {"employees": 52, "engagements": 90, "weeks": 80},
    "10x": {"employees": 520, "engagements": 900, "weeks": 80},
    "50x": {"employees": 2600, "engagements": 4500, "weeks": 80},
    "limits": {"employees": 5000, "engagements": 20_000, "weeks": 261},
}


def as_parquet(clean: Path) -> Path:
    folder = clean.with_name("parquet")
    folder.mkdir()
    for table in clean.glob("*.csv"):
        pd.read_csv(table).to_parquet(folder / f"{table.stem}.parquet")
    return folder


def as_workbook(clean: Path) -> Path:
    path = clean.with_name("firm.xlsx")
    with xlsxwriter.Workbook(path, {"constant_memory": True, "strings_to_numbers": True}) as book:
        for table in clean.glob("*.csv"):
            sheet = book.add_worksheet(table.stem)
            with table.open(encoding="utf-8", newline="") as file:
                for number, row in enumerate(csv.reader(file)):
                    sheet.write_row(number, 0, row)
    return path


FORMS = {"csv": lambda clean: clean, "parquet": as_parquet, "xlsx": as_workbook}
EXCEL_ROWS = 1_048_576
CHECK = """
import pathlib, re, sys, time
from parallel_ea import check_instance
started = time.perf_counter()
check_instance(sys.argv[1]).raise_problems()
peak = re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1]
print(time.perf_counter() - started, int(peak) / 1024)
"""


def measure(source: Path) -> list[float]:
    """Seconds after imports, and peak megabytes as Linux counts them, in a fresh process."""
    return [*map(float, subprocess.check_output([sys.executable, "-c", CHECK, source]).split())]


@click.command(help=__doc__)
@click.option("--size", "sizes", type=click.Choice(SIZES), multiple=True, default=list(SIZES))
@click.option("--form", "forms", type=click.Choice(FORMS), multiple=True, default=list(FORMS))
def main(sizes: list[str], forms: list[str]) -> None:
    print(f"{'size':8}{'form':9}{'need rows':>11}{'seconds':>9}{'µs a row':>10}{'peak MB':>9}")
    for size in sizes:
        with tempfile.TemporaryDirectory() as scratch:
            firm, clean = pea.generate(**SIZES[size]), Path(scratch, "csv")
            pea.write_instance(firm, clean)
            rows = len(firm.needs)
            for form in forms:
                if form != "xlsx" or rows < EXCEL_ROWS:
                    seconds, megabytes = measure(FORMS[form](clean))
                    each = 1e6 * seconds / rows
                    print(f"{size:8}{form:9}{rows:11,}{seconds:9.2f}{each:10.1f}{megabytes:9.0f}")


if __name__ == "__main__":
    main()
