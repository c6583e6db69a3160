"""A mapping to start from, for the tables that were not read in full."""

import json

from parallel_ea.formats.cells import Cell, as_text
from parallel_ea.formats.schema import Schema, heading_key
from parallel_ea.formats.sheets.sheet import Sheet
from parallel_ea.formats.tables.dates import is_meant_as_date
from parallel_ea.formats.tables.header import columns_in, guess_header
from parallel_ea.formats.units import Unit, unit_in

MOST_HEADINGS = 12


def suggested_mapping(schema: Schema, sheet: Sheet) -> str:
    """As TOML. What is a guess or a choice is commented out."""
    header, positions = guess_header(schema, sheet)
    headings = sheet.row(header)
    lines = [f"[tables.{schema.name}]", f"sheet = {_quoted(sheet.name)}"]
    found = columns_in(schema, sheet)
    lines += [
        f"columns.{name} = {_quoted(as_text(headings[at]))}{_rivals(schema, headings, at)}"
        for name, at in positions.items()
        if name != "hours" or "dates" not in found  # a total would replace the periods
    ]
    lacking = [
        c.split("|")[0] for c in schema.telling or schema.required if not found & set(c.split("|"))
    ]
    lines += [f'# columns.{column} = "?"' for column in lacking]
    if "hours" in schema.all_columns and schema.name != "absences":
        unit = unit_in(as_text(headings[positions["hours"]])) if "hours" in positions else Unit()
        lines.append(f'# unit = "{unit}"  # such as hours, days, FTE, percent, hours a week')
    others = [
        _quoted(as_text(heading))
        for at, heading in enumerate(headings)
        if heading != "" and at not in positions.values() and not is_meant_as_date(heading)
    ]
    if others:
        more = ", ..." if len(others) > MOST_HEADINGS else ""
        free = [
            column
            for column in schema.optional
            if column not in positions and column not in lacking
        ]
        lines.append(f"# Not read: {', '.join(others[:MOST_HEADINGS])}{more}")
        lines += [f"# They could be: {', '.join(free)}"] if free else []
        lines.append(f'# keep.{others[0]} = ["?"]  # only the rows with these values')
    return "\n".join(lines)


def _rivals(schema: Schema, headings: list[Cell], chosen: int) -> str:
    """A bare `Name` or `ID` may be anyone's, so the other headings that could serve are named."""
    if heading_key(headings[chosen]) not in ("name", "id"):
        return ""
    others = [
        _quoted(as_text(heading))
        for at, heading in enumerate(headings)
        if at != chosen and schema.column_of(heading)[1] == schema.subject
    ]
    return f"  # a guess; or {', '.join(others)}" if others else "  # a guess"


def _quoted(text: str) -> str:
    return json.dumps(text[:200], ensure_ascii=False).replace("\x7f", r"\u007f")
