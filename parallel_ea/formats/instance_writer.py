"""Write an instance in the clean form, from which it reads back exactly."""

import json
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import shown
from parallel_ea.formats.instance_reader import InstanceSource, python_warning, read_source
from parallel_ea.formats.names import alphabetical
from parallel_ea.formats.storable import require_storable, states_max_hours
from parallel_ea.formats.tables.totals import may_label_a_total
from parallel_ea.model.arrays import NONE, Ints
from parallel_ea.model.bans import NO_END, NO_START
from parallel_ea.model.calendar import WEEKDAYS
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.model.objectives import OBJECTIVES

Columns = dict[str, list[str]]
_ALWAYS_WRITTEN = ("employees", "skills", "engagements", "needs")
_NEEDS_QUOTES = re.compile(r'[",;\t|\r\n]')


def write_instance(instance: InstanceSource, folder: str | os.PathLike[str]) -> None:
    """Write the instance's tables as CSV files in the clean form.

    Args:
        instance: An `Instance`, or anything else that `read_instance` takes.
        folder: A new or empty folder.
    """
    firm = read_source(instance).usable(python_warning)
    require_storable(firm)
    write_new_folder(Path(folder).expanduser(), instance_files(firm))


def write_new_folder(folder: Path, files: dict[str, bytes]) -> None:
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(f"{folder} already exists: name a new or empty folder")
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}") from None


def instance_files(instance: Instance) -> dict[str, bytes]:
    """The content of each file of the clean form, by its name."""
    tables = {
        "employees": _employees(instance),
        "skills": _skills(instance),
        "engagements": _engagements(instance),
        "needs": _needs(instance),
        "absences": _absences(instance),
        "history": _pairs(instance, instance.history),
        "distances": _distances(instance),
        "holidays": {"date": [str(day) for day in instance.calendar.holidays]},
        "pins": _pins(instance),
        "bans": _bans(instance),
    }
    files = {
        f"{name}.csv": _csv(columns)
        for name, columns in tables.items()
        if name in _ALWAYS_WRITTEN or any(columns.values())
    }
    files["settings.toml"] = "\n".join([*_settings(instance), ""])
    return {name: _encoded(name, text) for name, text in files.items()}


def _encoded(file: str, text: str) -> bytes:
    try:
        return text.encode()
    except UnicodeEncodeError as error:
        line = text[text.rfind("\n", 0, error.start) + 1 :].partition("\n")[0]
        raise InputError(
            f"{file} cannot be written: a name in {shown(line)} is not valid Unicode. "
            "Read your tables with their right encoding"
        ) from None


def _employees(instance: Instance) -> Columns:
    columns = {
        "employee": [_quoted(name) for name in instance.employees],
        "location": _names(instance.travel.homes, instance.travel.home),
        "regular_hours": _numbers(instance.regular_hours),
    }
    if states_max_hours(instance):
        columns["max_hours"] = _numbers(instance.max_hours)
    if instance.cost.any():
        columns["cost"] = _numbers(instance.cost)
    return columns


def _skills(instance: Instance) -> Columns:
    employee, skill = np.nonzero(instance.levels != NONE)
    return {
        "employee": _names(instance.employees, employee),
        "skill": _names(instance.skills, skill),
        "level": _numbers(instance.levels[employee, skill]),
    }


def _engagements(instance: Instance) -> Columns:
    return {
        "engagement": [_quoted(name) for name in instance.engagements],
        "location": _names(instance.travel.sites, instance.travel.site),
        "priority": _numbers(instance.priority),
    }


def _needs(instance: Instance) -> Columns:
    needs = instance.needs
    order = np.argsort(needs.engagement, kind="stable")
    return {
        "engagement": _names(instance.engagements, needs.engagement[order]),
        "week": _names(instance.calendar.mondays.astype(str).tolist(), needs.week[order]),
        "skill": _names(instance.skills, needs.skill[order]),
        "level": _numbers(needs.level[order]),
        "hours": _numbers(needs.hundredths[order] / 100),
    }


def _absences(instance: Instance) -> Columns:
    return _stretches(instance, np.where(instance.absent, np.int8(0), np.int8(NONE)))[0]


def _pins(instance: Instance) -> Columns:
    columns, engagement = _stretches(instance, instance.pinned)
    where = _names(instance.engagements, engagement)
    return {"employee": columns["employee"], "engagement": where} | columns


