"""Distances with places down the side and across the top."""

import re

import numpy as np

from parallel_ea.formats.cells import as_text
from parallel_ea.formats.schema import SCHEMAS, heading_key
from parallel_ea.formats.sheets.sheet import EMPTY, Sheet
from parallel_ea.formats.tables.context import Context
from parallel_ea.formats.tables.header import SEARCHED_ROWS, refuse_overlong_rows
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import Ints

_SCHEMA = SCHEMAS["distances"]
_FIGURE = re.compile(r"[-\u2013\u2014.,\d]")


def find_distance_matrix(sheet: Sheet, context: Context) -> Table | None:
    """With a row for each pair, from the side to the top; or None if the sheet is not a matrix."""
    filled = np.flatnonzero(sheet.codes.any(axis=1))
    early = filled[:SEARCHED_ROWS].tolist()
    if not early or any(_is_list_header(sheet, row) for row in early):
        return None
    # The last of the fullest rows, since the corner above the places is often empty.
    fullest = max(reversed(early), key=lambda row: np.count_nonzero(sheet.codes[row]))
    side = int(np.flatnonzero(sheet.codes[fullest])[0])
    body = sheet.codes[:, side + 1 :]
    header = max(early, key=lambda row: len(sheet.distinct(body[row])))
    across = (side + 1 + np.flatnonzero(body[header])).tolist()
    rows = filled[filled > header]
    block = sheet.codes[:, across][rows]
    if len(across) < 2 or not _is_mostly_figures(sheet, block):
        return None

    refuse_overlong_rows(sheet, header, rows, context)
    for assumption in (
        *sheet.assumptions,
        f"{sheet.label}: a matrix, from each row to each column",
    ):
        context.findings.assume(assumption)
    context.decimal_marks.observe(sheet, sheet.distinct(block))
    wide = Table(_SCHEMA, sheet, context, header, rows, {"from": sheet.codes[rows, side]}, across)
    return wide.melt(across, "to", "distance")


def _is_list_header(sheet: Sheet, row: int) -> bool:
    keys = set(map(heading_key, sheet.row(row))) & _SCHEMA.headings.keys()
    return len({_SCHEMA.headings[key][1] for key in keys}) > 1


def _is_mostly_figures(sheet: Sheet, block: Ints) -> bool:
    """A list without its header has as many places as figures beside its first column."""
    is_figure = np.array([bool(_FIGURE.match(as_text(cell))) for cell in sheet.cells])
    return bool(2 * is_figure[block].sum() > np.count_nonzero(block != EMPTY))
