"""One table from its parts on several sheets. Each row still knows where it is from."""

import numpy as np

from parallel_ea.formats.cells import Cell, as_text, shown
from parallel_ea.formats.findings import listed
from parallel_ea.formats.mapping import plain_key
from parallel_ea.formats.sheets.sheet import EMPTY, Sheet
from parallel_ea.formats.tables.table import Table
from parallel_ea.formats.units import unit_in
from parallel_ea.model.arrays import Ints

_WITH_UNITS = "regular_hours", "max_hours", "fte", "cost"


def stacked(parts: list[Table]) -> Table:
    if len(parts) == 1:
        return parts[0]
    first, cells = parts[0], list[Cell]([""])
    _refuse_other_units(parts)
    columns = list(dict.fromkeys(column for part in parts for column in part.columns))
    others = list(dict.fromkeys(plain_key(part.heading(n)) for part in parts for n in part.others))
    codes = np.zeros((1 + sum(map(len, parts)), len(columns) + len(others)), np.int32)
    top = 1
    for part in parts:
        found = {
            columns.index(name): (part.positions.get(name), own)
            for name, own in part.columns.items()
        }
        for n in part.others:
            found[len(columns) + others.index(plain_key(part.heading(n)))] = n, part.codes_at(n)
        for place, (position, own) in found.items():
            codes[top : top + len(part), place] = np.where(own == EMPTY, EMPTY, own + len(cells))
            if position is not None and codes[0, place] == EMPTY:
                codes[0, place] = part.sheet.codes[part.header, position] + len(cells)
        cells += part.sheet.cells
        top += len(part)
    origins = [(first.sheet.label, first.header + first.sheet.first_row)]
    origins += [part.sheet.origin(row) for part in parts for row in part.rows.tolist()]
    label = listed([part.sheet.label for part in parts], most=3)
    sheet = Sheet(label, cells, codes, separator=first.sheet.separator, origins=origins)
    first.context.decimal_marks.pool(sheet, [part.sheet for part in parts])
    by_name: dict[str, Ints] = {name: codes[1:, place] for place, name in enumerate(columns)}
    rest = [*range(len(columns), codes.shape[1])]
    positions = {n: at for at, n in enumerate(columns)}
    return Table(
        first.schema, sheet, first.context, 0, np.arange(1, top), by_name, rest, positions=positions
    )


def _refuse_other_units(parts: list[Table]) -> None:
    first = parts[0]
    for part in parts[1:]:
        for column in (c for c in _WITH_UNITS if c in first and c in part):
            ours, theirs = first.heading_of(column), part.heading_of(column)
            if unit_in(as_text(ours))[:2] != unit_in(as_text(theirs))[:2]:
                first.findings.problems.append(
                    f"{part.sheet.label} has {shown(theirs)} where {first.sheet.label} has "
                    f"{shown(ours)}: give both the same heading and unit"
                )
