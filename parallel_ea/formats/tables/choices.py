"""Cells that hold one of a few words."""

from parallel_ea.formats.cells import Cell, CellError, as_text
from parallel_ea.formats.names import fold

_YES = {"yes", "y", "true", "1", "x", "ja", "j", "wahr", "oui", "sí", "si", "✓", "✔", "☑"}
_NO = {"no", "n", "false", "0", "-", "nein", "falsch", "non", "✗", "☐"}
_BY_THE_HOUR = {"hour", "hours", "hourly", "h", "stunde", "stunden", "stundenweise"}
_BY_THE_DAY = {"day", "days", "daily", "d", "-", "tag", "tage", "tageweise"}


def yes_or_no(cell: Cell) -> bool | None:
    word = fold(as_text(cell))
    return word in _YES if word in _YES | _NO else None


def parse_yes_or_no(cell: Cell) -> bool:
    return _one_of(cell, _YES, _NO, "yes or no")


def parse_is_hourly(cell: Cell) -> bool:
    return _one_of(cell, _BY_THE_HOUR, _BY_THE_DAY, "day or hour")


def _one_of(cell: Cell, true: set[str], false: set[str], wanted: str) -> bool:
    word = fold(as_text(cell)).removeprefix("by the ").removeprefix("by ").removeprefix("per ")
    if word not in true | false:
        raise CellError(f"is not {wanted}")
    return word in true
