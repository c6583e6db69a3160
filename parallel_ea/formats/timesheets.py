"""Read the hours that were worked, as time systems export them."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import Cell, CellError, shown
from parallel_ea.formats.contents.catalogue import (
    NAMES_ALONE,
    is_set_aside,
    is_timesheets,
    matches,
    table_of,
)
from parallel_ea.formats.contents.entries import Entry
from parallel_ea.formats.contents.offers import list_offers
from parallel_ea.formats.contents.parts import holds
from parallel_ea.formats.contents.settings import SettingsReader
from parallel_ea.formats.contents.skills import Levels
from parallel_ea.formats.contents.timesheet_layouts import (
    as_entries,
    read_days,
    read_hours,
    settle_date_order,
    without_sums,
)
from parallel_ea.formats.contents.timesheet_names import Directory
from parallel_ea.formats.findings import Findings, amount, listed, more_rows
from parallel_ea.formats.named_plan import PlanNames
from parallel_ea.formats.names import Names, did_you_mean
from parallel_ea.formats.results.locations import is_uri
from parallel_ea.formats.results.transfer import downloaded
from parallel_ea.formats.schema import ACTUALS, PLAN, Schema, heading_key
from parallel_ea.formats.sheets.frames import Frame, is_frame
from parallel_ea.formats.sheets.sheet import Sheet
from parallel_ea.formats.sheets.sources import Source
from parallel_ea.formats.tables.context import Context, Spelling
from parallel_ea.formats.tables.header import find_table, report_unread_columns
from parallel_ea.formats.tables.table import DASHES, Table
from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.columns import joined
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan

TimesheetSource = str | os.PathLike[str] | Frame
"""A table, a workbook, a folder of them, the URI of any of these, or a data frame."""
_UNKNOWN, _MOST_SHOWN, _DAY = -2, 5, 24


class Timesheets(NamedTuple):
    rows: Plan  # by employee and date
    names: PlanNames  # today's, and then the others that the rows use
    warnings: list[str]
    notes: list[str]


def read_timesheets(
    source: TimesheetSource, firms: Sequence[Instance], spelling: Spelling
) -> Timesheets:
    """The first of `firms` is today's, and has the mapping. The others know what has gone."""
    if is_uri(source):
        with downloaded(str(source)) as path:
            return read_timesheets(path, firms, spelling)
    findings, firm = Findings(), firms[0]
    entries = [Entry(*e[:2], [*e[2]], e[3]) for e in firm._own_columns.timesheet_settings]
    settings = SettingsReader("settings", entries, findings)
    spelling = settings.spelling() if spelling == Spelling() else spelling
    context = Context(findings, replace(spelling, start=firm.calendar.start, end=firm.calendar.end))
    schema = replace(ACTUALS, mapping=settings.mappings.get(ACTUALS.name, ACTUALS.mapping))
    people, work = Directory(firms, "employee"), Directory(firms, "engagement")
    tables = [find_table(schema, sheet, context) for sheet in _sheets(source, schema, context)]
    if settings.skips_totals():
        known = {"employee": people.known, "engagement": work.known}
        tables = [without_sums(table, known) for table in tables]
    tables = [as_entries(table) for table in tables]
    for table in tables:
        table.require(*["employee"] * ("last_name" not in table), "date", "engagement", "hours")
    findings.raise_problems()

    settle_date_order(tables)
    skills = {name: at for at, name in enumerate(firm.skills)}
    parts = [_read(table, firms, people, work, skills) for table in tables]
    rows, label = parts[0], listed([table.sheet.label for table in tables], most=3)
    for part in parts[1:]:
        rows = joined(rows, part)
    _require_known(tables, label, rows.employee, people)
    _require_known(tables, label, rows.engagement, work)
    findings.raise_problems()
    names = PlanNames(tuple(people.names), tuple(work.names), tuple(skills))
    rows = _added_up(rows, tables, names)
    for directory, consequence in (
        (people, "these people are not among the employees"),
        (work, "these are no engagements, so their hours serve no need"),
    ):
        if unknown := _unknown(rows, directory):
            findings.warnings.append(f"{label}: {consequence}: {unknown}")
    return Timesheets(rows, names, findings.warnings, findings.notes)


