"""Each engagement's priority, which is a factor and not a rank."""

import re
from functools import partial

from parallel_ea.formats.cells import Cell, CellError, as_text, shown
from parallel_ea.formats.schema import heading_key
from parallel_ea.formats.tables.numbers import FACTOR
from parallel_ea.formats.tables.table import DASHES, Table
from parallel_ea.formats.units import RANK
from parallel_ea.model.arrays import Floats

_ONE_IS_FIRST = re.compile(
    r"\b1 ?(?:[=:-]|is|ist) ?(?:the |am )?"
    r"(?:high|top|most|best|first|urgent|crit|hoch|höchst|wichtig|haut|alta)"
    r"|\b[2-9] ?[=:] ?(?:low|least|niedrig)|\brank|\brang\b",
    re.IGNORECASE,
)


def read_priority(engagements: Table) -> Floats:
    priority = engagements.read("priority", partial(_factor, engagements), float, 1)
    heading = engagements.heading_of("priority")
    unit = engagements.schema.mapping.unit
    if unit and unit.amount == RANK and engagements.filled("priority").any():
        last = priority.max()
        engagements.note(f"rank 1 is priority {last:g}, and rank {last:g} or none is priority 1")
        return (last - priority) * engagements.filled("priority") + 1
    if _ONE_IS_FIRST.search(as_text(heading)):
        engagements.findings.problems.append(
            f"{engagements.sheet.label}: {shown(heading)} is a rank, with 1 = highest, but a "
            "priority is a factor: 3 counts three times as much as 1. "
            'Give factors, or set tables.engagements.unit = "rank"'
        )
    elif _may_be_rank(heading, priority):
        last = f"{priority.max():g}"
        engagements.caution(
            f"{shown(heading)} is read as a factor, so {last} counts {last} times as much "
            'as 1. If 1 is the highest, set tables.engagements.unit = "rank"; if not, call the '
            "column priority"
        )
    return priority


def _may_be_rank(heading: Cell, priority: Floats) -> bool:
    """1, 2, 3 under a heading such as `Prio`. The clean form's own heading promises a factor."""
    key, values = heading_key(heading), sorted(set(priority.tolist()))
    is_counting = len(values) > 1 and values == [*range(1, len(values) + 1)]
    return is_counting and key.startswith("prio") and key != "priority"


def _factor(engagements: Table, cell: Cell) -> float:
    if as_text(cell).isalpha():
        raise CellError(
            "is not a number; give a factor, such as 2 for twice as important, "
            'or do without by the setting tables.engagements.columns.priority = "-"'
        )
    return 1 if cell in DASHES else engagements.number(cell, FACTOR)
