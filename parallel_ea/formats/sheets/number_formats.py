"""What a cell's number format adds to its meaning: a unit, leading zeros, or a month."""

import re
from datetime import date
from functools import lru_cache

from parallel_ea.formats.cells import Cell, Formatted, Month, as_text
from parallel_ea.formats.units import MONEY, unit_in

_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_NOT_SHOWN = re.compile(r"\[[^\]]*\]|[_*].")
_PADDED = re.compile(r'((?:"[^"]*"|\\.)*)(00+)')
BUILT_IN = {9: "0%", 10: "0.00%", 17: "mmm-yy"}
"""Those of Excel's own formats that matter here."""


def adds_meaning(code: str) -> bool:
    return bool(_unit(code) or _PADDED.fullmatch(code) or _is_month(code))


def formatted(cell: Cell, code: str) -> Cell:
    if isinstance(cell, date):
        return Month(cell.year, cell.month, 1) if cell.day == 1 and _is_month(code) else cell
    if not isinstance(cell, float):
        return cell
    if unit := _unit(code):
        number = f"{100 * cell:.12g}" if "%" in _codes(code) else as_text(cell)
        return Formatted(cell, f"{number} {unit}".replace(" %", "%"), has_unit=True)
    if (padded := _PADDED.fullmatch(code)) and cell.is_integer() and cell >= 0:
        return Formatted(cell, _literals(padded[1]) + str(int(cell)).zfill(len(padded[2])))
    return cell


@lru_cache(maxsize=1024)
def _unit(code: str) -> str:
    if "%" in _codes(code):
        return "%"
    words = _literals(code.partition(";")[0]).strip()
    unit = unit_in(words)
    is_unit = unit.amount not in (None, MONEY) and unit.is_all
    return words if is_unit and not re.search("[a-z]", _codes(code).replace("general", "")) else ""


def _is_month(code: str) -> bool:
    letters = set(_codes(code))
    return {"m", "y"} <= letters and not letters & {"d", "h"}


def _codes(code: str) -> str:
    return _NOT_SHOWN.sub("", _LITERAL.sub("", code)).partition(";")[0].lower()


def _literals(code: str) -> str:
    return "".join(map("".join, _LITERAL.findall(code)))
