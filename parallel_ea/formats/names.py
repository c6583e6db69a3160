"""Names of people, engagements, skills and places, and the references to them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from functools import cached_property
from heapq import nlargest

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import Cell, CellError, Formatted, as_text
from parallel_ea.formats.export import unescape_formula
from parallel_ea.formats.limits import MAX_LEVEL

_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_PLAIN_MARKS = str.maketrans("\u2018\u2019\u201c\u201d\u2013\u2014", "''\"\"--")


def fold(name: str) -> str:
    """What is left of a name without letter case, stray spaces and typography."""
    if not name.isascii():
        name = _INVISIBLE.sub("", unicodedata.normalize("NFKC", name)).translate(_PLAIN_MARKS)
    return " ".join(name.casefold().split())


def _first_name_first(name: str) -> str:
    """`Lind, Ada` is Ada Lind."""
    last, _, first = name.partition(",")
    return fold(f"{first} {last}")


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

    def __init__(
        self, names: Sequence[str], home: str, aliases: Sequence[Sequence[str]] = ()
    ) -> None:
        """Each of `aliases` has another name for each, such as a number."""
        self._aliases = [Names(others, home) for others in aliases]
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
        if not matches and isinstance(cell, Formatted):
            return self.find(float(cell))
        if not matches and isinstance(cell, float):
            matches = self._unpadded.get(text, [])  # a spreadsheet has made 17 of 00017
        if not matches and text:
            matches = [
                at for others in self._aliases if (at := others._find_only(cell)) is not None
            ][:1]
        if not matches and ("," in text or self._has_commas):
            matches = self._in_any_order.get(_first_name_first(text), [])
        return matches[0] if len(matches) == 1 else None

    def _find_only(self, cell: Cell) -> int | None:
        """Aliases, unlike names, may repeat."""
        found = self.find(cell)
        return found if found is not None and self._counts[self.names[found]] == 1 else None

    @cached_property
    def _counts(self) -> Counter[str]:
        return Counter(self.names)

    @cached_property
    def _has_commas(self) -> bool:
        return any("," in name for name in self.names)

    @cached_property
    def _in_any_order(self) -> dict[str, list[int]]:
        return self._positions(_first_name_first)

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


def parse_level(given: object, words: Sequence[str]) -> int:
    """An argument: one of the firm's `words` for its levels, or a number."""
    text = str(given).strip()
    if isinstance(given, str) and (found := Names(words, "levels").find(text)) is not None:
        return found + 1
    if re.fullmatch(r"\d{1,9}(\.0)?", text) and float(text) <= MAX_LEVEL:
        return int(float(text))
    named = f", or one of {', '.join(words)}" if words else ""
    raise InputError(f"level {given!r} is unknown: give a whole number{named}")
