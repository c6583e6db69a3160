"""Names of people, engagements, skills and places, and the references to them."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from functools import cached_property
from heapq import nlargest

from parallel_ea.formats.cells import Cell, CellError, as_text
from parallel_ea.formats.export import unescape_formula

_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_PLAIN_MARKS = str.maketrans("\u2018\u2019\u201c\u201d\u2013\u2014", "''\"\"--")


def fold(name: str) -> str:
    """What is left of a name without letter case, stray spaces and typography."""
    if not name.isascii():
        name = _INVISIBLE.sub("", unicodedata.normalize("NFKC", name)).translate(_PLAIN_MARKS)
    return " ".join(name.casefold().split())


def distinct_names(names: Iterable[str]) -> list[str]:
    """Each name once, as it is first spelt."""
    first: dict[str, str] = {}
    for name in names:
        first.setdefault(fold(name), name)
    return list(first.values())


def alphabetical(names: Iterable[str]) -> list[str]:
    return sorted(distinct_names(names), key=fold)


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    wanted, spelt = fold(name)[:100], {fold(other)[:100]: other for other in known}
    # difflib is too slow for thousands of names, so shared pairs of letters choose its field.
    pairs = [wanted[at : at + 2] for at in range(len(wanted))]
    field = nlargest(200, spelt, key=lambda other: sum(map(other.__contains__, pairs)))
    found = get_close_matches(wanted, field, n=1, cutoff=cutoff)
    return spelt[found[0]] if found else None


def did_you_mean(name: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    near = nearest(name, known, cutoff)
    return f"; did you mean {near!r}?" if near else ""


class Names:
    """Finds the index of the name that a cell refers to. `home` says where they are listed."""

    def __init__(self, names: Sequence[str], home: str) -> None:
        self.names = tuple(names)
        self.home = home
        self._exact = {name: index for index, name in enumerate(names)}

    def __len__(self) -> int:
        return len(self.names)

    def find(self, cell: Cell) -> int | None:
        text = as_text(cell)
        for spelling in text, unescape_formula(text):
            if spelling in self._exact:
                return self._exact[spelling]
        matches = self._folded.get(fold(unescape_formula(text)), [])
        if not matches and isinstance(cell, float):
            matches = self._unpadded.get(text, [])  # a spreadsheet has made 17 of 00017
        return matches[0] if len(matches) == 1 else None

    def index(self, cell: Cell) -> int:
        found = self.find(cell)
        if found is None:
            raise CellError(f"is not in {self.home}", advice=lambda: self._advice(as_text(cell)))
        return found

    def _advice(self, text: str) -> str:
        if padded := self._unpadded.get(text):
            return f"; did you mean {self.names[padded[0]]!r}?"
        return did_you_mean(text, self.names)

    @cached_property
    def _folded(self) -> dict[str, list[int]]:
        return self._positions(fold)

    @cached_property
    def _unpadded(self) -> dict[str, list[int]]:
        return self._positions(lambda name: name.lstrip("0"))

    def _positions(self, key: Callable[[str], str]) -> dict[str, list[int]]:
        positions: dict[str, list[int]] = {}
        for name, index in self._exact.items():
            positions.setdefault(key(name), []).append(index)
        return positions