def _sheets(source: TimesheetSource, schema: Schema, context: Context) -> list[Sheet]:
    """Of several: those that the mapping names, or are called so, or else have the columns."""
    if is_frame(source):
        label, files = "the timesheets", [Source(ACTUALS.name, "the timesheets", source)]
    elif isinstance(source, str | os.PathLike):
        label, path = str(source), Path(source).expanduser()
        is_file = os.path.isfile(path)  # noqa: PTH113
        files = [Source(path.stem, path.name, path)] if is_file else list_offers(path)
    else:
        raise InputError(
            f"timesheets are a file, a folder or a data frame, not {type(source).__name__}"
        )
    offers = [(s, file) for file in files for s in (file.sheets if file.is_workbook else [file])]
    patterns, encoding = schema.mapping.sheets, context.spelling.encoding
    mapped = [s for s, _ in offers if any(matches(s, pattern) for pattern in patterns)]
    if certain := mapped or [s for s, _ in offers if len(offers) == 1]:
        sheets = [each.read(schema, encoding) for each in certain]
        if empty := [sheet.label for sheet in sheets if not sheet.codes.any()]:
            raise InputError(f"{empty[0]} is empty")
        return sheets
    offers = [(s, f) for s, f in offers if any(matches(f, p) for p in patterns)] or offers
    rest = [s for s, _ in offers if not table_of(s.name) and heading_key(s.name) not in PLAN.keys]
    named = [s for s in rest if is_timesheets(s.name)]
    any_sheet = [
        s for s, _ in offers if len(files) == 1 and table_of(s.name) in (None, *NAMES_ALONE)
    ]
    for some in named, [s for s in rest if not is_set_aside(s.name)], any_sheet:
        sheets = [each.read(schema, encoding) for each in some]
        if found := [sheet for sheet in sheets if holds(schema, sheet)]:
            read = {sheet.label for sheet in found}
            if others := [s.label for s in rest if s.label not in read]:
                context.findings.note(f"not read as timesheets: {listed(others)}")
            return found
    if named:  # so that its own problems are told
        return [named[0].read(schema, encoding)]
    raise InputError(
        f"{label} has no table with the columns employee, date, engagement and hours; "
        "the settings tables.actuals.sheet and tables.actuals.columns can name them"
    )


def _read(
    table: Table,
    firms: Sequence[Instance],
    people: Directory,
    work: Directory,
    skills: dict[str, int],
) -> Plan:
    hours = read_hours(table)
    dates = read_days(table, hours)
    (employee, one), (engagement, other) = people.read(table), work.read(table)
    report_unread_columns(replace(table, others=sorted({*one.others} & {*other.others})))
    is_real = np.array([name in work.real for name in work.names], bool)[engagement]
    known = [Names(firm.skills, "the skills") for firm in firms]
    words = table.context.spelling.level_names, *(firm.level_names for firm in firms)

    def skill(cell: Cell) -> int:
        found = (each.names[at] for each in known if (at := each.find(cell)) is not None)
        name = next(found, None)
        return _UNKNOWN if name is None else skills.setdefault(name, len(skills))

    def level(cell: Cell) -> int:
        for each in words:
            with suppress(CellError):
                return Levels(each).parse(table, cell)
        return _UNKNOWN

    return Plan(
        employee,
        dates,
        engagement,
        _read_known(table, "skill", skill, is_real, firms[0].skills),
        _read_known(table, "level", level, is_real, firms[0].level_names),
        hours,
    )


def _read_known(
    table: Table, column: str, find: Callable[[Cell], int], is_real: Bools, words: Sequence[str]
) -> Ints:
    """What is not known is an error on an engagement, and is dropped on anything else."""
    found = table.read(column, lambda cell: NONE if cell in DASHES else find(cell), np.int64, NONE)
    if len(wrong := np.flatnonzero((found == _UNKNOWN) & is_real)):
        cell = table.cell(column, wrong[0])
        table.findings.problems.append(
            f"{table.place(wrong[0])}{more_rows(len(wrong) - 1)}: {shown(cell)} is not a {column} "
            f'of the firm; to do without that column, set tables.actuals.columns.{column} = "-"'
            + did_you_mean(str(cell), words)
        )
    return np.maximum(found, NONE)


