"""Write an instance in the clean form, from which it reads back exactly."""

import json
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import Any, Literal

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import shown
from parallel_ea.formats.contents.own_columns import stored_heading
from parallel_ea.formats.export import escape_formula
from parallel_ea.formats.instance_reader import InstanceSource, python_warning, read_source
from parallel_ea.formats.names import alphabetical
from parallel_ea.formats.origins import origin_of
from parallel_ea.formats.outputs import write_new
from parallel_ea.formats.storable import require_storable, states_max_hours
from parallel_ea.formats.tables.totals import may_label_a_total
from parallel_ea.model.arrays import NONE, Dates, Ints
from parallel_ea.model.calendar import WEEKDAYS
from parallel_ea.model.columns import NO_END, NO_START
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import OBJECTIVES
from parallel_ea.model.stretches import stretches

Columns = dict[str, list[str]]
_ALWAYS_WRITTEN = ("employees", "skills", "engagements", "needs")
_NEEDS_QUOTES = re.compile(r'[",;\t|\r\n]')


def write_instance(instance: InstanceSource, folder: str | os.PathLike[str]) -> None:
    """Write the instance's tables as CSV files in the clean form.

    Args:
        instance: An `Instance`, or anything else that `read_instance` takes.
        folder: A new or empty folder, or its URI.
    """
    firm = read_source(instance).usable(python_warning)
    require_storable(firm)
    write_new(folder, instance_files(firm), origin_of(firm))


def instance_files(instance: Instance) -> dict[str, bytes]:
    """The content of each file of the clean form, by its name."""
    tables = {
        "employees": _employees(instance) | _own(instance, "employees"),
        "skills": _skills(instance),
        "engagements": _engagements(instance) | _own(instance, "engagements"),
        "needs": _needs(instance),
        "absences": _absences(instance),
        "history": _table(instance, instance.history, "employee", "engagement"),
        "distances": _distances(instance),
        "holidays": {"date": [str(day) for day in instance.calendar.holidays]},
        "pins": _pins(instance),
        "bans": _bans(instance),
        "roles": _table(instance, instance.roles),
        "windows": _windows(instance),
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
    if instance.hourly.any():
        columns["booking"] = np.where(instance.hourly, "hour", "day").tolist()
    return columns


def _own(instance: Instance, table: Literal["employees", "engagements"]) -> Columns:
    return {
        _quoted(stored_heading(heading, table.removesuffix("s"))): [
            _quoted(texts.get(name, "")) for name in getattr(instance, table)
        ]
        for heading, texts in instance._own_columns.handed_on(table).items()
    }


def _skills(instance: Instance) -> Columns:
    employee, skill = np.nonzero(instance.levels != NONE)
    return {
        "employee": _names(instance.employees, employee),
        "skill": _names(instance.skills, skill),
        "level": _numbers(instance.levels[employee, skill]),
    }


def _engagements(instance: Instance) -> Columns:
    columns = {
        "engagement": [_quoted(name) for name in instance.engagements],
        "location": _names(instance.travel.sites, instance.travel.site),
        "priority": _numbers(instance.priority),
    }
    if (instance.probability < 1).any():
        columns["probability"] = _numbers(instance.probability)
    return columns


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
    whole = _stretches(instance, np.where(instance.absent, np.int8(0), np.int8(NONE)))[0]
    if not len(parts := instance.part_days):
        return whole
    dates = parts.date.astype(str).tolist()
    return {
        "employee": whole["employee"] + _names(instance.employees, parts.employee),
        "start": whole["start"] + dates,
        "end": whole["end"] + dates,
        "hours": [""] * len(whole["end"]) + _numbers(parts.hours),
    }


def _pins(instance: Instance) -> Columns:
    columns, engagement = _stretches(instance, instance.pinned)
    where = _names(instance.engagements, engagement)
    return {"employee": columns["employee"], "engagement": where} | columns


def _stretches(instance: Instance, grid: Ints) -> tuple[Columns, Ints]:
    """A row for each unbroken stretch of one value other than NONE, and those values."""
    employee, first, last = stretches(grid)
    dates = instance.calendar.dates.astype(str).tolist()
    columns = {
        "employee": _names(instance.employees, employee),
        "start": _names(dates, first),
        "end": _names(dates, last),
    }
    return columns, grid[employee, first]


def _table(instance: Instance, table: Any, *columns: str) -> Columns:
    """These of its columns, or else all. Indices become names."""

    def cells(column: str, values: np.ndarray) -> list[str]:
        if column in ("employee", "engagement", "skill"):
            return _names(getattr(instance, f"{column}s"), values)
        return _dates(values) if values.dtype.kind == "M" else _numbers(values)

    return {c: cells(c, getattr(table, c)) for c in columns or (f.name for f in fields(table))}


def _bans(instance: Instance) -> Columns:
    always = _table(instance, instance.bans, "employee", "engagement")
    dated, blank = _table(instance, instance.dated_bans), [""] * len(instance.bans)
    return {c: always.get(c, blank) + dated[c] for c in dated} if dated["end"] else always


def _windows(instance: Instance) -> Columns:
    windows, columns = instance.windows, _table(instance, instance.windows)
    weekly = np.where(windows.max_weekly < windows.hours, columns["max_weekly"], "")
    return columns | {"max_weekly": weekly.tolist()}


def _dates(dates: Dates) -> list[str]:
    """An open start or end is an empty cell."""
    return np.where((dates == NO_START) | (dates == NO_END), "", dates.astype(str)).tolist()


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
    yield from (f"{name} = {_number(getattr(instance.weights, name))}" for name in OBJECTIVES)
    if instance._presets:
        yield "\n[presets]"
        yield from (f"{n} = [{', '.join(map(_number, w))}]" for n, w in instance._presets.items())
    yield "\n[mismatch]"
    yield f"under = [{', '.join(map(_number, mismatch.under))}]"
    yield f"over = [{', '.join(map(_number, mismatch.over))}]"
    for name in "max_under", "max_over":
        if (limit := getattr(mismatch, name)) is not None:
            yield f"{name} = {limit}"
    if not _tables_imply_skills(instance):
        yield f"\n[skills]\nnames = {_toml_list(instance.skills)}"
    # A name such as 2 would be taken for the number of a level.
    if instance.level_names and not any(name.strip().isdigit() for name in instance.level_names):
        yield f"\n[levels]\nnames = {_toml_list(instance.level_names)}"
    if _has_a_name_like_a_total(instance):
        yield "\n[input]\nskip_totals = false"


def _toml_list(names: Sequence[str]) -> str:
    return json.dumps(names, ensure_ascii=False).replace("\x7f", r"\u007f")


def _has_a_name_like_a_total(instance: Instance) -> bool:
    travel = instance.travel
    names = *instance.employees, *instance.engagements, *instance.skills
    own = instance._own_columns.handed_on
    texts = (
        text
        for c in (*own("employees").values(), *own("engagements").values())
        for text in c.values()
    )
    return any(map(may_label_a_total, (*names, *travel.homes, *travel.sites, *texts)))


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
    text = escape_formula(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
