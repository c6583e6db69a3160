"""From the parts that were found to one plain list for each table."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from parallel_ea.formats.contents.blanks import refuse_blank_rows
from parallel_ea.formats.contents.leave import split_holidays
from parallel_ea.formats.contents.leave_layouts import as_leave_list
from parallel_ea.formats.contents.local_holidays import split_local
from parallel_ea.formats.contents.name_layouts import as_pair_list
from parallel_ea.formats.contents.need_layouts import as_need_list
from parallel_ea.formats.contents.offices import with_offices
from parallel_ea.formats.contents.own_columns import (
    refuse_missing_columns,
    with_own_columns,
    with_own_columns_read,
)
from parallel_ea.formats.contents.part_time import with_part_time_as_fte
from parallel_ea.formats.contents.parts import with_given_values
from parallel_ea.formats.contents.rosters import (
    every_name,
    keyed_as_referenced,
    with_aliases,
    with_full_names,
    without_others_columns,
    without_repeats,
    without_rows_of,
)
from parallel_ea.formats.contents.skill_layouts import as_skill_list
from parallel_ea.formats.contents.skills import Levels
from parallel_ea.formats.contents.spans import with_dates_as_spans
from parallel_ea.formats.contents.windows import split_flexible
from parallel_ea.formats.tables.header import date_columns, report_unread_columns
from parallel_ea.formats.tables.rows import filtered, with_labels_repeated
from parallel_ea.formats.tables.stack import stacked
from parallel_ea.formats.tables.table import Table
from parallel_ea.formats.tables.totals import warn_of_possible_totals

Parts = dict[str, list[Table]]
ROSTERS = {"employees": "employee", "engagements": "engagement"}
_LABELS = {
    "needs": ("engagement", "skill", "level"),
    "windows": ("engagement", "skill", "level"),
    "skills": ("employee", "skill"),
    "history": ("employee",),
    "absences": ("employee",),
}
IN_PARTS = ("needs", "windows", "absences")
"""Each of their parts may have its own layout and unit."""


class Shaped(NamedTuple):
    tables: dict[str, Table]
    needs: list[Table]
    windows: list[Table]
    absences: list[Table]
    local_holidays: Table


def chosen_rows(found: Parts) -> Parts:
    """Without the rows that filters and statuses leave out, and those that refer to such rows."""
    parts: Parts = {}
    gone: Parts = {}
    for name, tables in found.items():
        pairs = [filtered(_completed(table)) for table in tables]
        parts[name], gone[name] = [with_given_values(p[0]) for p in pairs], [p[1] for p in pairs]
    for roster, column in ROSTERS.items():
        if any(map(len, gone[roster])):
            left_out, listed = (every_name(stacked(each[roster]), column) for each in (gone, parts))
            for name in (name for name in parts if name != roster):
                parts[name] = [without_rows_of(t, column, left_out, listed) for t in parts[name]]
    return parts


def shaped(parts: Parts, levels: Levels, workdays: tuple[int, ...]) -> Shaped:
    lists = {name: some for name, some in with_offices(parts).items() if name not in IN_PARTS}
    for name in "history", "bans":
        lists[name] = [as_pair_list(table, lists["engagements"]) for table in lists[name]]
    tables = {name: stacked(some) for name, some in lists.items()}
    for name in "pins", "bans", "holidays":  # one part may have a date, and another a range
        tables[name] = with_dates_as_spans(tables[name])
    listed = [split_flexible(refuse_blank_rows(as_need_list(table))) for table in parts["needs"]]
    needs = [pair[0] for pair in listed]
    windows = [*parts["windows"], *(t for p in listed for t in p[1])]
    everyone = every_name(tables["employees"], "employee")
    closed, leave = split_holidays(tables["holidays"], everyone)
    absences = [
        refuse_blank_rows(as_leave_list(table, workdays)) for table in [*parts["absences"], *leave]
    ]

    staff = without_others_columns(tables["employees"], [*needs, *windows, *absences])
    staff = with_part_time_as_fte(staff)
    others = [table for name, table in tables.items() if name not in ROSTERS]
    staff = keyed_as_referenced(staff, "employee", [*others, *absences])
    work = keyed_as_referenced(
        without_repeats(tables["engagements"]), "engagement", [*needs, *windows]
    )
    for table in needs:
        warn_of_possible_totals(table, work)
    skills, staff = as_skill_list(tables["skills"], staff, [*needs, *windows], levels)
    staff = without_repeats(staff)  # only now, since there may be a row for each skill
    closed, local = split_local(closed, staff)
    staff, work = with_own_columns_read(staff), with_own_columns_read(work)
    refuse_missing_columns(staff)
    refuse_missing_columns(work)
    tables |= {"employees": staff, "engagements": work, "skills": skills, "holidays": closed}
    own = [table for table in tables.values() if table is staff or table.sheet is not staff.sheet]
    _report_unread_columns([*needs, *parts["windows"], *absences, *own])
    return Shaped(tables, needs, windows, absences, local)


def _report_unread_columns(tables: list[Table]) -> None:
    """A sheet that serves as several tables has only those that none of them reads."""
    by_sheet: dict[str, list[Table]] = defaultdict(list)
    for table in tables:
        by_sheet[table.sheet.label].append(table)
    for sharing in by_sheet.values():
        by_schema: dict[str, set[int]] = defaultdict(set)
        for table in sharing:
            by_schema[table.schema.name] |= set(table.others)
        if len(by_schema) > 1 and any(table.schema.mapping.sheets for table in sharing):
            unread = set.intersection(*by_schema.values())
            sharing = [replace(sharing[0], others=sorted(unread))]
        for table in sharing:
            report_unread_columns(table)


def _completed(table: Table) -> Table:
    name = table.schema.name
    # The clean form's own heading promises a name in each row.
    if name in _LABELS and (
        table.heading_of(_LABELS[name][0]) != _LABELS[name][0] or date_columns(table)
    ):
        table = with_labels_repeated(table, *_LABELS[name])
    table = with_dates_as_spans(with_full_names(table))
    if name not in ROSTERS:
        return table
    return with_aliases(with_own_columns(table, ROSTERS[name]), ROSTERS[name])
