"""Read a plan from a result, a table of bookings, a data frame, or a report's grid."""

import os
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import CellError, as_text, shown
from parallel_ea.formats.contents.skills import Levels
from parallel_ea.formats.export import unescape_formula
from parallel_ea.formats.findings import Findings, counted
from parallel_ea.formats.grid import GRID_CORNER, QUOTES, CellReader
from parallel_ea.formats.mapping import TableMapping
from parallel_ea.formats.named_plan import PlanNames, names_of
from parallel_ea.formats.names import Names, distinct_names
from parallel_ea.formats.plan_table import coded_table
from parallel_ea.formats.planned import Planned, is_planned
from parallel_ea.formats.report_sheets import hours_in_report
from parallel_ea.formats.results.locations import is_uri
from parallel_ea.formats.results.transfer import downloaded
from parallel_ea.formats.schema import PLAN, Schema
from parallel_ea.formats.sheets.frames import Frame, is_frame
from parallel_ea.formats.sheets.sheet import Sheet
from parallel_ea.formats.sheets.sources import Source
from parallel_ea.formats.tables.context import Context, Spelling
from parallel_ea.formats.tables.dates import DAY_FIRST, MONTH_FIRST, DateOrder, parse_date
from parallel_ea.formats.tables.header import SEARCHED_ROWS, date_columns, find_table
from parallel_ea.formats.tables.numbers import HOURS
from parallel_ea.formats.tables.table import DASHES, Table
from parallel_ea.formats.tables.totals import without_totals
from parallel_ea.model.arrays import NONE, Bools, Floats
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.columns import joined, with_dates
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.model.past.record import Past
from parallel_ea.model.plan import Plan

PlanSource = str | os.PathLike[str] | Frame | Planned | Plan
"""A result folder, a table, an edited report, a data frame, a `Result` or a `Plan`."""

_ASSIGNMENT = "assignment.parquet"
_ANY_HOURS = replace(HOURS, least=-HOURS.most)
"""Negative hours make a broken plan, which can still be scored."""
_COLUMN_KINDS = dict.fromkeys(("employee", "engagement", "skill", "level"), ("iu", "whole numbers"))
_COLUMN_KINDS |= {"date": ("M", "dates"), "hours": ("fiu", "numbers")}


class PlanRows(NamedTuple):
    """As they were written."""

    plan: Plan
    names: PlanNames  # the instance's, and then any others
    lacks_hours: Bools  # by row. A blank among other rows' hours is 0

    def of_firm(self, instance: Instance) -> Plan:
        """Those whose employee and engagement it has."""
        plan, people, engagements = self.plan, len(instance.employees), len(instance.engagements)
        return plan.rows((plan.employee < people) & (plan.engagement < engagements))


def read_plan(instance: Instance, source: PlanSource, spelling: Spelling | None = None) -> Plan:
    """The plan, valid or not.

    Bookings without hours get their best ones. Hours without skills or levels go to the needs
    that fit them best.
    """
    table, names = _find_bookings(instance, source, spelling), PlanNames.of(instance)
    plan = _parse(names, table)
    if _has_hours(table) and all(table.filled(column).any() for column in ("skill", "level")):
        return plan
    # These load OR-Tools.
    from parallel_ea.model.final_hours import with_best_hours
    from parallel_ea.model.past.fitting import with_needs

    firm, past = instance.with_past(Past()), plan.rows(np.zeros(0, int))
    if _has_hours(table):
        return with_needs(firm, plan, past)
    if instance.past:  # a report knows its hours
        is_past = instance.past.has(plan.date)
        rows = _with_reported_hours(plan.rows(is_past), names, source)
        past, plan = rows.plan.rows(~rows.lacks_hours), plan.rows(~is_past)
        past = replace(past, skill=np.where(past.skill < len(names.skills), past.skill, NONE))
        plan = plan.joined(rows.plan.rows(rows.lacks_hours))
    return with_best_hours(firm, plan, past).joined(past)


def read_rows(instance: Instance, source: PlanSource, spelling: Spelling | None = None) -> PlanRows:
    """Of a plan that was made for earlier tables, and may have names that these lack."""
    table, names = _find_bookings(instance, source, spelling), []
    for column, known in _names(instance).items():
        others = (as_text(cell) for cell in table.distinct(column) if known.find(cell) is None)
        names.append((*known.names, *distinct_names(map(unescape_formula, filter(None, others)))))
    plan = _parse(PlanNames(*names), table)
    if _has_hours(table):
        return PlanRows(plan, PlanNames(*names), np.zeros(len(plan), bool))
    return _with_reported_hours(plan, PlanNames(*names), source)


