"""How a report is told from anything else, by what it holds. One that was edited still is one."""

import codecs
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from zipfile import BadZipFile, ZipFile

import pyarrow as pa
import xlsxwriter

from parallel_ea.analysis.report.handed_out import RECORD
from parallel_ea.errors import InputError
from parallel_ea.formats.contents.catalogue import table_of
from parallel_ea.formats.grid import GRID_SHEET
from parallel_ea.formats.named_bookings import facts_in
from parallel_ea.formats.outputs import Kind, contents
from parallel_ea.formats.report_sheets import FACTS_SHEET, HOURS_SHEET
from parallel_ea.formats.results.locations import Location, named_path
from parallel_ea.formats.results.store import Store
from parallel_ea.formats.results.summary import SUMMARY, SWEEP
from parallel_ea.formats.sheets.sheet import Sheet
from parallel_ea.formats.sheets.sources import TABLE_SUFFIXES
from parallel_ea.model.fingerprint import digest

SHEETS = {"Summary", GRID_SHEET, "Teams", "Coverage", "Weeks", "Utilisation", "Shortfall"}
FURTHER_SHEETS = {"Mismatches", "Roles", "By the hour", "Load", "Hours", "Decisions", "Budget"}
FURTHER_SHEETS |= {HOURS_SHEET, FACTS_SHEET}
SWEEP_SHEETS = {"Sweep", "Plans", "Differences", "Shortfall", "Load"}
HEADERS = {
    "plan": "employee,date,engagement,skill,level,hours\r\n",
    "sweep": "name,status,score,bound,gap,",
    "objectives": "objective,amount,weight,points,",
    "teams": "engagement,employee,first_day,last_day,",
    "coverage": "engagement,needed,served,missing,",
    "budget": "engagement,level,asked,worked,planned,",
    "weeks": "week,needed,served,missing,",
    "utilisation": "employee,days_present,days_booked,",
    "shortfall": "engagement,week,skill,level,needed,missing,",
    "mismatches": "engagement,skill,level,employee,own_level,",
    "roles": "engagement,skill,level,first_week,last_week,",
    "by_the_hour": "employee,date,engagement,hours\r\n",
    "hours": "employee,engagement,week,hours",
    "allocations": "employee,engagement,start,end,days,hours",
    "decisions": "kind,employee,engagement,start,end,on_page",
}
"""How each CSV file begins."""
_RESULT_PROPERTY = "parallel-ea result"
_CONTINUED = re.compile(r", part \d+$")
_PAGE = re.compile(
    rb'\s*<!doctype html>\n<html lang="en">\n<head>\n(<meta .*\n){2}<meta http-equiv='
    rb""""Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'"""
)
Test = Callable[[bytes], object]


def is_workbook(data: bytes) -> bool:
    """Whether it has a report's sheets and no others, such as the tables of a firm."""
    from parallel_ea.formats.sheets.workbook import Workbook

    try:
        book = Workbook("", data)
        names = {_CONTINUED.sub("", name) for name in book.sheet_names}
        # People give a sheet of their own that name too.
        if "Budget" in names and not _is_budget(book.read("Budget")):
            return False
    except InputError:
        return False
    return names - FURTHER_SHEETS == SHEETS or {"Sweep", "Plans"} <= names <= SWEEP_SHEETS


def _is_budget(sheet: Sheet) -> bool:
    return bool(len(sheet.codes)) and sheet.row(0)[:3] == ["Engagement", "Level", "Asked"]


def mark_result(book: xlsxwriter.Workbook, result: Location | None) -> None:
    if result is not None:
        book.set_custom_property(_RESULT_PROPERTY, _mark(result))


def is_of_another_result(workbook: Path, result: Location) -> bool:
    """One without a mark cannot tell."""
    try:
        with ZipFile(workbook) as archive:
            properties = archive.read("docProps/custom.xml").decode(errors="replace")
    except (KeyError, BadZipFile):
        return False
    return _RESULT_PROPERTY in properties and _mark(result) not in properties


def _mark(result: Location) -> str:
    """A hash, since a report is handed on and must not show where the result lies."""
    return digest(str(named_path(result)))


def _is_table(names: list[str], data: bytes) -> bool:
    return data.startswith(tuple(codecs.BOM_UTF8 + HEADERS[name].encode() for name in names))


def _is_edited_plan(data: bytes) -> bool:
    """In a report's folder, `plan.csv` is there to be edited, and saved by any program."""
    header = re.split(rb"[\r\n]", data[:200].removeprefix(codecs.BOM_UTF8))[0]
    return re.findall(rb"\w+", header) == re.findall(rb"\w+", HEADERS["plan"].encode())


def _is_record(data: bytes) -> bool:
    try:
        return "plan" in facts_in(data)
    except (pa.ArrowException, OSError, ValueError):
        return False


def _is_calendar(data: bytes) -> bool:
    return b"\nPRODID:-//parallel-ea//" in data[:200]


FILES: dict[str, Test] = {
    **{f"{name}.csv": partial(_is_table, [name]) for name in HEADERS},
    "plan.csv": _is_edited_plan,
    RECORD: _is_record,
    **dict.fromkeys(("plan.xlsx", "sweep.xlsx"), is_workbook),
    **dict.fromkeys(("plan.html", "sweep.html"), _PAGE.match),
}
"""All that a report may write directly into a folder."""
_FOLDERS: dict[str, tuple[str, Test]] = {
    "calendars": (".ics", _is_calendar),
    "people": (".html", _PAGE.match),
    "engagements": (".html", _PAGE.match),
}


def _others(store: Store, tests: dict[str, Test]) -> Iterator[str]:
    return (name for name, is_ours in tests.items() if not is_ours(store.read(name)))


def _foreign_to_calendars(store: Store) -> str | None:
    names = contents(store)
    calendars: dict[str, Test] = {n: _is_calendar for n in names if n.lower().endswith(".ics")}
    return next(_others(store, calendars), None) if calendars else names[0]


def _foreign_to_a_handout(store: Store) -> str | None:
    """Notes beside an earlier one stay. A firm's tables would be read together with its own."""
    names = contents(store)
    tests = {name: FILES[name.lower()] for name in names if name.lower() in FILES}
    for folder in _FOLDERS.keys() & names:
        ending, test = _FOLDERS[folder]
        tests |= {f"{folder}/{n}": test for n in store.names(folder) if n.lower().endswith(ending)}
    for path in (PurePosixPath(name) for name in names if name not in tests):
        is_table = path.suffix.lower() in (*TABLE_SUFFIXES, ".toml") and table_of(path.stem)
        if is_table or path.name in (SUMMARY, SWEEP):
            return path.name
    has_report = not {"plan.xlsx", "plan.html", "sweep.xlsx", "sweep.html"}.isdisjoint(names)
    return next(_others(store, tests), None if has_report else names[0])


KINDS = {
    ".xlsx": Kind.of_file("a report", is_workbook),
    ".html": Kind.of_file("a report", _PAGE.match),
    ".csv": Kind.of_file("a report", partial(_is_table, ["plan", "sweep"])),
    ".ics": Kind("a report's calendars", True, _foreign_to_calendars),
    "": Kind("a report", True, _foreign_to_a_handout),
}
"""By the ending of `--out`."""
