"""A column `Part time` may hold shares of a full week, but also ticks or weekly hours."""

from parallel_ea.formats.cells import Cell, CellError, shown
from parallel_ea.formats.schema import heading_key
from parallel_ea.formats.tables.numbers import Quantity
from parallel_ea.formats.tables.table import DASHES, Table

_HEADINGS = ("parttime", "teilzeit")
_SHARE = Quantity(100, ("%", "fte"))
_MOST_WEEKLY_HOURS = 48


def with_part_time_as_fte(employees: Table) -> Table:
    positions = [n for n in employees.others if heading_key(employees.heading(n)) in _HEADINGS]
    if "fte" in employees or not positions:
        return employees
    codes = employees.codes_at(positions[0])
    cells = [cell for cell in employees.sheet.distinct(codes) if cell not in DASHES]
    heading = shown(employees.heading(positions[0]))
    if _are_shares(employees, cells):
        employees.note(f"{heading} is fte")
        return employees.with_columns(fte=codes).without_others(positions[0])
    if cells and "regular_hours" not in employees:
        employees.caution(
            f"the column {heading} is not read, since values like {shown(cells[0])} may not be a "
            "share of full time; write 0.8 or 80% in a column 'fte'"
        )
    return employees


def _are_shares(employees: Table, cells: list[Cell]) -> bool:
    """Fractions or percentages; 0 and 1 alone may be ticks, and 20 or 32 hours a week."""
    try:
        values = [employees.number(cell, _SHARE) for cell in cells]
    except CellError:
        return False
    least, most = min(values, default=0), max(values, default=0)
    return (0 < least < 1 and most <= 1) or (least >= 10 and most > _MOST_WEEKLY_HOURS)
