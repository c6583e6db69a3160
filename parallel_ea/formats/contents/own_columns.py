"""The firm's own columns in its lists: which are kept, and which of those outputs may show."""

from collections.abc import Mapping, Sequence

import numpy as np

from parallel_ea.formats.cells import Valueless, as_text
from parallel_ea.formats.contents.rosters import FULL_NAME
from parallel_ea.formats.mapping import plain_key
from parallel_ea.formats.names import did_you_mean
from parallel_ea.formats.schema import SCHEMAS, heading_key, is_client, is_identifier, is_naming
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import Bools
from parallel_ea.model.own_columns import OwnColumns, Setting

_MARK = "own: "
"""In the clean form, it begins a heading that is handed on, and that has no other meaning."""
_KEPT, _IN_FULL = "kept ", "full name"
"""Begins the name of each such column of a table; and the heading of a first with a last name."""


def stored_heading(heading: str, subject: str) -> str:
    is_plain = is_identifier(heading, subject) and heading_key(heading) != subject
    return heading if is_plain and heading[0].isalnum() else _MARK + heading


def with_own_columns(table: Table, subject: str) -> Table:
    """They become columns of the table, so that they follow its rows."""
    chosen, positions = table.schema.mapping.handed_on, dict[str, int]()
    wanted = {plain_key(heading) for heading in chosen or ()}
    for at in range(table.sheet.codes.shape[1]):
        heading = as_text(table.heading(at))
        is_chosen = plain_key(heading.removeprefix(_MARK)) in wanted
        if heading and (is_chosen or heading.startswith(_MARK) or is_naming(heading, subject)):
            positions.setdefault(heading, at)
    columns = {_KEPT + heading: table.codes_at(at) for heading, at in positions.items()}
    if FULL_NAME in table:
        columns[_KEPT + _IN_FULL] = table.columns[FULL_NAME]
    if [*positions.values()] == [table.positions.get(subject)] and len(columns) == 1 and not wanted:
        return table  # that would only repeat the names
    marked = [at for heading, at in positions.items() if heading.startswith(_MARK)]
    return table.with_columns(**columns).without_others(*marked)


def with_own_columns_read(table: Table) -> Table:
    """Only once no other meaning is looked for in them."""
    headings = {plain_key(heading) for heading in _handed_on(table)}
    subject = str(table.schema.subject)
    read = [
        at
        for at in table.others
        if plain_key(heading := table.heading(at)) in headings or is_identifier(heading, subject)
    ]
    return table.without_others(*read)


def read_own_columns(
    lists: Mapping[str, tuple[Table, Sequence[str]]], days_off: Bools, settings: tuple[Setting, ...]
) -> OwnColumns:
    """`lists` has the table and the names of the employees, and then of the engagements."""
    found: dict[str, dict[str, dict[str, str]]] = {name: {} for name in lists}
    withheld = set()
    for name, (table, names) in lists.items():
        shown, spelt = _handed_on(table), dict[str, str]()
        for heading in dict.fromkeys([*shown, *_kept(table)]):
            own = heading.removeprefix(_MARK)
            if heading not in shown and _is_key(table, heading):
                continue
            own = f"{own} name" if own.casefold() == table.schema.subject else own
            # The parts of a list may spell a heading in different ways.
            key = own if heading.startswith(_MARK) else plain_key(own) or own
            if key not in spelt and heading not in shown:
                withheld.add((name, own))
            cells = (table.sheet.cells[code] for code in table.columns[_KEPT + heading].tolist())
            found[name].setdefault(spelt.setdefault(key, own), {}).update(
                (who, as_text(cell))
                for who, cell in zip(names, cells, strict=True)
                if cell != "" and not isinstance(cell, Valueless)
            )
    people = lists["employees"][1]
    off = {
        people[row]: tuple(np.flatnonzero(days_off[row]).tolist())
        for row in np.flatnonzero(days_off.any(axis=1)).tolist()
    }
    return OwnColumns(found["employees"], found["engagements"], off, frozenset(withheld), settings)


def refuse_missing_columns(table: Table) -> None:
    found = {plain_key(heading.removeprefix(_MARK)) for heading in _kept(table)}
    headings = [as_text(cell) for cell in table.sheet.row(table.header)]
    for wanted in table.schema.mapping.handed_on or ():
        if plain_key(wanted) not in found:
            table.findings.problems.append(
                f"{table.schema.mapping.place}: output.{table.schema.subject}_columns has "
                f"{wanted!r}, which is not a heading in "
                f"{table.sheet.label}{did_you_mean(wanted, headings)}"
            )


def _kept(table: Table) -> list[str]:
    return [column.removeprefix(_KEPT) for column in table.columns if column.startswith(_KEPT)]


def _is_key(table: Table, heading: str) -> bool:
    """Whether it has the names that the instance goes by."""
    return np.array_equal(table.columns[_KEPT + heading], table.codes(str(table.schema.subject)))


def _handed_on(table: Table) -> list[str]:
    kept, subject = _kept(table), str(table.schema.subject)
    if (chosen := table.schema.mapping.handed_on) is not None:
        keys = {heading: plain_key(heading.removeprefix(_MARK)) for heading in kept}
        return [
            heading for wanted in chosen for heading in kept if keys[heading] == plain_key(wanted)
        ]
    numbers = [heading for heading in kept if is_identifier(heading, subject)]
    ranks = {heading: SCHEMAS[table.schema.name].column_of(heading) for heading in kept}
    plain = sorted(
        (h for h in kept if ranks[h][1] == subject and h not in numbers), key=ranks.__getitem__
    )
    plain = [_IN_FULL] if FULL_NAME in table else plain
    if not any(_is_key(table, heading) for heading in numbers):  # but `employee` may hold numbers
        plain = [h for h in plain if "name" in heading_key(h) and not is_client(h)]
    plain = [heading for heading in plain[:1] if not _is_key(table, heading)]
    return [
        heading for heading in kept if heading in (*numbers, *plain) or heading.startswith(_MARK)
    ]