def _stretches(instance: Instance, grid: Ints) -> tuple[Columns, Ints]:
    """A row for each unbroken stretch of one value other than NONE, and those values."""
    padded = np.pad(grid, ((0, 0), (1, 1)), constant_values=NONE)
    employee, first = np.nonzero((grid != NONE) & (grid != padded[:, :-2]))
    _, last = np.nonzero((grid != NONE) & (grid != padded[:, 2:]))
    dates = instance.calendar.dates.astype(str).tolist()
    columns = {
        "employee": _names(instance.employees, employee),
        "start": _names(dates, first),
        "end": _names(dates, last),
    }
    return columns, grid[employee, first]


def _pairs(instance: Instance, pairs: Pairs) -> Columns:
    return {
        "employee": _names(instance.employees, pairs.employee),
        "engagement": _names(instance.engagements, pairs.engagement),
    }


def _bans(instance: Instance) -> Columns:
    always, dated = _pairs(instance, instance.bans), instance.dated_bans
    if not len(dated):
        return always
    blank = [""] * len(instance.bans)
    return {
        "employee": always["employee"] + _names(instance.employees, dated.employee),
        "engagement": always["engagement"] + _names(instance.engagements, dated.engagement),
        "start": blank + np.where(dated.start == NO_START, "", dated.start.astype(str)).tolist(),
        "end": blank + np.where(dated.end == NO_END, "", dated.end.astype(str)).tolist(),
    }


def _distances(instance: Instance) -> Columns:
    travel = instance.travel
    if not travel.distances.any():
        return {}
    home, site = np.indices(travel.distances.shape).reshape(2, -1)
    return {
        "from": _names(travel.homes, home),
        "to": _names(travel.sites, site),
        "distance": _numbers(travel.distances.ravel()),
    }


def _settings(instance: Instance) -> Iterator[str]:
    calendar, mismatch = instance.calendar, instance.mismatch
    yield f"[calendar]\nstart = {calendar.start}\nend = {calendar.end}"
    yield f"workdays = {json.dumps([WEEKDAYS[day] for day in calendar.workdays])}"
    yield "\n[weights]"
    for name, objective in OBJECTIVES.items():
        # One that is off, as by default, is left out, so that earlier releases can read the file.
        if (weight := getattr(instance.weights, name)) or objective.default:
            yield f"{name} = {_number(weight)}"
    yield "\n[mismatch]"
    yield f"under = [{', '.join(map(_number, mismatch.under))}]"
    yield f"over = [{', '.join(map(_number, mismatch.over))}]"
    for name in "max_under", "max_over":
        if (limit := getattr(mismatch, name)) is not None:
            yield f"{name} = {limit}"
    if not _tables_imply_skills(instance):
        names = json.dumps(instance.skills, ensure_ascii=False).replace("\x7f", r"\u007f")
        yield f"\n[skills]\nnames = {names}"
    if _has_a_name_like_a_total(instance):
        yield "\n[input]\nskip_totals = false"


def _has_a_name_like_a_total(instance: Instance) -> bool:
    """Those in the needs are safe, since a row with a date is never taken for a total."""
    needs, travel = instance.needs, instance.travel
    names = [*instance.employees, *travel.homes, *travel.sites]
    for listed, needed in (instance.engagements, needs.engagement), (instance.skills, needs.skill):
        counts = np.bincount(needed, minlength=len(listed))
        names += [name for name, count in zip(listed, counts, strict=True) if not count]
    return any(map(may_label_a_total, names))


def _tables_imply_skills(instance: Instance) -> bool:
    mentioned = (instance.levels != NONE).any(axis=0)
    mentioned[instance.needs.skill] = True
    return bool(mentioned.all()) and alphabetical(instance.skills) == list(instance.skills)


def _csv(columns: Columns) -> str:
    header, rows = ",".join(columns), [*map(",".join, zip(*columns.values(), strict=True))]
    while header in rows:  # a reader would skip that row, as a repeated header
        header += "_"
    return "\n".join([header, *rows, ""])


def _names(names: Sequence[str], index: Ints) -> list[str]:
    """NONE picks the empty cell at the end."""
    return np.array([*map(_quoted, names), ""], object)[index].tolist()


def _numbers(values: np.ndarray) -> list[str]:
    distinct, index = np.unique(values, return_inverse=True)
    return np.array([_number(value) for value in distinct.tolist()], object)[index].tolist()


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
