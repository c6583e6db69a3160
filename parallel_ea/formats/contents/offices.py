"""A sheet for each office, such as `Staff Bonn` or `Holidays Bonn`, gives its rows a location."""

import re

import numpy as np

from parallel_ea.formats.cells import as_text, shown
from parallel_ea.formats.names import fold
from parallel_ea.formats.schema import heading_key
from parallel_ea.formats.tables.table import Table

_WITH_PLACES = "employees", "engagements", "locations", "distances"


def with_offices(parts: dict[str, list[Table]]) -> dict[str, list[Table]]:
    """Only a name that another table has as a place, or that both kinds of sheet have."""
    tables = [table for name in _WITH_PLACES for table in parts[name]]
    cells = (c for t in tables for column in ("location", "from", "to") for c in t.distinct(column))
    staff, holidays = ({*map(_qualifier, parts[name])} for name in ("employees", "holidays"))
    known = {fold(name): name for name in [*(staff & holidays), *map(as_text, cells)] if name}
    for table in parts["holidays"]:
        if _qualifier(table) and fold(_qualifier(table)) not in known and parts["holidays"][1:]:
            table.note("these holidays count for everyone")
    return parts | {
        name: [_at(table, known.get(fold(_qualifier(table)))) for table in parts[name]]
        for name in ("employees", "holidays")
    }


def _qualifier(table: Table) -> str:
    """The sheet's name without years and without the table's own names."""
    own = {word for name in table.schema.other_names.split(",") for word in name.split()}
    words = re.findall(r"[^\W\d_]+", table.sheet.name)
    return " ".join(w for w in words if heading_key(w) not in own | table.schema.keys)


def _at(table: Table, place: str | None) -> Table:
    if place is None or table.filled("location").any():
        return table
    table.note(f"the location is {shown(place)}, from its name")
    codes = np.full(len(table), table.sheet.code_of(place), np.int32)
    return table.with_columns(location=codes)
