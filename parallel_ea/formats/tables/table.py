"""The rows of a table, column by column as arrays. Bad cells are reported, and reading goes on."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from parallel_ea.formats.cells import Cell, CellError, Valueless, as_text, shown
from parallel_ea.formats.findings import MOST_OF_A_KIND, Findings, counted, more_rows
from parallel_ea.formats.names import Names, fold, nearest
from parallel_ea.formats.schema import PLAN, Schema
from parallel_ea.formats.sheets.sheet import EMPTY, Sheet
from parallel_ea.formats.tables.context import Context
from parallel_ea.formats.tables.dates import AmbiguousDate, parse_date
from parallel_ea.formats.tables.numbers import HOURS, Quantity, parse_number
from parallel_ea.model.arrays import Bools, Dates, Floats, Ints

DASHES = ("-", "\u2013", "\u2014")
"""How spreadsheets and people write that there is no value."""


@dataclass(frozen=True, eq=False)
class Table:
    """In each reading method, `empty` is what an empty cell means; without it, that is an error."""

    schema: Schema
    sheet: Sheet
    context: Context
    header: int  # its index among the sheet's rows
    rows: Ints  # likewise
    columns: dict[str, Ints]  # by the schema's name: each row's code
    others: list[int]  # the sheet's columns that have a heading which the schema does not know
    spread_from: Ints | None = None  # the column that each row of a wide form came from
    positions: dict[str, int] = field(default_factory=dict)  # of the columns that the sheet has
    is_daily: bool = False  # whether its `week` stands for that one day

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    @property
    def findings(self) -> Findings:
        return self.context.findings

    @cached_property
    def good(self) -> Bools:
        """The rows with no problem so far. The values of the others are stand-ins."""
        return np.ones(len(self), bool)

    def heading(self, position: int) -> Cell:
        return self.sheet.cells[self.sheet.codes[self.header, position]]

    def heading_of(self, column: str) -> Cell:
        """Empty for a column that was worked out."""
        return self.heading(self.positions[column]) if column in self.positions else ""

    def titles(self) -> list[Cell]:
        """The text above the header."""
        above = self.sheet.distinct(self.sheet.codes[: self.header])
        return [cell for cell in above if isinstance(cell, str)]

    def without(self, *columns: str) -> "Table":
        """They count as not read."""
        if not (gone := [column for column in columns if column in self]):
            return self
        unread = [self.positions[c] for c in gone if c in self.positions and self.filled(c).any()]
        return replace(
            self,
            columns={name: codes for name, codes in self.columns.items() if name not in gone},
            positions={name: at for name, at in self.positions.items() if name not in gone},
            others=sorted({*self.others, *unread}),
        )

    def with_columns(self, **codes: Ints) -> "Table":
        return replace(self, columns=self.columns | codes)

    def without_others(self, *positions: int) -> "Table":
        """They count as read."""
        return replace(self, others=[at for at in self.others if at not in positions])

    def codes(self, column: str) -> Ints:
        """All are empty in a column that it lacks."""
        return self.columns[column] if column in self else np.zeros(len(self), np.int32)

    def codes_at(self, position: int) -> Ints:
        """Of one of the sheet's columns."""
        return self.sheet.codes[self.rows, position]

    def derived(self, work_out: Callable[..., Cell], *columns: str) -> Ints:
        """The codes of new cells, one for each distinct mix of these columns' cells."""
        sheet, sizes = self.sheet, [len(self.sheet.cells)] * len(columns)
        keys = np.ravel_multi_index([self.codes(column) for column in columns], sizes)
        distinct, index = np.unique(keys, return_inverse=True)
        mixes = np.transpose(np.unravel_index(distinct, sizes)).tolist()
        cells = [work_out(*(sheet.cells[code] for code in mix)) for mix in mixes]
        code_of = {cell: sheet.code_of(cell) for cell in dict.fromkeys(cells)}
        return np.array([code_of[cell] for cell in cells], np.int32)[index]

    def cell(self, column: str, row: int) -> Cell:
        return self.sheet.cells[self.columns[column][row]]

    def show(self, column: str, row: int) -> str:
        return shown(self.cell(column, row))

    def distinct(self, column: str) -> list[Cell]:
        return self.sheet.distinct(self.columns[column]) if column in self else []

    def folded(self, column: str) -> set[str]:
        return {fold(as_text(cell)) for cell in self.distinct(column)}

    def filled(self, column: str) -> Bools:
        return self.codes(column) != EMPTY

    def row_number(self, row: int) -> str:
        label, number = self.sheet.origin(int(self.rows[row]))
        return f"{number} of {label}" if self.sheet.origins else str(number)

    def place(self, row: int) -> str:
        place = "{}, row {}".format(*self.sheet.origin(int(self.rows[row])))
        if self.spread_from is None:
            return place
        return f"{place}, column {shown(self.heading(self.spread_from[row]))}"

    def select(self, chosen: Bools | Ints) -> "Table":
        columns = {name: codes[chosen] for name, codes in self.columns.items()}
        origin = None if self.spread_from is None else self.spread_from[chosen]
        return replace(self, rows=self.rows[chosen], columns=columns, spread_from=origin)

    def marked(self, rows: Iterable[int]) -> Bools:
        return np.isin(np.arange(len(self)), list(rows))

    def block(self, positions: list[int]) -> Ints:
        """The codes of some of the sheet's columns."""
        return self.sheet.codes[:, positions][self.rows]

    def melt(self, positions: list[int], key: str, value: str) -> "Table":
        """A row for each filled cell of a wide form, with its heading in the column `key`."""
        block = self.block(positions)
        row, nth = np.nonzero(self.sheet.test(block, lambda cell: cell not in ("", *DASHES)))
        origin = np.array(positions, np.int32)[nth]
        columns = {name: codes[row] for name, codes in self.columns.items()}
        columns |= {key: self.sheet.codes[self.header, origin], value: block[row, nth]}
        others = sorted(set(self.others) - set(positions))
        kept = {name: at for name, at in self.positions.items() if name not in (key, value)}
        return replace(
            self,
            rows=self.rows[row],
            columns=columns,
            others=others,
            spread_from=origin,
            positions=kept,
        )

    def require(self, *columns: str) -> bool:
        """Whether the columns are all there. If not, no row is good."""
        missing = [column for column in columns if column not in self]
        headings = [as_text(self.heading(position)) for position in self.others]
        place = self.sheet.place(self.header)
        for column in missing:
            near = nearest(column, headings)
            advice = f"; if it is {near!r}, rename that" if near else ""
            if self.schema.name != PLAN.name and headings:
                setting = f"the setting tables.{self.schema.name}.columns.{column}"
                advice += f", or name it in {setting}" if near else f"; {setting} can name it"
            if self._may_have_other_header():
                advice += (
                    "; if the headings are in another row, "
                    f"give its number in the setting tables.{self.schema.name}.header_row"
                )
            self.findings.problems.append(f"{place}: the column {column!r} is missing{advice}")
            self.good[:] = False
        return not missing

    def note(self, text: str) -> None:
        self.findings.note(f"{self.sheet.label}: {text}")

    def caution(self, text: str) -> None:
        """A warning that is of no row."""
        self.findings.warnings.append(f"{self.sheet.label}: {text}")

    def refuse(self, wrong: Bools, cause: Callable[[int], str]) -> None:
        """Report each row that is wrong and was good until now."""
        rows = np.flatnonzero(wrong & self.good)
        self.good[rows] = False
        problems = self.findings.problems
        problems += [f"{self.place(row)}: {cause(row)}" for row in rows[:MOST_OF_A_KIND].tolist()]
        if len(rows) > MOST_OF_A_KIND:
            more = counted(len(rows) - MOST_OF_A_KIND, "more row")
            problems.append(f"{self.sheet.label}: {more} with the same problem")

    def warn(self, odd: Bools, cause: Callable[[int], str]) -> None:
        """One warning for all the good rows that are odd, told by the first."""
        if rows := np.flatnonzero(odd & self.good).tolist():
            also = more_rows(len(rows) - 1)
            self.findings.warnings.append(f"{self.place(rows[0])}{also}: {cause(rows[0])}")

    def refuse_repeats(self, key: Ints, value: np.ndarray, cause: Callable[[int], str]) -> None:
        """Report each row that gives an earlier row's key another value, and name that row."""
        good = np.flatnonzero(self.good)
        _, first, group = np.unique(key[good], return_index=True, return_inverse=True)
        earlier = np.arange(len(self))
        earlier[good] = good[first[group]]
        self.refuse(
            value != value[earlier],
            lambda row: f"{cause(row)} in row {self.row_number(earlier[row])}",
        )

    def texts(self, column: str) -> list[str]:
        return self.read(column, as_text, object, empty="").tolist()

    def names(self, column: str, names: Names, empty: int | None = None) -> Ints:
        if not names:  # their list could not be read, and that is the one problem to report
            self.good[:] = False
            return np.zeros(len(self), np.int64)
        return self.read(column, names.index, np.int64, empty)

    def numbers(self, column: str, quantity: Quantity, empty: float | None = None) -> Floats:
        def parse(cell: Cell) -> float:
            return empty if empty is not None and cell in DASHES else self.number(cell, quantity)

        return self.read(column, parse, float, empty)

    def number(self, cell: Cell, quantity: Quantity) -> float:
        return parse_number(cell, quantity, self.context.decimal_marks, self.sheet)

    def number_or_nan(self, cell: Cell, quantity: Quantity = HOURS) -> float:
        """For a cell that need not be a number, or is reported elsewhere."""
        with suppress(CellError):
            return self.number(cell, quantity)
        return np.nan

    def dates_among(self, cells: Iterable[Cell]) -> dict[Cell, date]:
        """The others are reported with their rows."""
        dates = {}
        for cell in cells:
            with suppress(CellError):
                dates[cell] = parse_date(cell, self.context.date_order)
        return dates

    def dates(self, column: str, empty: date | None = None) -> Dates:
        def parse(cell: Cell) -> date:
            if empty is not None and cell in DASHES:
                return empty
            return parse_date(cell, self.context.date_order, last=column == "end")

        return self.read(column, parse, "datetime64[D]", empty)

    def read(
        self, column: str, parse: Callable[[Cell], Any], dtype: DTypeLike, empty: Any = None
    ) -> np.ndarray:
        """Parse each distinct cell of the column once."""
        codes, cells = self.codes(column), self.sheet.cells
        values = np.zeros(len(cells), dtype)
        errors: dict[int, CellError] = {}
        for code in np.flatnonzero(np.bincount(codes)).tolist():
            try:
                if isinstance(cell := cells[code], Valueless):
                    raise CellError(cell.cause)
                if code != EMPTY:
                    values[code] = parse(cell)
                elif empty is not None:
                    values[code] = empty
                elif column in self:
                    raise CellError("is empty")
            except CellError as error:
                errors[code] = error.with_traceback(None)
        if errors:
            self._report(column, errors)
        return values[codes]

    def _may_have_other_header(self) -> bool:
        """One known word, such as `Approved` in a legend, is enough to be taken for the header."""
        is_guessed = self.schema.mapping.header_row is None and self.schema.name != PLAN.name
        has_rows_above = bool(self.sheet.codes[: self.header].any())
        return is_guessed and has_rows_above and len(self.positions) < 2

    def _report(self, column: str, errors: dict[int, CellError]) -> None:
        """A problem for each bad value, at its first row."""
        codes = self.columns[column]
        wrong = np.flatnonzero(np.isin(codes, list(errors)))
        self.good[wrong] = False
        first = np.sort(wrong[np.unique(codes[wrong], return_index=True)[1]]).tolist()
        # One setting settles all ambiguous dates, so one of them is enough to show.
        unclear = [row for row in first if isinstance(errors[codes[row]], AmbiguousDate)]
        first = sorted(set(first) - set(unclear[1:]))
        for row in first[:MOST_OF_A_KIND]:
            value = "" if codes[row] == EMPTY else f" {self.show(column, row)}"
            more = len(np.unique(self.rows[wrong[codes[wrong] == codes[row]]])) - 1
            self.findings.problems.append(
                f"{self.place(row)}{more_rows(more)}: {column}{value} {errors[codes[row]]}"
            )
        if len(first) > MOST_OF_A_KIND:
            more_values = counted(len(first) - MOST_OF_A_KIND, "more bad value")
            self.findings.problems.append(f"{self.sheet.label}: {more_values} in {column}")
