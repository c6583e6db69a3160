"""What all changes share: their kinds of values, and finding what they name."""

import re
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from typing import Annotated

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints

from parallel_ea.errors import InputError
from parallel_ea.formats import limits
from parallel_ea.formats.cells import CellError
from parallel_ea.formats.names import Names, parse_level
from parallel_ea.formats.tables.dates import parse_lone_date
from parallel_ea.model.arrays import Bools
from parallel_ea.model.instance import Instance

Notice = Callable[[str], None]


def _first_day(value: object) -> date:
    try:
        return parse_lone_date(value)
    except CellError:
        raise ValueError("a date such as 2027-05-03, or a week such as 2027-W18") from None


def _last_day(value: object) -> date:
    is_week = re.search(r"w ?\d", str(value), re.IGNORECASE)
    return _first_day(value) + timedelta(6 if is_week else 0)


Start = Annotated[date, BeforeValidator(_first_day)]
End = Annotated[date, BeforeValidator(_last_day)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
Hours = Annotated[float, Field(ge=0, le=limits.MAX_NEED_HOURS, strict=True)]
Factor = Annotated[float, Field(ge=0, le=limits.MAX_FACTOR, strict=True)]
DailyHours = Annotated[float, Field(gt=0, le=24, strict=True)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


class Change(Section):
    def applied_to(self, firm: Instance, notice: Notice) -> Instance:
        """A copy. Raises an InputError if the change does not fit the firm."""
        raise NotImplementedError


def index_of(name: str, names: Sequence[str], kind: str) -> int:
    try:
        return Names(names, f"the firm's {kind}s").index(name)
    except CellError as error:
        raise InputError(f"{kind} {name!r} {error}") from None


def refuse_taken(name: str, names: Sequence[str], kind: str) -> None:
    if Names(names, kind).find(name) is not None:
        raise InputError(f"the firm already has the {kind} {name!r}: choose another name")


def skill_and_level(firm: Instance, skill: str | None, level: str | None) -> tuple[int, int]:
    """A firm that has only one of either need not name it."""
    if skill is None and len(firm.skills) > 1:
        raise InputError(f"skill is missing: the firm has {', '.join(firm.skills[:10])}")
    if level is None and len(np.unique(firm.all_needs.level)) != 1:
        raise InputError("level is missing")
    number = firm.all_needs.level[0] if level is None else parse_level(level, firm.level_names)
    return 0 if skill is None else index_of(skill, firm.skills, "skill"), int(number)


def days_of(firm: Instance, start: date | None, end: date | None) -> Bools:
    """By work day. None leaves a side open."""
    calendar = firm.calendar
    if start and end and end < start:
        raise InputError(f"end {end} is before start {start}")
    first, last = np.datetime64(start or calendar.start), np.datetime64(end or calendar.end)
    if not (days := (first <= calendar.dates) & (calendar.dates <= last)).any():
        period = " ".join(f"{word} {day}" for word, day in (("from", start), ("to", end)) if day)
        raise InputError(
            f"no work day lies {period}: the calendar runs from {calendar.start} to {calendar.end}"
        )
    return days


def place_of(firm: Instance, name: str, places: Sequence[str], whose: str) -> int:
    """One past the last for a new place, which only a firm without distances can have."""
    if (found := Names(places, whose).find(name)) is not None:
        return found
    if firm.travel.distances.any():
        raise InputError(
            f"location {name!r} has no distances: the firm's {whose} are in {', '.join(places)}"
        )
    return len(places)
