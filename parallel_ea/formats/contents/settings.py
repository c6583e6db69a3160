"""The settings of an instance, checked and with their defaults."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from parallel_ea.formats.cells import Cell, CellError, as_text, shown
from parallel_ea.formats.contents.entries import Entry
from parallel_ea.formats.contents.mappings import is_mapping, read_mappings
from parallel_ea.formats.defaults import FULL_DAY
from parallel_ea.formats.findings import Findings
from parallel_ea.formats.limits import EARLIEST, LATEST, MAX_LEVEL
from parallel_ea.formats.mapping import TableMapping
from parallel_ea.formats.names import did_you_mean, distinct_names
from parallel_ea.formats.tables.context import Context, Spelling
from parallel_ea.formats.tables.dates import (
    DAY_FIRST,
    MONTH_FIRST,
    DateOrder,
    parse_date,
    parse_weekdays,
)
from parallel_ea.formats.tables.numbers import (
    DAILY_HOURS,
    FACTOR,
    DecimalMarks,
    Quantity,
    parse_number,
    whole,
)
from parallel_ea.model.instance import Mismatch
from parallel_ea.model.objectives import MAX_WEIGHT, OBJECTIVES, Weights
from parallel_ea.model.own_columns import Setting

KEYS = (
    *("calendar.start", "calendar.end", "calendar.workdays", "calendar.holidays"),
    *(f"weights.{name}" for name in OBJECTIVES),
    *("mismatch.under", "mismatch.over", "mismatch.max_under", "mismatch.max_over"),
    *("levels.names", "skills.names"),
    *("input.date_order", "input.decimal_mark", "input.encoding", "input.skip_totals"),
    *("input.hours_per_day", "input.week_start", "input.time_zone"),
    *("output.employee_columns", "output.engagement_columns"),
)
PRESET_KEYS = {name: f"presets.{name}" for name in OBJECTIVES}
"""Only the product writes these."""
T = TypeVar("T")


@dataclass(frozen=True)
class Settings:
    label: str
    start: date | None
    end: date | None
    workdays: tuple[int, ...]
    holiday_region: str | None
    weights: Weights
    mismatch: Mismatch
    skill_names: tuple[str, ...]
    presets: dict[str, tuple[float, ...]]
    of_timesheets: tuple[Setting, ...]


class SettingsReader:
    """In two steps: the tables need the spelling, and the other settings need the tables' dates."""

    def __init__(self, label: str, entries: list[Entry], findings: Findings) -> None:
        self._label = label
        self._findings = findings
        self._entries: dict[str, Entry] = {}
        self.mappings = read_mappings(filter(is_mapping, entries), findings)
        for entry in entries:
            if not is_mapping(entry):
                self._add(entry)
        for subject in "employee", "engagement":
            if chosen := self._entries.get(f"output.{subject}_columns"):
                mapping = self.mappings.setdefault(f"{subject}s", TableMapping(label))
                mapping.handed_on = [*map(as_text, chosen.items())]
        self._of_timesheets = tuple(
            (entry.place, entry.key, tuple(map(as_text, entry.cells)), entry.is_list)
            for entry in entries
            if re.match(r" *(input|tables *\. *actuals) *\.", entry.key, re.IGNORECASE)
        )

    def spelling(self) -> Spelling:
        return Spelling(
            self._one("input.date_order", _date_order),
            self._one("input.decimal_mark", _decimal_mark),
            self._one("input.encoding", _encoding),
            self._names("levels.names"),
            self._one("input.hours_per_day", _day_length) or FULL_DAY,
            self._one("input.time_zone", _time_zone),
            self._one("input.week_start", _week_start),
            *map(self._early_date, ("calendar.start", "calendar.end")),
        )

    def _early_date(self, key: str) -> date | None:
        """Before the tables can show its order. Its problems are reported later."""
        order = self._entries.get("input.date_order")
        with suppress(CellError, IndexError, KeyError):
            chosen = _date_order(order.cells[0]) if order else None
            day = parse_date(self._entries[key].cells[0], DateOrder(Findings(), chosen))
            return day if EARLIEST <= day <= LATEST else None
        return None

    def skips_totals(self) -> bool:
        return self._one("input.skip_totals", _switch) is not False

    def settings(self, context: Context) -> Settings:
        for entry in self._entries.values():
            for cell in entry.cells:
                context.date_order.observe(cell)
        weekdays = self._many("calendar.workdays", parse_weekdays) or [{0, 1, 2, 3, 4}]
        weights = {
            name: self._one(key := f"weights.{name}", self._number(key, MAX_WEIGHT, context))
            for name in OBJECTIVES
        }
        return Settings(
            self._label,
            self._one("calendar.start", lambda cell: parse_date(cell, context.date_order)),
            self._one("calendar.end", lambda cell: parse_date(cell, context.date_order, last=True)),
            tuple(sorted(set().union(*weekdays))),
            self._one("calendar.holidays", as_text),
            Weights(**_given(weights)),
            self._mismatch(context),
            self._names("skills.names"),
            _given({name: self._preset(key, context) for name, key in PRESET_KEYS.items()}),
            self._of_timesheets,
        )

    def _preset(self, key: str, context: Context) -> tuple[float, ...] | None:
        weights = self._many(key, self._number(key, MAX_WEIGHT, context))
        if weights and len(weights) != 2:
            self._refuse(key, "must be the firm's own weight and the preset's, or be left out")
            return None
        return weights

    def _add(self, entry: Entry) -> None:
        key = re.sub(r"[ -]+", "_", re.sub(r" *\. *", ".", entry.key.strip().casefold()))
        if key in self._entries:
            self._findings.problems.append(f"{entry.place}: {key} is set twice")
        elif key in KEYS or key in PRESET_KEYS.values():
            self._entries[key] = entry
        else:
            misplaced = [known for known in KEYS if known.split(".")[1] == key.split(".")[-1]]
            advice = did_you_mean(key, misplaced, cutoff=0) or did_you_mean(key, [*KEYS, "tables"])
            self._findings.problems.append(
                f"{entry.place}: unknown setting {shown(entry.key)}{advice}"
            )

    def _mismatch(self, context: Context) -> Mismatch:
        given: dict[str, Any] = {}
        for side in "under", "over":
            penalties, limit = f"mismatch.{side}", f"mismatch.max_{side}"
            given[side] = self._many(penalties, self._number(penalties, FACTOR.most, context))
            given[f"max_{side}"] = self._levels(limit, context)
        return Mismatch(**_given(given))

    def _levels(self, key: str, context: Context) -> int | None:
        number = self._number(key, MAX_LEVEL, context)
        return self._one(key, lambda cell: whole(number(cell)))

    def _names(self, key: str) -> tuple[str, ...]:
        names = self._many(key, as_text) or ()
        if len(distinct_names(filter(None, names))) < len(names):
            self._refuse(key, "has a name that is empty or repeated")
        return tuple(distinct_names(names))

    def _number(self, key: str, most: float, context: Context) -> Callable[[Cell], float]:
        marks, quantity = context.decimal_marks, Quantity(most)
        return lambda cell: parse_number(cell, quantity, marks, self._entries[key].sheet)

    def _one(self, key: str, parse: Callable[[Cell], T]) -> T | None:
        entry = self._entries.get(key)
        if entry is None:
            return None
        # Beside a value in a workbook there may be a note; in a text file, the rest of `0,5`.
        if entry.is_list or (entry.sheet and entry.sheet.separator and len(entry.cells) > 1):
            self._refuse(key, "takes one value, not a list")
            return None
        values = self._parse(key, entry.cells[:1], parse)
        return values[0] if values else None

    def _many(self, key: str, parse: Callable[[Cell], T]) -> tuple[T, ...] | None:
        if key not in self._entries:
            return None
        cells = self._entries[key].items()
        if not cells:
            self._refuse(key, "is an empty list")
        return self._parse(key, cells, parse) or None

    def _parse(self, key: str, cells: list[Cell], parse: Callable[[Cell], T]) -> tuple[T, ...]:
        values = []
        for cell in cells:
            try:
                values.append(parse(cell))
            except CellError as error:
                self._refuse(key, f"{shown(cell)} {error}")
        return tuple(values)

    def _refuse(self, key: str, cause: str) -> None:
        self._findings.problems.append(f"{self._entries[key].place}: {key} {cause}")


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def _date_order(cell: Cell) -> str:
    order = re.sub("[ _]", "-", as_text(cell).casefold())
    if order not in (DAY_FIRST, MONTH_FIRST):
        raise CellError(f"is neither {DAY_FIRST!r} nor {MONTH_FIRST!r}")
    return order


def _decimal_mark(cell: Cell) -> str:
    if cell not in (".", ","):
        raise CellError("is neither '.' nor ','")
    return str(cell)


def _switch(cell: Cell) -> bool:
    text = as_text(cell).casefold()
    if text not in ("true", "false", "1", "0"):
        raise CellError("is neither true nor false")
    return text in ("true", "1")


def _encoding(cell: Cell) -> str:
    try:
        "a".encode(as_text(cell))
    except (LookupError, ValueError):
        raise CellError("is not an encoding; examples are cp1250, cp850 and mac-roman") from None
    return as_text(cell)


def _day_length(cell: Cell) -> float:
    hours = parse_number(cell, DAILY_HOURS, DecimalMarks(Findings(), None), None)
    if not hours:
        raise CellError("must be above 0")
    return hours


def _week_start(cell: Cell) -> int:
    if (days := parse_weekdays(cell)) not in ({0}, {5}, {6}):
        raise CellError("is not Mon, Sat or Sun")
    return days.pop()


def _time_zone(cell: Cell) -> ZoneInfo:
    try:
        return ZoneInfo(as_text(cell))
    except (KeyError, ValueError, OSError):
        raise CellError("is not a time zone; examples are Europe/Berlin and UTC") from None
