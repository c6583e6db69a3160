"""Rows that name something, but say neither when nor how much: a project with no work yet."""

import json

import numpy as np

from parallel_ea.formats.cells import as_text
from parallel_ea.formats.findings import more_rows
from parallel_ea.formats.schema import DATE_COLUMNS
from parallel_ea.formats.sheets.sheet import EMPTY
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import Bools

_WHEN_AND_HOW_MUCH = ("start", "date", "week", "end", "hours", "days")


def refuse_blank_rows(table: Table) -> Table:
    """Of a list of needs or leave. One problem tells of them all. Returns the other rows."""
    columns = [column for column in _WHEN_AND_HOW_MUCH if column in table.positions]
    is_blank = ~np.any([table.filled(column) for column in _WHEN_AND_HOW_MUCH], axis=0)
    if not is_blank.any() or set(columns).isdisjoint(DATE_COLUMNS):
        return table
    also = more_rows(int(is_blank.sum()) - 1)
    lacking = "dates" if table.schema.name == "absences" else "dates and no hours"
    problem = f"{table.place(int(is_blank.argmax()))}{also}: there are no {lacking}; "
    problem += "fill them in or delete the row"
    if (heading := _telling_heading(table, columns, is_blank)) is not None:
        setting = f'tables.{table.schema.name}.drop.{heading} = [""]'
        problem += f", or leave out all such rows with {setting} in settings.toml"
    table.findings.problems.append(problem)
    return table.select(~is_blank)


def _telling_heading(table: Table, columns: list[str], is_blank: Bools) -> str | None:
    """As a key in TOML: that of a column which is empty in these rows, and in no other."""
    for position in (table.positions[column] for column in columns):
        if ((table.codes_at(position) == EMPTY) == is_blank).all():
            return json.dumps(as_text(table.heading(position)), ensure_ascii=False)
    return None