def _with_reported_hours(bare: Plan, names: PlanNames, source: PlanSource) -> PlanRows:
    """In a report, each booking that has not been edited has the hours that it was written with."""
    if not (found := hours_in_report(source, names)):
        return PlanRows(bare, names, np.ones(len(bare), bool))
    known, names = found
    known = known.rows((known.employee != NONE) & (known.engagement != NONE))
    ours, theirs = (
        with_dates(Pairs.key(rows.employee, rows.engagement), rows.date) for rows in (bare, known)
    )
    known, bare = known.rows(np.isin(theirs, ours)), bare.rows(~np.isin(ours, theirs))
    return PlanRows(joined(known, bare), names, np.arange(len(known) + len(bare)) >= len(known))


def _find_bookings(instance: Instance, source: PlanSource, spelling: Spelling | None) -> Table:
    if is_uri(source):
        with downloaded(str(source)) as path:
            return _find_bookings(instance, path, spelling)
    context = Context(Findings(), spelling or Spelling())
    sheet = _locate(instance, source).read(PLAN, context.spelling.encoding)
    if not sheet.codes.any():
        raise InputError(f"{sheet.label} is empty")
    table = _without_totals(find_table(_schema_of(sheet), sheet, context), instance)
    if "date" not in table and (days := date_columns(table)):
        table = _grid_as_list(table, days, instance)
    table.require("employee", "date", "engagement")
    fitting = [o for o in (DAY_FIRST, MONTH_FIRST) if _fits(table, o, instance.calendar)]
    context.date_order.fallback = fitting[0] if len(fitting) == 1 else None
    return table


def _schema_of(sheet: Sheet) -> Schema:
    """In a report's grid, engagements called Date or Hours must not pass for the header."""
    for row in range(min(SEARCHED_ROWS, len(sheet.codes))):
        corner, *days = [cell for cell in sheet.row(row) if cell != ""] or [""]
        if corner == GRID_CORNER and days and all(type(day) is date for day in days):
            return replace(PLAN, mapping=TableMapping(header_row=row + sheet.first_row))
    return PLAN


def _without_totals(table: Table, instance: Instance) -> Table:
    """The row of someone in the firm is none, whatever its cells are called."""
    known = {"employee": instance.employees, "engagement": instance.engagements}
    [rest] = without_totals({PLAN.name: table}, known).values()
    if len(rest) == len(table) or "employee" not in table:
        return rest
    is_someone = table.filled("employee") & ~_is_unknown(
        table, "employee", _names(instance)["employee"]
    )
    return table.select(np.isin(table.rows, rest.rows) | is_someone)


