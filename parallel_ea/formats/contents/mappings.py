"""The settings under `tables`, which say where each table is and how to read it."""

from collections import defaultdict
from collections.abc import Iterable

from parallel_ea.formats.cells import CellError, as_text, shown
from parallel_ea.formats.contents.entries import Entry
from parallel_ea.formats.findings import Findings
from parallel_ea.formats.mapping import TableMapping
from parallel_ea.formats.names import did_you_mean
from parallel_ea.formats.schema import ACTUALS, SCHEMAS
from parallel_ea.formats.units import unit_in

PARTS = ("sheet", "header_row", "unit", "columns", "values", "keep", "drop")
IGNORED = "ignore"
"""Takes the place of a table, with the sheets that are neither read nor mentioned."""
_TABLES = {s.name: s for s in (*SCHEMAS.values(), ACTUALS) if s.name != "settings"}


def is_mapping(entry: Entry) -> bool:
    return entry.key.partition(".")[0].strip().casefold() == "tables"


def read_mappings(entries: Iterable[Entry], findings: Findings) -> dict[str, TableMapping]:
    mappings: dict[str, TableMapping] = defaultdict(TableMapping)
    for entry in entries:
        try:
            _add(mappings, entry, *(part.strip() for part in entry.key.split(".", 3)[1:]))
        except CellError as error:
            findings.problems.append(f"{entry.place}: {shown(entry.key)} {error}")
    return dict(mappings)


def _add(
    mappings: dict[str, TableMapping], entry: Entry, table: str = "", part: str = "", name: str = ""
) -> None:
    table, part = table.casefold(), part.casefold().replace(" ", "_")
    if table == IGNORED:
        mappings[table].sheets += map(as_text, entry.items())
        return
    if table not in _TABLES:
        raise CellError(f"names no table{did_you_mean(table, [*_TABLES, IGNORED], cutoff=0.3)}")
    if part not in PARTS:
        raise CellError(f"is an unknown setting; a table has {', '.join(PARTS)}")
    if bool(name) != (part in PARTS[3:]):
        raise CellError("takes a value" if name else f"needs a name, as in {entry.key}.NAME")
    mapping, value = mappings[table], entry.cells[0] if entry.cells else ""
    mapping.place = entry.place.partition(", row")[0]
    if part in ("keep", "drop"):
        getattr(mapping, part)[name] = [*entry.items(), *entry.cells[:1]]
    elif part == "sheet":
        mapping.sheets += map(as_text, entry.cells if entry.is_list else entry.cells[:1])
    elif entry.is_list:
        raise CellError("takes one value, not a list")
    elif part == "header_row":
        if not as_text(value).isdecimal() or len(as_text(value)) > 7:
            raise CellError(f"is {shown(value)}, but must be the number of a row")
        mapping.header_row = int(as_text(value))
    elif part == "unit":
        mapping.unit = unit_in(as_text(value))
        if not (mapping.unit.is_all and any(mapping.unit[:2])):
            raise CellError(f"is {shown(value)}; units are like days, FTE, percent or hours a week")
    elif part == "columns":
        mapping.columns[_column(table, name)] = as_text(value).strip("-")
    else:
        mapping.values[_column(table, name)] = value


def _column(table: str, name: str) -> str:
    known, column = _TABLES[table].all_columns, name.casefold().replace(" ", "_")
    if column not in known:
        advice = did_you_mean(column, known) or f"; they are {', '.join(known)}"
        raise CellError(f"names no column of {table}{advice}")
    return column
