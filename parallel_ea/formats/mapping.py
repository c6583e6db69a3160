"""What the settings say about where a table is, for files that come from another system."""

from dataclasses import dataclass, field

from parallel_ea.formats.cells import Cell, as_text
from parallel_ea.formats.units import Unit


@dataclass
class TableMapping:
    place: str = "settings"
    sheets: list[str] = field(default_factory=list)  # names or patterns
    header_row: int | None = None
    unit: Unit | None = None
    columns: dict[str, str] = field(default_factory=dict)  # by column: its heading, or ""
    values: dict[str, Cell] = field(default_factory=dict)  # by column: for its empty cells
    # By heading: the values of the rows to keep, and of those to leave out.
    keep: dict[str, list[Cell]] = field(default_factory=dict)
    drop: dict[str, list[Cell]] = field(default_factory=dict)
    handed_on: list[str] | None = None  # the headings that outputs show, if not the usual ones


def plain_key(heading: Cell) -> str:
    """Without letter case, spaces and punctuation, but with what stands in brackets."""
    return "".join(c for c in as_text(heading)[:200].casefold() if c.isalnum() or c in "%#")
