"""The values that a cell can hold, whatever kind of file it came from."""

import math
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Integral, Real

Cell = str | float | date
"""Text is stripped, and the empty cell is the empty text."""

_BLANKS = " \t\r\n\u00a0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"
_LONGEST_SHOWN = 60
ERROR_TEXTS = frozenset(
    {
        *("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#ERROR!"),
        *("#NV", "#BEZUG!", "#WERT!", "#ZAHL!", "#ÜBERLAUF!", "#VALEUR!", "#NOM?", "#NOMBRE!"),
        *("#N/B", "#VERW!", "#WAARDE!", "#NAAM?", "#N/D", "#¡REF!", "#¡VALOR!", "#¿NOMBRE?"),
    }
)
"""What is left of a formula's error in a text file, or where values were pasted."""


class Formatted(float):
    """A number that its workbook shows with leading zeros, or with a unit."""

    text: str
    has_unit: bool

    def __new__(cls, value: float, text: str, has_unit: bool = False) -> "Formatted":
        cell = super().__new__(cls, value)
        cell.text, cell.has_unit = text, has_unit
        return cell

    def __reduce__(self) -> tuple[type, tuple[float, str, bool]]:
        return Formatted, (float(self), self.text, self.has_unit)

    # 50% is not the same cell as 0.5.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formatted) and self.text == other.text

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.text)


class Month(date):
    """The first of a month, which its workbook shows without the day."""


class Valueless(str):
    """An error such as `#REF!`, or a formula that was never calculated."""

    @property
    def cause(self) -> str:
        if self.startswith("="):
            return "is a formula that was never calculated; open the workbook, and save it again"
        return "is an error, not a value; correct the formula"


class CellError(ValueError):
    """Completes a sentence about the value. Advice is costly, so it is worked out on demand."""

    def __init__(self, cause: str, advice: Callable[[], str] = str) -> None:
        super().__init__(cause)
        self.cause = cause
        self.advice = advice

    def __str__(self) -> str:
        return self.cause + self.advice()


def as_cell(value: object) -> Cell:
    """A time of day or a duration becomes a number of hours."""
    match value:
        case str():
            # Databases pad text with NUL, which no CSV file of a result could hold.
            return value.replace("\0", "").strip(_BLANKS)
        case None:
            return ""
        case bool():
            return str(value).upper()
        case Integral() if abs(int(value)) > 2**53:
            return str(value)
        case Decimal() if value.is_nan():
            return ""
        case Real() | Decimal():
            return "" if math.isnan(value) else float(value)
        case datetime() if value.utcoffset() == timedelta(0) and value.time() != time():
            return value.isoformat()  # its date depends on the time zone
        case datetime():
            return value.date()
        case date():
            return value
        case time():
            return value.hour + value.minute / 60 + value.second / 3600
        case timedelta():
            return value.total_seconds() / 3600
        case bytes():
            return as_cell(value.decode(errors="replace"))
    return str(value)


def as_text(cell: Cell) -> str:
    if type(cell) is Formatted:
        return cell.text
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def shown(cell: Cell) -> str:
    """A cell for a message: quoted, short, and without control characters."""
    text = as_text(cell)
    return repr(text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "...")
