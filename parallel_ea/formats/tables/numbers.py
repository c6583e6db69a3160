"""Numbers, however they are written."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from parallel_ea.formats import limits
from parallel_ea.formats.cells import Cell, CellError, Valueless
from parallel_ea.formats.findings import Findings, amount
from parallel_ea.formats.sheets.sheet import Sheet

_NUMBER = re.compile(r"([-+]?) ?([.,]?\d[\d.,' ]*?(?:e[-+]?\d+)?) ?([^\d.,]*)\.?")
_CLOCK = re.compile(r"(\d+) ?(?::|h) ?([0-5]\d)(?::([0-5]\d))? ?(?:h|m|min)?")
_DURATION = re.compile(r"p(?=.)(?:(\d+)d)?(?:t(?=.)(?:(\d+)h)?(?:(\d+)m)?(?:(\d+(?:\.\d+)?)s)?)?")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ])(?:\d{2,3}\1)*\d{3}")
_PLAIN_SIGNS = str.maketrans("\u2212\u2019\u00a0\u202f\u2009\uff0e\uff0c", "-'   .,")
_ADVICE = 'set input.decimal_mark to "." or ","'
_MARK_NAMES = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class Quantity:
    """The range of a number, and the units that may follow it."""

    most: float
    units: tuple[str, ...] = ()
    least: float = 0


_HOUR_UNITS = ("h", "hr", "hrs", "hour", "hours", "std", "stunden")
HOURS = Quantity(limits.MAX_NEED_HOURS, _HOUR_UNITS)
DAILY_HOURS = Quantity(24, _HOUR_UNITS)
FACTOR = Quantity(limits.MAX_FACTOR, ("%",))
_CURRENCIES = ("€", "$", "£", "eur", "usd", "gbp", "chf")
MONEY = Quantity(limits.MAX_FACTOR, tuple(c + per for c in _CURRENCIES for per in ("", "/h")))
DISTANCE = Quantity(limits.MAX_FACTOR, ("km",))


class DecimalMarks:
    """Decides what `1.234` means from the numbers that it has been shown."""

    def __init__(self, findings: Findings, chosen: str | None) -> None:
        self.findings = findings
        self._chosen = chosen
        self._evidence: dict[Sheet, set[str]] = {}

    def observe(self, sheet: Sheet, cells: Iterable[Cell]) -> None:
        texts = (_NUMBER.fullmatch(_plain(cell)) for cell in cells if isinstance(cell, str))
        marks = (_evident_mark(parts[2]) for parts in texts if parts)
        self._evidence.setdefault(sheet, set()).update(filter(None, marks))

    def pool(self, whole: Sheet, parts: Iterable[Sheet]) -> None:
        self._evidence[whole] = set().union(*(self._evidence.get(part, ()) for part in parts))

    def of(self, sheet: Sheet | None, digits: str) -> str:
        """A table speaks for itself first, and then those that were saved like it."""
        if self._chosen:
            return self._chosen
        separator = sheet.separator if sheet else ""
        alike = (marks for other, marks in self._evidence.items() if other.separator == separator)
        seen = self._evidence.get(sheet) if sheet else None
        if not seen and "." in digits and separator in (",", ""):
            return "."  # as in the clean form
        seen = seen or set().union(*alike)
        if len(seen) != 1:
            whole = re.sub("[.,]", "", digits)
            raise CellError(f"may be {whole} or about {int(whole) / 1000:.1f}; {_ADVICE}")
        [mark] = seen
        if mark not in digits:
            self.findings.note(
                f"numbers have a decimal {_MARK_NAMES[mark]}, so {digits} has a thousands separator"
            )
        return mark


def parse_number(cell: Cell, quantity: Quantity, marks: DecimalMarks, sheet: Sheet | None) -> float:
    if isinstance(cell, Valueless):
        raise CellError(cell.cause)
    if isinstance(cell, str):
        value = _parse_text(_plain(cell), quantity, marks, sheet)
    elif isinstance(cell, float):
        value = float(cell)
    else:
        raise CellError("is a date, not a number")
    if not math.isfinite(value):
        raise CellError("is not a finite number")
    if value < quantity.least:
        raise CellError(f"is below {amount(quantity.least)}" if quantity.least else "is negative")
    if value > quantity.most:
        raise CellError(f"is above the limit of {amount(quantity.most)}")
    return value


def whole(value: float) -> int:
    if not value.is_integer():
        raise CellError("is not a whole number")
    return int(value)


def _parse_text(text: str, quantity: Quantity, marks: DecimalMarks, sheet: Sheet | None) -> float:
    if "h" in quantity.units and (clock := _CLOCK.fullmatch(text)):
        return int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
    if "h" in quantity.units and (parts := _DURATION.fullmatch(text)):
        return sum(
            float(n or 0) * size
            for n, size in zip(parts.groups(), (24, 1, 1 / 60, 1 / 3600), strict=True)
        )
    if text.lstrip("+-") in ("inf", "infinity", "nan"):
        return math.nan
    if quantity is MONEY:
        text = re.sub(f"^({'|'.join(map(re.escape, _CURRENCIES))}) ?", "", text)
    parts = _NUMBER.fullmatch(text)
    if not parts or parts[3] not in ("", *quantity.units):
        raise CellError("is not a number")
    sign, digits, unit = parts.groups()
    if either := _EITHER_WAY.fullmatch(digits):
        mark = marks.of(sheet, digits) if quantity.most >= 1000 else either[1]
    else:
        mark = _evident_mark(digits) or "."
    units, _, fraction = digits.partition(mark)
    if _GROUPED.fullmatch(units):
        units = re.sub(r"\D", "", units)
    try:
        value = float(f"{sign}{units}.{fraction}" if fraction else sign + units)
    except ValueError:
        raise CellError("is not a number") from None
    return value / 100 if unit == "%" else value


def _plain(text: str) -> str:
    return text.lower().translate(_PLAIN_SIGNS) if len(text) < 100 else ""


def _evident_mark(digits: str) -> str | None:
    """The decimal mark that a number proves, which for `1.234.567` is the comma."""
    last = max(digits.rfind("."), digits.rfind(","))
    if last < 0 or _EITHER_WAY.fullmatch(digits):
        return None
    if digits.count(digits[last]) == 1:
        return digits[last]
    return {".": ",", ",": "."}[digits[last]] if _GROUPED.fullmatch(digits) else None
