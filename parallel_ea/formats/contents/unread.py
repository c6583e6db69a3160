"""Files and sheets that are not named like a table, but which a plan may have to respect."""

import re

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import Cell, as_text
from parallel_ea.formats.contents.parts import has_hours_worked, holds
from parallel_ea.formats.contents.rosters import every_name
from parallel_ea.formats.contents.shaping import Parts
from parallel_ea.formats.contents.suggestions import suggested_mapping
from parallel_ea.formats.findings import listed
from parallel_ea.formats.names import Names, nearest
from parallel_ea.formats.schema import DATE_COLUMNS, PLAN, SCHEMAS, heading_key
from parallel_ea.formats.sheets.sheet import Sheet
from parallel_ea.formats.sheets.sources import Source
from parallel_ea.formats.tables.context import Context
from parallel_ea.formats.tables.dates import is_full_date, is_meant_as_date
from parallel_ea.formats.tables.header import columns_in, guess_header
from parallel_ea.formats.tables.stack import stacked

_SEARCHED_ROWS = 50
_SEARCHED_COLUMNS = 50
_DAYS_OF_A_WEEK, _DAYS_OF_A_MONTH = 5, 20  # work days, since many calendars have no weekends
_BY_CONTENTS = "needs", "employees", "engagements"
_PINS = SCHEMAS["pins"]  # it has every column that is looked for


def report_unread(unread: list[Source], found: Parts, parts: Parts, context: Context) -> list[str]:
    """Returns a mapping for each that looks like a table. `parts` has all tables, if only blank."""
    unread, mappings = [offer for offer in unread if heading_key(offer.name) != "readme"], []
    if not unread:
        return []
    employees = every_name(stacked(parts["employees"]), "employee")
    engagements = every_name(stacked(parts["engagements"]), "engagement")
    lacking, quiet = [name for name in SCHEMAS if name not in found], []
    unknown: list[Sheet] = []
    for offer in unread:
        sheet = _look_at(offer, context, "needs" in found)
        if sheet and (found.keys() & {"needs", "windows"}) and has_hours_worked(sheet):
            context.findings.note(f"{offer.label} is taken for timesheets, and not for a table")
            continue
        guesses = _guesses(offer.name, sheet, lacking, employees, engagements)
        if sheet and "needs" in lacking and guesses in ([], ["needs"]) and _is_leave(sheet):
            guesses = ["absences"]
        if not guesses:
            quiet.append(offer.label)
            unknown += [sheet] if sheet and not unknown else []
            continue
        advice = "; ".join(_advice(table, found) for table in guesses)
        context.findings.warnings.append(f"{offer.label} is not read; {advice}")
        if sheet and guesses[0] in lacking and guesses[0] != "settings":
            lacking.remove(guesses[0])
            mappings.append(suggested_mapping(SCHEMAS[guesses[0]], sheet))
    if quiet:
        context.findings.note(f"not read: {listed(quiet, most=20)}")
    if "needs" in lacking and "windows" not in found and not mappings:
        mappings = [suggested_mapping(SCHEMAS["needs"], sheet) for sheet in unknown]
    return mappings


def _guesses(
    name: str, sheet: Sheet | None, lacking: list[str], employees: Names, engagements: Names
) -> list[str]:
    """A like name counts only if the contents do not speak against it."""
    near = nearest(name, lacking, cutoff=0.75) or next(
        (t for t in lacking if t in name.casefold()), None
    )
    if sheet is None:
        return [near] if near else []
    fitting = [table for table in _BY_CONTENTS if holds(SCHEMAS[table], sheet)]
    lists = [table for table in fitting if table != "needs" and _is_list_of(table, sheet)]
    lists.sort(key=lambda table: -len(columns_in(SCHEMAS[table], sheet)))
    is_any = near in ("settings", "distances") and not fitting
    if near and (is_any or holds(SCHEMAS[near], sheet)):
        return [near]
    if _lists_people(name, sheet) and "employees" in lacking and "employees" in lists:
        return ["employees"]
    if "needs" in fitting and ("needs" in lacking or "employee" not in columns_in(_PINS, sheet)):
        return ["needs"]
    filled = sheet.codes[sheet.codes.any(axis=1)][:_SEARCHED_ROWS, :_SEARCHED_COLUMNS]
    rows = [[sheet.cells[code] for code in row if code] for row in filled.tolist()]
    resembled = _resembled(rows, employees, engagements)
    if "needs" in fitting:  # whoever has hours on an engagement is not banned from it
        resembled = [table for table in resembled if table != "bans"]
    return resembled or [t for t in lists[:1] if t in lacking]


