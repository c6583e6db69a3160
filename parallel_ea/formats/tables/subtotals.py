"""Rows and columns of needs that their figures give away as sums of their neighbours."""

from itertools import pairwise

import numpy as np

from parallel_ea.formats.cells import shown
from parallel_ea.formats.findings import listed
from parallel_ea.formats.sheets.sheet import EMPTY
from parallel_ea.formats.tables.dates import month_span
from parallel_ea.formats.tables.header import date_columns, heading_dates
from parallel_ea.formats.tables.numbers import HOURS, Quantity
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import Bools, Floats, Ints

ROUNDING = 0.011
"""A sum may be off by this much, since exports round each figure."""
_EFFORT = Quantity(HOURS.most, (*HOURS.units, "%", "d", "day", "days", "fte"))


def labelled_subtotals(table: Table, labels: list[int], least: int) -> dict[int, str]:
    """Such as `Acme, Total, 7, 7` beside `least` or more rows of Acme. `labels` are codes."""
    found: dict[int, str] = {}
    for position in set(_label_columns(table)) - {table.positions.get("engagement")}:
        codes = table.codes_at(position)
        rows = _sums_of_groups(table, position, np.isin(codes, labels), least)
        found |= {row: str(table.sheet.cells[codes[row]]) for row in rows}
    return found


def warn_of_bare_subtotals(table: Table) -> None:
    """Without a label, the same row may as well be work that has no person yet."""
    for position in (position for position in _label_columns(table) if position in table.others):
        is_empty = table.codes_at(position) == EMPTY
        rows = _sums_of_groups(table, position, is_empty, least=2)
        if 3 * len(rows) > is_empty.sum():  # fewer would be chance
            heading = shown(table.heading(position))
            table.findings.warnings.append(
                f"{table.sheet.label}, row {listed([*map(table.row_number, rows)])}: {heading} is "
                "empty, and the hours are the sum of the rows beside. They count as needs; if they "
                f'are subtotals, add the setting tables.needs.drop.{heading} = [""]'
            )


def total_columns(table: Table, positions: list[int]) -> list[int]:
    """Among the columns of periods. A quarter's may stand beside those of its months."""
    spans = {at: span for at in positions if (span := month_span(table.heading(at)))}
    if not spans:
        return []
    periods = {at: (day, day) for at, day in heading_dates(table, positions).items()} | spans
    totals, overlaps = [], []
    for position, (first, last) in spans.items():
        inside = [
            at
            for at, (start, end) in periods.items()
            if first <= start <= end <= last and (start, end) != (first, last)
        ]
        # A quarter may have both months and weeks beside it, so each length is tried alone.
        kinds = [at for at in inside if at in spans], [at for at in inside if at not in spans]
        own = _figures(table, [position])[:, 0]
        if any(np.allclose(_figures(table, k).sum(1), own, atol=ROUNDING) for k in kinds if k):
            totals.append(position)
        elif inside:
            overlaps.append(position)
    if totals:
        table.note(f"left out as totals: column {_headings(table, totals)}")
    if overlaps:
        table.caution(
            f"other columns lie within {_headings(table, overlaps)}, and the hours of all add up. "
            "If that is a total, remove it"
        )
    return totals


def _headings(table: Table, positions: list[int]) -> str:
    return listed([shown(table.heading(position)) for position in positions])


def _hours_columns(table: Table) -> list[int]:
    hours = [table.positions["hours"]] if "hours" in table.positions else []
    return hours if "week" in table else date_columns(table) or hours


def _label_columns(table: Table) -> list[int]:
    return sorted({*table.positions.values(), *table.others} - set(_hours_columns(table)))


def _sums_of_groups(table: Table, position: int, is_marked: Bools, least: int) -> list[int]:
    """The marked rows that sum up the `least` or more rows above them, or below, to the next."""
    if not is_marked.any() or is_marked.all():
        return []
    figures = _figures(table, _hours_columns(table))
    before = np.vstack([np.zeros(figures.shape[1]), figures.cumsum(axis=0)])
    named = [at for at in table.positions.values() if at in _label_columns(table)]
    labels = table.block([at for at in named if at != position])
    edges = np.r_[-1, np.flatnonzero(is_marked), len(table)].tolist()
    found = set()
    for above, below in ((a, b) for a, b in pairwise(edges) if b - a > least):
        total = before[below] - before[above + 1]
        for row in {above, below} - {-1, len(table)}:
            is_sum = total.any() and (abs(figures[row] - total) <= ROUNDING).all()
            if is_sum and _names_nothing_new(labels[row], labels[above + 1 : below]):
                found.add(row)
    return sorted(found)


def _names_nothing_new(row: Ints, group: Ints) -> bool:
    """In a pivot table, the group's rows leave its name empty."""
    return bool(((row == EMPTY) | (group == row) | (group == EMPTY)).all())


def _figures(table: Table, positions: list[int]) -> Floats:
    block, sheet = table.block(positions), table.sheet
    values = np.zeros(len(sheet.cells))
    for code in np.unique(block[block != EMPTY]).tolist():
        values[code] = table.number_or_nan(sheet.cells[code], _EFFORT)
    return np.nan_to_num(values)[block]
