"""The sheets of a report's workbook that are read back beside its grid, for a replan's sake."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import Cell, CellError, as_text, shown
from parallel_ea.formats.named_plan import PlanNames
from parallel_ea.formats.names import Names, distinct_names
from parallel_ea.formats.results.transfer import downloaded
from parallel_ea.formats.schema import PLAN
from parallel_ea.formats.sheets.sheet import Sheet
from parallel_ea.formats.sheets.sources import WORKBOOK_SUFFIXES, workbook_sources
from parallel_ea.formats.tables.dates import parse_lone_date
from parallel_ea.model.arrays import NONE, expand
from parallel_ea.model.calendar import DAY
from parallel_ea.model.objectives import OBJECTIVES
from parallel_ea.model.past.record import CatchUp, Past, Reported
from parallel_ea.model.plan import Plan

HOURS_SHEET, FACTS_SHEET = "Daily hours", "For replans"
FACT_COLUMNS = "fact", "name", "start", "end", "value"


class ReportFacts(NamedTuple):
    past: Past
    weights: Mapping[str, float]
    own_weights: Mapping[str, float]

    def rows(self) -> Iterator[tuple[str, str | None, date | None, date | None, float | None]]:
        """With FACT_COLUMNS."""
        for fact, weights in ("weight", self.weights), ("weight in the tables", self.own_weights):
            yield from ((fact, name, None, None, weight) for name, weight in weights.items())
        if self.past:
            yield "planned again", None, self.past.since, None, None
        for since, weeks in self.past.catch_ups:
            yield "weeks to catch up", None, since, None, weeks
        for start, end, names in self.past.reported:
            yield from (("timesheets", name, start, end, None) for name in names)


def sheets_of(source: object, name: str) -> list[Sheet]:
    """The sheet with its further parts. None, unless `source` is a workbook that has it."""
    if not isinstance(source, str | os.PathLike):
        return []
    with downloaded(source) as path:
        is_workbook = path.suffix.lower() in WORKBOOK_SUFFIXES and path.is_file()
        offers = workbook_sources(path.name, path) if is_workbook else []
        return [offer.read(PLAN) for offer in offers if offer.name.partition(", part ")[0] == name]


def facts_in_report(source: object) -> ReportFacts | None:
    if not (sheets := sheets_of(source, FACTS_SHEET)):
        return None
    parsers = as_text, as_text, _date, _date, _number
    facts = defaultdict(list)
    for fact, *details in zip(*(each.tolist() for each in _columns(sheets, *parsers)), strict=True):
        facts[fact].append(details)
    reported = defaultdict(list)
    for name, start, end, _ in facts["timesheets"]:
        reported[start, end].append(name)
    past = Past(
        min((start for _, start, _, _ in facts["planned again"]), default=date.min),
        tuple(Reported(*period, tuple(names)) for period, names in reported.items()),
        tuple(CatchUp(start, int(weeks)) for _, start, _, weeks in facts["weeks to catch up"]),
    )
    used, own = (
        {name: weight for name, _, _, weight in facts[fact] if name in OBJECTIVES}
        for fact in ("weight", "weight in the tables")
    )
    return ReportFacts(past, used, own)


def daily_hours_of(plan: Plan) -> tuple[Plan, np.ndarray]:
    """Rows that are the same on days in a row, as their first one, and their last day."""
    columns = plan.hours, plan.level, plan.skill, plan.engagement, plan.employee
    order = np.lexsort((plan.date, *columns))
    plan, goes_on = plan.rows(order), np.zeros(len(order), bool)
    goes_on[1:] = np.diff(plan.date) == DAY
    for column in columns:
        goes_on[1:] &= np.diff(column[order]) == 0
    firsts, last = plan.rows(~goes_on), plan.date[~np.roll(goes_on, -1)]
    order = np.lexsort((firsts.date, firsts.employee))
    return firsts.rows(order), last[order]


def hours_in_report(source: object, names: PlanNames) -> tuple[Plan, PlanNames] | None:
    """The rows of the plan that it was written from, and the `names` with any further skills.

    An employee or engagement that is not among them is NONE.
    """
    if not (sheets := sheets_of(source, HOURS_SHEET)):
        return None
    known = Names(names.skills, "")
    cells = (cell for sheet in sheets for cell in sheet.distinct(sheet.codes[1:, 2:3]))
    more = distinct_names(as_text(cell) for cell in cells if known.find(cell) is None)
    names = names._replace(skills=(*names.skills, *more))
    parsers = *(_index(Names(each, "")) for each in names), _number, _date, _date, _number
    who, where, skill, level, first, last, hours = _columns(sheets, *parsers)
    first, last = first.astype("datetime64[D]"), last.astype("datetime64[D]")
    row, nth = expand(np.zeros(len(first), np.int64), np.maximum((last - first) // DAY + 1, 0))
    who, where, skill, level = (each[row].astype(np.int64) for each in (who, where, skill, level))
    return Plan(who, first[row] + nth * DAY, where, skill, level, hours[row].astype(float)), names


def _columns(sheets: list[Sheet], *parsers: Callable[[Cell], Any]) -> list[np.ndarray]:
    """Below the headings. Each distinct cell is parsed once."""
    columns: list[list[np.ndarray]] = [[np.zeros(0, object)] for _ in parsers]
    for sheet in sheets:
        rows = np.flatnonzero(sheet.codes.any(axis=1))[1:]
        codes = np.pad(sheet.codes[rows], ((0, 0), (0, len(parsers))))
        for column, parse, values in zip(columns, parsers, codes.T, strict=False):
            distinct, first, index = np.unique(values, return_index=True, return_inverse=True)
            parsed = np.empty(len(distinct), object)
            for at, cell in enumerate(sheet.cells[code] for code in distinct.tolist()):
                try:
                    parsed[at] = parse(cell)
                except CellError:
                    raise InputError(
                        f"{sheet.place(rows[first[at]])}: {shown(cell)} is not as a report writes "
                        "it. Undo the change, or delete that sheet"
                    ) from None
            column.append(parsed[index])
    return [np.concatenate(column) for column in columns]


def _index(names: Names) -> Callable[[Cell], int]:
    return lambda cell: NONE if cell == "" or (at := names.find(cell)) is None else at


def _date(cell: Cell) -> date:
    return date.min if cell == "" else parse_lone_date(as_text(cell))


def _number(cell: Cell) -> float:
    if cell != "" and not isinstance(cell, float):
        raise CellError("is no number")
    return cell if isinstance(cell, float) else NONE
