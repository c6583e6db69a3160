"""People and engagements that a status would leave out, but that a plan still has to know."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import date

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import as_text
from parallel_ea.formats.contents.assembly import assemble, calendar_of
from parallel_ea.formats.contents.rosters import with_full_names, without_others_columns
from parallel_ea.formats.contents.settings import Settings
from parallel_ea.formats.contents.shaping import IN_PARTS, ROSTERS, Parts, chosen_rows
from parallel_ea.formats.contents.spans import read_spans
from parallel_ea.formats.findings import listed
from parallel_ea.formats.names import fold
from parallel_ea.formats.sheets.sheet import EMPTY
from parallel_ea.formats.tables.rows import filtered
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import Bools
from parallel_ea.model.instance import Instance

_STATUS = "status", "inactive"


def with_leavers(parts: Parts, settings: Settings) -> Parts:
    """Whatever their status, someone who leaves within the calendar stays until then."""
    others = [table for name in IN_PARTS for table in parts[name]]

    def last_days(table: Table) -> np.ndarray:
        return read_spans(without_others_columns(table, others), open_ended=True)[1]

    if not _spared(parts, "employees", lambda t: last_days(t) < np.datetime64(date.max))[1]:
        return parts
    calendar = calendar_of(chosen_rows(_muted(parts)), settings)
    start, end = np.datetime64(calendar.start), np.datetime64(calendar.end)
    parts, names = _spared(
        parts, "employees", lambda t: (start <= (d := last_days(t))) & (d <= end)
    )
    if names:
        parts["employees"][0].findings.assume(
            f"despite their status, these stay until their leaving date: {listed(names)}"
        )
    return parts


def with_everyone(parts: Parts) -> Parts | None:
    """None if no status leaves a person or an engagement out."""
    count = 0
    for roster in ROSTERS:
        parts, names = _spared(parts, roster, lambda table: np.ones(len(table), bool))
        count += len(names)
    return _muted(parts) if count else None


def assemble_quietly(
    parts: Parts, settings: Settings, has_skills: bool, since: date | None
) -> Instance | None:
    """The pins and roles of those who have gone may clash with their successors', and then go."""
    bare = {name: [t.select(np.arange(0)) for t in parts[name]] for name in ("pins", "roles")}
    for tables in parts, parts | bare:
        with suppress(InputError):
            if instance := assemble(chosen_rows(_muted(tables)), settings, has_skills, since):
                return instance
    return None


def _spared(parts: Parts, roster: str, wanted: Callable[[Table], Bools]) -> tuple[Parts, list[str]]:
    """With no status in the wanted rows of a list, and their names. No name comes to be twice."""
    column, tables, names = ROSTERS[roster], [], list[str]()
    if not any(status in table for table in parts[roster] for status in _STATUS):
        return parts, names
    named = [with_full_names(table) for table in _muted(parts)[roster]]
    taken = {""}.union(*(filtered(table)[0].folded(column) for table in named))
    for table, muted in zip(parts[roster], named, strict=True):
        everyone = np.ones(len(table), bool)
        is_spared = wanted(muted) & np.isin(table.rows, filtered(_cleared(muted, everyone))[0].rows)
        for row in np.flatnonzero(is_spared)[::-1].tolist():
            name = as_text(table.sheet.cells[muted.codes(column)[row]])
            is_spared[row] = fold(name) not in taken
            names += [repr(name)] * bool(is_spared[row])
            taken.add(fold(name))
        tables.append(_cleared(table, is_spared))
    return parts | {roster: tables}, names[::-1]


def _cleared(table: Table, rows: Bools) -> Table:
    cleared = {c: np.where(rows, EMPTY, table.columns[c]) for c in _STATUS if c in table}
    return table.with_columns(**cleared)


def _muted(parts: Parts) -> Parts:
    context = parts["employees"][0].context.muted()
    return {name: [replace(t, context=context) for t in tables] for name, tables in parts.items()}
