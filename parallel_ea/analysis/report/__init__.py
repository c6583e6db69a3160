"""A result as files to hand on: a workbook, a page, CSV tables and calendars."""

import codecs
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd

from parallel_ea.analysis.loading import load
from parallel_ea.analysis.report.calendars import calendar_files
from parallel_ea.analysis.report.page import own_pages, page_bytes
from parallel_ea.analysis.report.sweep import SweepReport
from parallel_ea.analysis.report.tables import Report
from parallel_ea.analysis.report.workbook import is_report, workbook_bytes
from parallel_ea.analysis.sources import Location, loaded
from parallel_ea.analysis.sweeps.sweep import Sweep
from parallel_ea.analysis.text import csv_text
from parallel_ea.errors import InputError
from parallel_ea.formats.results.locations import (
    is_uri,
    named_path,
    shown_location,
    without_secrets,
)
from parallel_ea.formats.results.result import Result
from parallel_ea.formats.results.transfer import uploading

ROWS_AT_ONCE = 200_000


def csv_bytes(table: pd.DataFrame) -> bytes:
    """With the mark, Excel reads UTF-8."""
    parts = [
        csv_text(table[start : start + ROWS_AT_ONCE], header=not start).encode()
        for start in range(0, max(1, len(table)), ROWS_AT_ONCE)
    ]
    return b"".join([codecs.BOM_UTF8, *parts])


RENDERERS: dict[str, Callable[[Report], bytes]] = {
    ".xlsx": workbook_bytes,
    ".html": page_bytes,
    ".csv": lambda content: csv_bytes(content.result.assignment),
}


def report(result: Result | Sweep | Location, out: Location, *, force: bool = False) -> Path | str:
    """Write a report of a result, and return its file or folder, or its URI without keys.

    Args:
        result: A `Result` or a `Sweep`, its folder or its URI. A sweep has no calendars.
        out: Its ending chooses the format. `.xlsx`, `.html` and `.csv` give one file, `NAME.ics`
            gives a folder NAME with a calendar for each person, and no ending gives a folder with
            everything.
        force: Overwrite what is at `out`.
    """
    ending = named_path(out).suffix.lower() if is_uri(out) else Path(out).suffix.lower()
    if ending not in (*RENDERERS, ".ics", ""):
        shown = shown_location(out)
        raise InputError(f"{shown}: a report ends in .xlsx, .html, .csv or .ics, or is a folder")
    if not is_uri(out):
        return _write(result, Path(out).expanduser(), ending, force)
    uri = re.sub(r"\.ics(?=$|\?)", "", str(out), flags=re.IGNORECASE)
    with uploading(uri, force, "overwrite it with --force, or change --out") as path:
        _write(
            result, path.with_name(f"{path.name}.ics") if ending == ".ics" else path, ending, force
        )
    return without_secrets(uri)


def _write(result: Result | Sweep | Location, path: Path, ending: str, force: bool) -> Path:
    path = path.with_suffix("") if ending == ".ics" else path
    try:
        if not force and path.exists() and (path.is_file() or any(path.iterdir())):
            raise InputError(f"{path} already exists{_advice(path)}")
        source = load(result) if isinstance(result, str | os.PathLike) else result
        files = (
            sweep_files(source, ending)
            if isinstance(source, Sweep)
            else report_files(Report(loaded(source)), ending)
        )
        for name, data in files:
            _replace(path / name, data)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}") from None
    return path


def default_out(result: str) -> Path:
    """A workbook that is named after the result, and is new or holds an earlier report.

    A result is often named after the firm's own workbook, which must never be replaced.
    """
    place = named_path(result)
    paths = [Path(f"{place.name}{ending}.xlsx") for ending in ("", "-report")]
    for path in paths:
        if not os.path.lexists(path) or is_report(path):
            return path
    raise InputError(f"{paths[0]} and {paths[1]} exist and are not reports: name a file with --out")


def _advice(path: Path) -> str:
    """Nobody is told to overwrite what may be the firm's own workbook."""
    if path.suffix.lower() == ".xlsx" and path.is_file() and not is_report(path):
        return ", and is not a report: change --out. With --force, what it holds is lost"
    return ": overwrite it with --force, or change --out"


def report_files(content: Report, ending: str) -> Iterator[tuple[str, bytes]]:
    """One at a time, so that they are never all in memory."""
    if ending in RENDERERS:
        yield "", RENDERERS[ending](content)
    elif ending == ".ics":
        yield from calendar_files(content.result)
    else:
        yield from ((f"plan{ending}", render(content)) for ending, render in RENDERERS.items())
        for name, table in {"objectives": content.objectives, **content.tables}.items():
            yield f"{name}.csv", csv_bytes(table)
        yield from ((f"calendars/{name}", ics) for name, ics in calendar_files(content.result))
        yield from own_pages(content)


def sweep_files(sweep: Sweep, ending: str) -> Iterator[tuple[str, bytes]]:
    if ending == ".ics":
        raise InputError("a sweep has no calendars: name one of its plans")
    content = SweepReport(sweep)
    renderers = {
        ".xlsx": content.workbook,
        ".html": content.page,
        ".csv": lambda: csv_bytes(sweep.table),
    }
    for each in [ending] if ending else renderers:
        yield "" if ending else f"sweep{each}", renderers[each]()


def _replace(path: Path, data: bytes) -> None:
    """A full disk leaves the old file as it was."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".report-{os.getpid()}")
    try:
        partial.write_bytes(data)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
