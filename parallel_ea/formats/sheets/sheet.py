"""A grid of cells, stored so that each distinct value is looked at only once."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, count, islice
from typing import NamedTuple

import numpy as np

from parallel_ea.formats.cells import Cell, as_cell
from parallel_ea.formats.limits import require_cells
from parallel_ea.model.arrays import Bools, Ints

EMPTY = 0
"""The code of the empty cell."""
_ROWS_AT_ONCE = 500
"""So few that the rows are freed before the garbage collector has to walk them."""


class Hidden(NamedTuple):
    """What a workbook does not show."""

    rows: Sequence[int] = ()
    columns: Sequence[int] = ()
    is_all: bool = False


@dataclass(frozen=True, eq=False)
class Sheet:
    label: str  # the file, and the sheet in it, as messages name them
    cells: list[Cell]  # each distinct value
    codes: Ints  # rows by columns: indices into `cells`
    first_row: int = 1  # the number that the user knows the first row by
    separator: str = ""  # of a text file
    widths: Ints | None = None  # the number of fields in each row of a text file
    assumptions: tuple[str, ...] = ()
    name: str = ""  # of the sheet, or else of the file
    hidden: Hidden = field(default_factory=Hidden)
    origins: list[tuple[str, int]] | None = None  # of each row, if it is from several sheets

    def origin(self, index: int) -> tuple[str, int]:
        """The label and the number that the user knows a row by."""
        return self.origins[index] if self.origins else (self.label, index + self.first_row)

    def place(self, index: int) -> str:
        """The headings of a frame count as its first row."""
        return f"{self.label}, row {max(1, index + self.first_row)}"

    def code_of(self, cell: Cell) -> int:
        """For a value that reading has worked out."""
        if cell == "":
            return EMPTY
        self.cells.append(cell)
        return len(self.cells) - 1

    def test(self, codes: Ints, holds: Callable[[Cell], bool]) -> Bools:
        """For each code, asking once for each distinct cell."""
        answers = np.zeros(len(self.cells), bool)
        for code in np.flatnonzero(np.bincount(codes.ravel())).tolist():
            answers[code] = holds(self.cells[code])
        return answers[codes]

    def row(self, index: int) -> list[Cell]:
        return [self.cells[code] for code in self.codes[index]]

    def distinct(self, codes: Ints) -> list[Cell]:
        """The cells among these, the most frequent first, without the empty one."""
        counts = np.bincount(codes.ravel(), minlength=1)
        counts[EMPTY] = 0
        order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        return [self.cells[code] for code in order.tolist()]


def encode_rows(label: str, rows: Iterable[Sequence[object]]) -> tuple[list[Cell], Ints, Ints]:
    """The cells, codes and widths of rows that may differ in length."""
    # True equals 1.0 as a key: whichever of them came first would stand for both.
    code_of: dict[object, int] = defaultdict(count(3).__next__, {"": EMPTY, 0.0: 1, 1.0: 2})
    code_parts, width_parts = [np.zeros(0, np.int32)], [np.zeros(0, np.int32)]
    remaining = iter(rows)
    while some := list(islice(remaining, _ROWS_AT_ONCE)):
        width_parts.append(np.fromiter(map(len, some), np.int32))
        found = map(code_of.__getitem__, chain.from_iterable(some))
        code_parts.append(np.fromiter(found, np.int32))
    widths = np.concatenate(width_parts)
    shape = len(widths), int(widths.max(initial=0))
    require_cells(label, *shape)
    cells, tidy_code = distinct_cells(code_of)
    codes = np.zeros(shape, np.int32)
    codes[np.arange(shape[1]) < widths[:, None]] = tidy_code[np.concatenate(code_parts)]
    return cells, codes, widths


def distinct_cells(values: Iterable[object]) -> tuple[list[Cell], Ints]:
    """Tidy raw values into cells: the distinct ones, and the code of each value."""
    code_of: dict[Cell, int] = defaultdict(count(1).__next__, {"": EMPTY})
    codes = np.fromiter((code_of[as_cell(value)] for value in values), np.int32)
    return list(code_of), codes