def _require_known(tables: list[Table], label: str, used: Ints, directory: Directory) -> None:
    """A week may hold nothing but training, so engagements need a column that would do better."""
    subject, names = directory.subject, [*directory.names]
    some = [names[at] for at in np.unique(used).tolist()]
    if "" in some or not directory.real.isdisjoint(some):  # an empty name has been refused
        return
    better = next((heading for table in tables for heading in directory.would_match(table)), None)
    if better or subject == "employee":
        cause = (
            f"no row names one of the {subject}s, but only {listed([*map(shown, some)], most=3)}"
        )
        setting = f"the setting tables.actuals.columns.{subject}"
        advice = (
            f"the column {shown(better)} does, so name it in {setting}"
            if better
            else f"give the employees a column with the same numbers, or name another in {setting}"
        )
        problem = f"{cause}; {advice}" if some else "there are no rows of hours"
        tables[0].findings.problems.append(f"{label}: {problem}")


def _added_up(rows: Plan, tables: list[Table], names: PlanNames) -> Plan:
    keys = rows.employee, rows.date.view(np.int64), rows.engagement, rows.skill, rows.level
    order = np.lexsort(keys[::-1])
    rows, changes = (
        rows.rows(order),
        [np.diff(key[order], prepend=key.min() - 1) != 0 for key in keys],
    )
    day, booking, same = (np.any(changes[:n], axis=0).cumsum() - 1 for n in (2, 3, 5))
    # Half a hundredth rounds up, also where the sum of floats falls just short of it.
    hours = np.floor(np.bincount(same, rows.hours) * 100 + 0.5 + 1e-6) / 100
    daily = np.bincount(day, rows.hours).round(2)
    starts = np.cumsum([0, *map(len, tables)])
    part = np.searchsorted(starts, order, "right") - 1
    first = np.searchsorted(booking, booking)

    def refuse(is_wrong: Bools, group: Ints, cause: Callable[[int], str]) -> None:
        """Once for each group of rows."""
        wrong = np.flatnonzero(is_wrong)
        wrong = wrong[np.unique(group[wrong], return_index=True)[1]]
        for at, table in enumerate(tables):
            own = {int(order[row] - starts[at]): int(row) for row in wrong[part[wrong] == at]}
            causes = {
                n: f"{names.employees[rows.employee[row]]!r} has {cause(row)}"
                for n, row in own.items()
            }
            table.refuse(table.marked(causes), causes.__getitem__)
        tables[0].findings.raise_problems()

    def where(row: int) -> str:
        return f"on {names.engagements[rows.engagement[row]]!r} on {rows.date[row]}"

    refuse(
        part != part[first],
        part,
        lambda row: (
            f"hours {where(row)} in {tables[part[first[row]]].sheet.label} too; give exports that "
            "do not overlap, or choose one with the setting tables.actuals.sheet"
        ),
    )
    refuse(
        (hours[same] < 0) & (rows.hours < 0),
        same,
        lambda row: f"{amount(hours[same[row]])} hours in all {where(row)}, which is below 0",
    )
    refuse(
        daily[day] > _DAY,
        day,
        lambda row: (
            f"{amount(daily[day[row]])} hours on {rows.date[row]}, which is more than a day has; "
            "if they are no hours, name the unit in the setting tables.actuals.unit"
        ),
    )
    return replace(rows.rows(np.flatnonzero(np.diff(same, prepend=NONE))), hours=hours + 0.0)


def _unknown(rows: Plan, directory: Directory) -> str:
    """With the most hours first."""
    names = [*directory.names]
    hours = np.bincount(getattr(rows, directory.subject), rows.hours, len(names))
    found = [at for at in np.argsort(-hours, kind="stable") if names[at] not in directory.known]
    texts: list[str] = []
    for at in found:
        near = (
            did_you_mean(names[at], sorted(directory.real), 0.7) if len(texts) < _MOST_SHOWN else ""
        )
        texts.append(
            f"{shown(names[at])} ({amount(hours[at])} hour{'s' * int(hours[at] != 1)}{near})"
        )
    return listed(texts, _MOST_SHOWN)