def _grid_as_list(grid: Table, days: list[int], instance: Instance) -> Table:
    """A row for each engagement in a cell, of which someone booked by the hour may have several."""
    sheet, names = grid.sheet, _names(instance)
    block = np.ix_(grid.rows, np.array(days))
    # With a space after it, a dash that is a name is not taken for a free day.
    for dash in set(DASHES).intersection(instance.engagements, sheet.cells):
        is_dash = sheet.codes[block] == sheet.cells.index(dash)
        sheet.codes[block] = np.where(is_dash, sheet.code_of(f"{dash} "), sheet.codes[block])
    people = {name: codes for name, codes in grid.columns.items() if name == "employee"}
    table = replace(grid, columns=people).melt(days, "date", "engagement")
    if not people:
        return table

    hourly = {*np.flatnonzero(instance.hourly).tolist()}
    is_hourly = sheet.test(table.columns["employee"], lambda c: names["employee"].find(c) in hourly)
    if instance.past:  # anyone may have shared a day that is over
        since = instance.past.since
        is_hourly |= sheet.test(table.columns["date"], lambda c: type(c) is date and c < since)
    keys = 2 * table.columns["engagement"].astype(np.int64) + is_hourly
    distinct, first, index = np.unique(keys, return_index=True, return_inverse=True)
    has_quotes = any(QUOTES in as_text(title) for title in grid.titles())
    reader, parts = CellReader(names["engagement"], has_quotes), []
    for code, row in zip((distinct // 2).tolist(), first.tolist(), strict=True):
        cell = sheet.cells[code]
        try:
            found = reader.names(cell.strip(" "), is_hourly[row]) if type(cell) is str else (cell,)
        except CellError as error:
            raise InputError(f"{table.place(row)}: {shown(cell)} {error}") from None
        parts.append([code] if found == (cell,) else [*map(sheet.code_of, found)])

    sizes = np.array([*map(len, parts)], np.int64)
    rows = np.repeat(np.arange(len(table)), sizes[index])
    nth = np.arange(len(rows)) - np.searchsorted(rows, rows)
    codes = np.array([code for part in parts for code in part], np.int32)
    table, engagement = table.select(rows), codes[(sizes.cumsum() - sizes)[index[rows]] + nth]
    return replace(table, columns=table.columns | {"engagement": engagement})


def _locate(instance: Instance, source: PlanSource) -> Source:
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        path = path / _ASSIGNMENT if os.path.isdir(path) else path  # noqa: PTH112
        return Source(PLAN.name, str(path), path)
    if isinstance(source, Plan):
        names = names_of(source) or PlanNames.of(instance)
        return Source(PLAN.name, "the plan", coded_table(names, _checked(names, source)))
    if is_planned(source):
        # The folder only gives messages a name: it may hold another plan by now.
        folder = getattr(source, "path", None)
        label = str(folder / _ASSIGNMENT) if isinstance(folder, Path) else "the plan"
        return Source(PLAN.name, label, coded_table(source.instance, source.plan))
    if is_frame(source):
        return Source(PLAN.name, "the plan", source)
    raise InputError(
        "a plan is a result folder, a table, a data frame, a Result or a Plan, "
        f"not {type(source).__name__}"
    )


def _checked(names: PlanNames, plan: Plan) -> Plan:
    """Users may have built or changed it."""
    columns = {name: np.asarray(getattr(plan, name)) for name in _COLUMN_KINDS}
    for name, (kinds, wanted) in _COLUMN_KINDS.items():
        column = columns[name]
        if column.ndim != 1 or column.shape != columns["employee"].shape:
            raise InputError(f"the Plan's {name} must be an array with one value for each row")
        if column.size and column.dtype.kind not in kinds:
            raise InputError(f"the Plan's {name} must hold {wanted}, not {column.dtype}")
    for name, known in _names(names).items():
        outside = (columns[name] < (NONE if name == "skill" else 0)) | (columns[name] >= len(known))
        if outside.any():
            raise InputError(
                f"the plan, row {outside.argmax() + 1}: {name} {columns[name][outside][0]} is not "
                f"an index into the instance's {counted(len(known), name)}"
            )
    days = columns["date"].astype("datetime64[D]")
    is_date = (days >= np.datetime64(date.min)) & (days <= np.datetime64(date.max))
    for name, good in {"date": is_date, "hours": np.isfinite(columns["hours"])}.items():
        if not good.all():
            raise InputError(
                f"the plan, row {good.argmin() + 1}: {name} is {columns[name][~good][0]}"
            )
    return Plan(**columns)


def _fits(table: Table, order: str, calendar: Calendar) -> bool:
    """Whether reading the dates in this order makes work days of them all."""
    reading = DateOrder(Findings(), order)
    try:
        dates = [parse_date(cell, reading) for cell in table.distinct("date")]
    except CellError:
        return False
    return bool((calendar.day_of(np.array(dates, "datetime64[D]")) != NONE).all())


def _names(instance: Instance | PlanNames) -> dict[str, Names]:
    return {
        "employee": Names(instance.employees, "the instance's employees"),
        "engagement": Names(instance.engagements, "the instance's engagements"),
        "skill": Names(instance.skills, "the instance's skills"),
    }


def _is_unknown(table: Table, column: str, names: Names) -> Bools:
    codes = table.columns.get(column, np.zeros(len(table), np.int32))
    return table.sheet.test(codes, lambda cell: cell != "" and names.find(cell) is None)


def _has_hours(table: Table) -> bool:
    return bool(table.filled("hours").any())


def _parse(known: PlanNames, table: Table) -> Plan:
    names = _names(known)
    employee = table.names("employee", names["employee"])
    dates = table.dates("date")
    engagement = table.names("engagement", names["engagement"])
    skill = level = np.full(len(table), NONE)
    hours: Floats = np.zeros(len(table))
    if _has_hours(table):
        skill = table.read("skill", names["skill"].index, np.int64, empty=NONE)
        level = Levels(table.context.spelling.level_names).read(table, empty=NONE)
        hours = table.numbers("hours", _ANY_HOURS, empty=0)
        table.refuse(
            (hours > 0) & (skill != NONE) & (level == NONE) & (level != NONE).any(),
            lambda row: f"the {table.show('hours', row)} hours have no level",
        )
        skill, level = (np.where(hours == 0, NONE, column) for column in (skill, level))
    table.findings.raise_problems()
    return Plan(employee, dates, engagement, skill, level, hours)
