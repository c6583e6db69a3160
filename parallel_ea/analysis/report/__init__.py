"""A result as files to hand on: a workbook, a page, CSV tables and calendars."""

import codecs
import os
from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd

from parallel_ea.analysis.report.calendars import calendar_files
from parallel_ea.analysis.report.page import page_bytes
from parallel_ea.analysis.report.tables import Report
from parallel_ea.analysis.report.workbook import is_report, workbook_bytes
from parallel_ea.analysis.sources import Location, loaded
from parallel_ea.analysis.text import csv_text
from parallel_ea.errors import InputError
from parallel_ea.formats.results.locations import is_uri, without_secrets
from parallel_ea.formats.results.result import Result

ROWS_AT_ONCE = 200_000


def _csv_bytes(table: pd.DataFrame) -> bytes:
    """With the mark, Excel reads UTF-8."""
    parts = [
        csv_text(table[start : start + ROWS_AT_ONCE], header=not start).encode()
        for start in range(0, max(1, len(table)), ROWS_AT_ONCE)
    ]
    return b"".join([codecs.BOM_UTF8, *parts])


RENDERERS: dict[str, Callable[[Report], bytes]] = {
    ".xlsx": workbook_bytes,
    ".html": page_bytes,
    ".csv": lambda content: _csv_bytes(content.result.assignment),
}


def report(result: Result | Location, out: Location, *, force: bool = False) -> Path:
    """Write a report of a result, and return its file or folder.

    Args:
        result: A `Result`, its folder or its URI.
        out: Its ending chooses the format. `.xlsx`, `.html` and `.csv` give one file, `NAME.ics`
            gives a folder NAME with a calendar for each person, and no ending gives a folder with
            everything.
        force: Overwrite what is at `out`.
    """
    path = Path(out).expanduser()
    ending = path.suffix.lower()
    if ending not in (*RENDERERS, ".ics", ""):
        raise InputError(f"{out}: a report ends in .xlsx, .html, .csv or .ics, or is a folder")
    path = path.with_suffix("") if ending == ".ics" else path
    try:
        if not force and path.exists() and (path.is_file() or any(path.iterdir())):
            raise InputError(f"{path} already exists{_advice(path)}")
        for name, data in _files(Report(loaded(result)), ending):
            _replace(path / name, data)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}") from None
    return path


def default_out(result: str) -> Path:
    """A workbook that is named after the result, and is new or holds an earlier report.

    A result is often named after the firm's own workbook, which must never be replaced.
    """
    place = Path(without_secrets(result)) if is_uri(result) else Path(result).expanduser().resolve()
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


def _files(content: Report, ending: str) -> Iterator[tuple[str, bytes]]:
    """One at a time, so that they are never all in memory."""
    if ending in RENDERERS:
        yield "", RENDERERS[ending](content)
    elif ending == ".ics":
        yield from calendar_files(content.result)
    else:
        yield from ((f"plan{ending}", render(content)) for ending, render in RENDERERS.items())
        for name, table in {"objectives": content.objectives, **content.tables}.items():
            yield f"{name}.csv", _csv_bytes(table)
        yield from ((f"calendars/{name}", ics) for name, ics in calendar_files(content.result))


def _replace(path: Path, data: bytes) -> None:
    """A full disk leaves the old file as it was."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".report-{os.getpid()}")
    try:
        partial.write_bytes(data)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
