"""From what a user passes (a result or its path, names, dates) to what the model uses."""

import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import PurePath
from typing import TypeVar

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import CellError
from parallel_ea.formats.instance_reader import python_warning
from parallel_ea.formats.names import Names
from parallel_ea.formats.planned import Planned, is_planned
from parallel_ea.formats.results.locations import Location
from parallel_ea.formats.results.result import Result, edit_of, load
from parallel_ea.formats.tables.dates import parse_lone_date
from parallel_ea.model.arrays import NONE, Ints
from parallel_ea.model.instance import Instance

Results = Result | Location | Iterable[Result | Location] | Mapping[str, Result | Location]
Loaded = TypeVar("Loaded", bound=Planned)


def loaded(source: Loaded | Location) -> Loaded | Result:
    if isinstance(source, str | os.PathLike):
        warn_if_edited(result := load(source))
        return result
    if not is_planned(source):
        raise InputError(
            f"a result is a Result, its folder or its URI, not {type(source).__name__}"
        )
    return source


def warn_if_edited(result: Result) -> None:
    if edit := edit_of(result):
        python_warning(f"{edit}, so the plan may break its rules: `score` tells")


def named(results: Results) -> dict[str, Result]:
    """One result or several. Unless a mapping names them, their folders do."""
    if isinstance(results, Mapping):
        found = {str(name): loaded(result) for name, result in results.items()}
    else:
        found = {}
        for source in _as_list(results):
            result = loaded(source)
            name = PurePath(result.path or "result").name
            found[f"{name} ({len(found) + 1})" if name in found else name] = result
    if not found:
        raise InputError("no results were given")
    return found


def _as_list(results: Result | Location | Iterable[Result | Location]) -> list[Result | Location]:
    if isinstance(results, str) or not isinstance(results, Iterable):
        return [results]
    return list(results)


def index_of(name: str, names: Sequence[str], kind: str) -> int:
    try:
        return Names(names, f"the plan's {kind}s").index(str(name).strip())
    except CellError as error:
        raise InputError(f"{kind} {name!r} {error}") from None


def names_of(names: Sequence[str], index: Ints) -> np.ndarray:
    """None for NONE."""
    return np.array([*names, None], object)[index]


def day_of(instance: Instance, when: date | str) -> int:
    day = int(instance.calendar.day_of(_planned_date(instance, when)))
    if day == NONE:
        raise InputError(f"{when} is not a work day")
    return day


def week_of(instance: Instance, when: date | str) -> int:
    return int(instance.calendar.week_of(_planned_date(instance, when)))


def _planned_date(instance: Instance, when: date | str) -> date:
    try:
        day = parse_lone_date(when)
    except CellError:
        raise InputError(f"{when!r} is not a date: write it like 2027-01-18 or 2027-W03") from None
    calendar = instance.calendar
    if calendar.week_of(day) == NONE:
        raise InputError(f"{day} is outside the plan, from {calendar.start} to {calendar.end}")
    return day