def _is_leave(sheet: Sheet) -> bool:
    """Under `Name`, people with dates look like engagements with needs."""
    leave, needs = SCHEMAS["absences"], SCHEMAS["needs"]
    if not holds(leave, sheet):
        return False
    header, found = guess_header(leave, sheet)[0], columns_in(needs, sheet)
    keys = [heading_key(cell) for cell in sheet.row(header)]
    of_needs = {needs.column_of(key)[1] for key in keys if key not in ("name", "id")}
    if not of_needs.isdisjoint(("engagement", "skill")):
        return False
    words = re.findall(r"[^\W\d_]+", " ".join([sheet.label, *map(as_text, sheet.row(header))]))
    if not leave.keys.isdisjoint(map(heading_key, words)):
        return True
    if "dates" not in columns_in(leave, sheet):
        return not {"engagement", "hours"} <= found
    days = [at for at, cell in enumerate(sheet.row(header)) if is_meant_as_date(cell)]
    marks = sheet.distinct(sheet.codes[header + 1 :, days]) if days else []
    return bool(marks) and as_text(marks[0]).isalpha()  # needs would have numbers


def _lists_people(name: str, sheet: Sheet) -> bool:
    """Names with weekly hours look like needs, but for the sheet's name and having no period."""
    is_named = SCHEMAS["employees"].column_of(name.removesuffix("s"))[1] == "employee"
    return is_named and columns_in(SCHEMAS["needs"], sheet).isdisjoint(("week", "dates"))


def _is_list_of(table: str, sheet: Sheet) -> bool:
    """Whether most of the names in it come only once."""
    header, positions = guess_header(SCHEMAS[table], sheet)
    naming = [at for c, at in positions.items() if c in (SCHEMAS[table].subject, "last_name")]
    names = sheet.codes[header + 1 :, naming]
    names = names[names.any(axis=1)]
    return len(np.unique(names, axis=0)) >= 0.8 * len(names)


def _advice(table: str, found: Parts) -> str:
    if found.get(table):
        remedy = f"move its rows to {found[table][0].sheet.label}"
    else:
        remedy = f"rename it to {table}"
    setting = "" if table == "settings" else f", or list it in the setting tables.{table}.sheet"
    return f"if it is {table}, {remedy}{setting}"


def _look_at(offer: Source, context: Context, has_needs: bool) -> Sheet | None:
    """None for a plan, which is often kept beside its tables, and for what is not a table."""
    if has_needs and heading_key(offer.name) in PLAN.keys:
        return None
    try:
        sheet = offer.read(_PINS, context.spelling.encoding)
    except InputError:
        return None
    return sheet if sheet.codes.any() else None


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
    above = rows[: next((n for n, row in enumerate(kinds) if "employee" in row), 0)]
    return ["absences"] if has_dates or any(map(_is_row_of_days, above)) else []


def _is_row_of_days(row: list[Cell]) -> bool:
    """As in the header of a leave calendar: dates, or the numbers of the days of a month."""
    numbers = {as_text(cell).lstrip("0") for cell in row}.intersection(map(str, range(1, 32)))
    return sum(map(is_full_date, row)) >= _DAYS_OF_A_WEEK or len(numbers) >= _DAYS_OF_A_MONTH
