"""Files and sheets that are not named like a table, but which a plan may have to respect."""

from collections.abc import Mapping

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import Cell
from parallel_ea.formats.contents.rosters import every_name
from parallel_ea.formats.findings import listed
from parallel_ea.formats.names import Names, nearest
from parallel_ea.formats.schema import DATE_COLUMNS, PLAN, SCHEMAS, heading_key
from parallel_ea.formats.sheets.sources import Source
from parallel_ea.formats.tables.context import Context
from parallel_ea.formats.tables.dates import is_full_date
from parallel_ea.formats.tables.table import Table

_SEARCHED_ROWS = 50
_SEARCHED_COLUMNS = 50
_UNKNOWN_RULES = "roles", "windows"
_PINS = SCHEMAS["pins"]  # it has every column that is looked for


def report_unread(
    unread: list[Source], found: Mapping[str, Source], tables: dict[str, Table], context: Context
) -> None:
    if not unread:
        return
    lacking = [name for name in SCHEMAS if name not in found]
    employees = every_name(tables["employees"], "employee")
    engagements = every_name(tables["engagements"], "engagement")
    for offer in unread:
        if (key := heading_key(offer.name)) in _UNKNOWN_RULES:
            context.findings.warnings.append(
                f"{offer.label} is not read: this version has no {key}, and plans take no notice "
                "of them"
            )
            continue
        if near := _near_name(offer.name, lacking):
            guesses = [near]
        else:
            guesses = _resembled(_first_rows(offer, context), employees, engagements)
        if guesses:
            advice = "; ".join(_advice(table, found) for table in guesses)
            context.findings.warnings.append(f"{offer.label} is not read; {advice}")
    context.findings.assume(f"not read: {listed([offer.label for offer in unread])}")


def _near_name(name: str, tables: list[str]) -> str | None:
    contained = (table for table in tables if table in name.casefold())
    return nearest(name, tables, cutoff=0.75) or next(contained, None)


def _advice(table: str, found: Mapping[str, Source]) -> str:
    remedy = f"move its rows to {found[table].label}" if table in found else f"rename it to {table}"
    return f"if it is {table}, {remedy}"


def _first_rows(offer: Source, context: Context) -> list[list[Cell]]:
    """Empty for a plan, which is often kept beside its tables, and for what is not a table."""
    if heading_key(offer.name) in PLAN.keys:
        return []
    try:
        sheet = offer.read(_PINS, context.spelling.encoding)
    except InputError:
        return []
    filled = sheet.codes[sheet.codes.any(axis=1)][:_SEARCHED_ROWS, :_SEARCHED_COLUMNS]
    return [[sheet.cells[code] for code in row if code] for row in filled.tolist()]


def _resembled(rows: list[list[Cell]], employees: Names, engagements: Names) -> list[str]:
    """The tables that these rows could be, by what stands beside an employee in them."""
    has_people = any(employees.find(cell) is not None for row in rows for cell in row)

    def kind(cell: Cell) -> str | None:
        key = heading_key(cell)
        if employees.find(cell) is not None:
            return "employee"
        if engagements.find(cell) is not None:
            return "engagement"
        if key in _PINS.headings and (has_people or key not in ("name", "id")):
            return _PINS.headings[key][1]
        return "date" if is_full_date(cell) else None

    kinds = [set(map(kind, row)) for row in rows]
    beside = set().union(*(row for row in kinds if "employee" in row))
    has_dates = not beside.isdisjoint(DATE_COLUMNS)
    if "engagement" in beside:
        return ["pins", "bans"] if has_dates else ["bans", "history"]
    return ["absences"] if has_dates else []
