"""A cell of the report's grid, which names the engagements of one person's day."""

import re
from collections.abc import Sequence

from parallel_ea.formats.cells import CellError, as_cell, shown
from parallel_ea.formats.names import Names
from parallel_ea.formats.tables.table import DASHES

GRID_SHEET = "Plan"
"""A row for each employee, a column for each work day, the engagement's name in the cell."""
GRID_CORNER = "Employee"
"""Heads the first column, in the row that holds the dates."""
QUOTES = "Quotation marks enclose one name."
"""Stands above a grid that uses them. Without it, they may be part of a name."""
_SEPARATOR = re.compile(r"[|\n]")
_PIECE = re.compile(r'(?:[ \t]*"((?:[^"]|"")*)"[ \t\r]*|([^|\n]*))(?:[|\n]|\Z)')

Reading = tuple[str, ...]


def needs_quotes(name: str) -> bool:
    """Whether, as it is, it could be taken for several names, for another or for a free day."""
    is_marked = name in DASHES or name.startswith('"') or bool(_SEPARATOR.search(name))
    return is_marked or as_cell(name) != name or not name


def cell_text(names: Sequence[str], has_quotes: bool) -> str:
    """With `has_quotes`, for a firm that needs them, `A | B` may be a name, and is not written."""
    if has_quotes and (len(names) > 1 or any(map(needs_quotes, names))):
        names = [*map(_quoted, names)]
    return " | ".join(names)


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


class CellReader:
    """A name that is typed or picked has no quotation marks, nor has one in an older report."""

    def __init__(self, engagements: Names, has_quotes: bool) -> None:
        self._names, self._has_quotes = engagements, has_quotes
        self._longest = max((len(_SEPARATOR.split(n)) for n in engagements.names), default=1)

    def names(self, text: str, is_hourly: bool) -> Reading:
        """Known or not. Raises CellError if there are two ways to read it."""
        pieces = [(each[1], each[2]) for each in _PIECE.finditer(text)]
        by_quotes = tuple(
            bare.strip() if inner is None else inner.replace('""', '"')
            for inner, bare in pieces
            if inner is not None or bare.strip()
        )
        has_marks = any(inner is not None for inner, _ in pieces)
        is_one = self._names.find(text) is not None
        if has_marks and self._has_quotes and (self._are_known(by_quotes) or not is_one):
            return by_quotes
        if is_one and not is_hourly:
            return (text,)
        best = self._by_separators(text)
        known = [each for each in best if each and self._are_known(each)]
        if is_one and (text,) not in known:
            known.append((text,))
        if len(known) > 1:
            first, second = (shown(cell_text(each, True)) for each in known[:2])
            raise CellError(f"can be read in two ways: type {first} or {second}")
        if known:
            return known[0]
        return by_quotes if has_marks else best[0] if is_hourly else (text,)

    def _are_known(self, names: Reading) -> bool:
        return all(self._names.find(name) is not None for name in names)

    def _by_separators(self, text: str) -> list[Reading]:
        """Up to two of the readings that leave the fewest pieces unknown."""
        cuts = [-1, *(found.start() for found in _SEPARATOR.finditer(text)), len(text)]
        best: list[list[tuple[int, Reading]]] = [[(0, ())]]
        for end in range(1, len(cuts)):
            ways = set()
            for start in range(max(0, end - self._longest), end):
                name = text[cuts[start] + 1 : cuts[end]].strip()
                is_known = self._names.find(name) is not None
                if is_known or start == end - 1:
                    more = (name,) if name else ()
                    ways |= {(cost + (not is_known), names + more) for cost, names in best[start]}
            best.append([way for way in sorted(ways)[:2] if way[0] == min(ways)[0]])
        return [names for _, names in best[-1]]
