"""The parts of each table: its sheets, each with its header found and its rows chosen."""

from collections.abc import Iterator

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.contents.catalogue import NAMES_ALONE, Claim, is_set_aside, table_of
from parallel_ea.formats.schema import ACTUALS, Schema
from parallel_ea.formats.sheets.sheet import Sheet
from parallel_ea.formats.sheets.sources import Source
from parallel_ea.formats.tables.context import Context
from parallel_ea.formats.tables.dates import is_full_date
from parallel_ea.formats.tables.header import columns_in, find_table, guess_header
from parallel_ea.formats.tables.matrix import find_distance_matrix
from parallel_ea.formats.tables.table import Table


def read_parts(
    schema: Schema, claims: list[Claim], context: Context, unread: list[Source]
) -> list[Table]:
    """What turns out not to be a part is added to `unread`."""
    parts: list[Table] = []
    for source, is_certain in _sheets(schema, claims, context, unread):
        with context.findings.collecting():
            try:
                sheet = source.read(schema, context.spelling.encoding)
            except InputError:
                if is_certain:
                    raise
                sheet = None
            # Many firms have a sheet `Roles` that only lists job titles.
            is_sure = is_certain and (schema.name != "roles" or bool(schema.mapping.sheets))
            is_part = sheet is not None and (is_sure or _belongs(schema, sheet, parts))
            if sheet is not None and not is_sure and claims[1:] and schema.name in NAMES_ALONE:
                is_part = is_part and not has_hours_worked(sheet)  # such as `Staff hours`
            if sheet is not None and not is_part and _has_only_bare_dates(schema, sheet):
                context.findings.warnings.append(
                    f"{sheet.label} is not read; if it is {schema.name}, give it a header row, "
                    f"of the columns {', '.join((*schema.required, *schema.optional))}"
                )
            elif sheet is None or not is_part:
                unread.append(source)
            elif twin := next((part for part in parts if _are_alike(part.sheet, sheet)), None):
                context.findings.warnings.append(
                    f"{sheet.label} is not read, since it repeats {twin.sheet.label}"
                )
            else:
                matrix = (
                    find_distance_matrix(sheet, context) if schema.name == "distances" else None
                )
                parts.append(find_table(schema, sheet, context) if matrix is None else matrix)
    return parts


def holds(schema: Schema, sheet: Sheet) -> bool:
    """Whether the sheet has the columns that make it this table."""
    found = columns_in(schema, sheet) | set(schema.mapping.values)
    return all(found & set(choice.split("|")) for choice in schema.telling or schema.required)


def has_hours_worked(sheet: Sheet) -> bool:
    """Whether it has people's hours on engagements day by day, which no table of a firm has."""
    if not holds(ACTUALS, sheet):
        return False
    header, at = guess_header(ACTUALS, sheet)
    if "date" in at or not {"start", "end"} <= at.keys():
        return "date" in at or "week" in at or "dates" in columns_in(ACTUALS, sheet)
    start, end = sheet.codes[header + 1 :, [at["start"], at["end"]]].T
    return 2 * int(np.count_nonzero(start == end)) > len(start)


def with_given_values(table: Table) -> Table:
    """Those of the mapping, for columns that are missing and cells that are empty."""
    for column, cell in table.schema.mapping.values.items():
        codes = np.where(table.filled(column), table.codes(column), table.sheet.code_of(cell))
        table = table.with_columns(**{column: codes})
    return table


def _sheets(
    schema: Schema, claims: list[Claim], context: Context, unread: list[Source]
) -> Iterator[Claim]:
    """Of a workbook that is one table: the sheets that are named for it, or else all that fit."""
    for claim in claims:
        if not claim.source.is_workbook:
            yield claim
            continue
        sheets: list[Source] = []
        with context.findings.collecting():
            if not (sheets := claim.source.sheets):
                raise InputError(f"{claim.source.label} has no sheets")
        named = [sheet for sheet in sheets if table_of(sheet.name) == schema.name]
        named.sort(key=lambda sheet: sheet.name.strip().casefold() != schema.name)
        if schema.name != "absences" and named[1:] and not any(map(str.isdigit, named[1].name)):
            named = named[:1]
        chosen = named or [sheet for sheet in sheets if not is_set_aside(sheet.name)] or sheets[:1]
        unread += [sheet for sheet in sheets if sheet not in chosen]
        # A cover sheet may come first.
        is_certain = claim.is_certain and (
            bool(named) or not any(_fits(schema, s) for s in chosen[1:])
        )
        yield from (
            Claim(sheet, is_certain and (bool(named) or sheet is chosen[0])) for sheet in chosen
        )


def _fits(schema: Schema, source: Source) -> bool:
    try:
        return holds(schema, source.read(schema))
    except InputError:
        return False


def _belongs(schema: Schema, sheet: Sheet, parts: list[Table]) -> bool:
    """A further part of a list of names must have the columns of the first."""
    if parts and schema.name in NAMES_ALONE:
        return columns_in(schema, sheet) == columns_in(schema, parts[0].sheet)
    return holds(schema, sheet)


def _has_only_bare_dates(schema: Schema, sheet: Sheet) -> bool:
    has_dates = "date" in schema.optional and any(map(is_full_date, sheet.cells))
    return has_dates and not columns_in(schema, sheet)


def _are_alike(one: Sheet, other: Sheet) -> bool:
    is_same_grid = one.codes.shape == other.codes.shape and (one.codes == other.codes).all()
    return bool(is_same_grid and one.codes.any() and one.cells == other.cells)
