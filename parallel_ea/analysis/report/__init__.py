"""A result as files to hand on: a workbook, a page, CSV tables and calendars."""

import codecs
import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

import pandas as pd

from parallel_ea.analysis.loading import load
from parallel_ea.analysis.report.allocations import allocations
from parallel_ea.analysis.report.calendars import calendar_files
from parallel_ea.analysis.report.earlier import FILES, KINDS, is_of_another_result
from parallel_ea.analysis.report.handed_out import RECORD, HandedOut
from parallel_ea.analysis.report.page import own_pages, page_bytes
from parallel_ea.analysis.report.sweep import SweepReport
from parallel_ea.analysis.report.tables import Report
from parallel_ea.analysis.report.workbook import workbook_bytes
from parallel_ea.analysis.sources import Location, loaded, warn_if_edited
from parallel_ea.analysis.sweeps.sweep import Sweep
from parallel_ea.analysis.text import csv_text
from parallel_ea.errors import InputError
from parallel_ea.formats.export import escape_formula
from parallel_ea.formats.origins import origin_of
from parallel_ea.formats.outputs import check_free, holds, write_files, writing_to
from parallel_ea.formats.results.locations import is_uri, named_path, open_store, shown_location
from parallel_ea.formats.results.result import Result
from parallel_ea.formats.results.store import Store
from parallel_ea.formats.table_places import check_no_table

ROWS_AT_ONCE = 200_000


def csv_bytes(table: pd.DataFrame) -> bytes:
    """With the mark, Excel reads UTF-8."""
    table = table.rename(columns=escape_formula)
    parts = [
        csv_text(table[start : start + ROWS_AT_ONCE], header=not start).encode()
        for start in range(0, max(1, len(table)), ROWS_AT_ONCE)
    ]
    return b"".join([codecs.BOM_UTF8, *parts])


RENDERERS: dict[str, Callable[[Report], bytes]] = {
    ".xlsx": workbook_bytes,
    ".html": page_bytes,
    ".csv": lambda content: csv_bytes(content.result.assignment.astype({"level": "Int64"})),
}


def report(result: Result | Sweep | Location, out: Location, *, force: bool = False) -> Path | str:
    """Write a report of a result, and return its file or folder, or its URI without keys.

    Args:
        result: A `Result` or a `Sweep`, its folder or its URI. A sweep has no calendars.
        out: Its ending chooses the format. `.xlsx`, `.html` and `.csv` give one file, `NAME.ics`
            gives a folder NAME with a calendar for each person, and no ending gives a folder with
            everything.
        force: Overwrite an earlier report at `out`. Nothing else is ever overwritten. In a folder,
            pages then say what has changed since that report, and calendars cancel what is gone.
    """
    ending = named_path(out).suffix.lower() if is_uri(out) else Path(out).suffix.lower()
    if ending not in KINDS:
        shown = shown_location(out)
        raise InputError(f"{shown}: a report ends in .xlsx, .html, .csv or .ics, or is a folder")
    if is_uri(out):
        place: Path | str = re.sub(r"\.ics(?=$|\?)", "", str(out), flags=re.IGNORECASE)
    else:
        place = (Path(out).with_suffix("") if ending == ".ics" else Path(out)).expanduser()
    store = open_store(place)
    check_free(store, KINDS[ending], force, "overwrite it with --force, or change --out")
    source = load(result) if isinstance(result, str | os.PathLike) else result
    folder = None if ending else store
    calendars = {"": store.within("calendars"), ".ics": store}.get(ending)
    if isinstance(source, Sweep):
        files, origin = sweep_files(source, ending), source._store.origin()
        earlier = HandedOut((), folder, calendars)
    else:
        content = Report(loaded(source), folder, calendars)
        files, origin = report_files(content, ending), origin_of(source)
        with writing_to(store):
            earlier = content.handout.earlier
        if source is not result:
            warn_if_edited(source)
    if ending in RENDERERS:
        name, data = next(files)
        check_no_table(place, data)
        files = iter([(name, data)])
    write_files(store, files, origin, () if ending else _files_in(store, earlier))
    return place if isinstance(place, Path) else shown_location(place)


def _files_in(folder: Store, earlier: HandedOut) -> Iterator[str]:
    """Those that an earlier report has written."""
    yield from FILES.keys() & folder.names()
    yield from earlier.files()


def default_out(result: str) -> Path:
    """A workbook that is named after the result, and is new or holds an earlier report of it.

    A result is often named after the firm's own workbook, which must never be replaced.
    """
    name = named_path(result).name
    paths = [Path(f"{name}{ending}.xlsx") for ending in ("", "-report")]
    path = next(filter(_may_hold_a_report, paths), None)
    if path is None:
        raise InputError(
            f"{paths[0]} and {paths[1]} exist and are not reports: name a file with --out"
        )
    numbered = filter(_may_hold_a_report, (Path(f"{name}-{n}.xlsx") for n in count(2)))
    while path.exists() and is_of_another_result(path, result):
        path = next(numbered)
    return path


def _may_hold_a_report(path: Path) -> bool:
    """An empty file gives way only if it is named."""
    with suppress(InputError):
        return not os.path.lexists(path) or (
            holds(open_store(path), KINDS[".xlsx"]) and path.stat().st_size > 0
        )
    return False


def report_files(content: Report, ending: str) -> Iterator[tuple[str, bytes]]:
    """One at a time, so that they are never all in memory."""
    if ending in RENDERERS:
        yield "", RENDERERS[ending](content)
    elif ending == ".ics":
        yield from calendar_files(content)
    else:
        yield "plan.xlsx", workbook_bytes(content)
        # Once nothing can be refused, and before the files go from which it may have been made.
        yield RECORD, content.handout.record()
        yield from ((f"plan{each}", RENDERERS[each](content)) for each in (".html", ".csv"))
        for name, table in {"objectives": content.objectives, **content.tables}.items():
            yield f"{name}.csv", csv_bytes(table)
        yield "allocations.csv", csv_bytes(allocations(content.result.instance, content.bookings))
        yield from ((f"calendars/{name}", ics) for name, ics in calendar_files(content))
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
