"""Whether the parts of an instance fit together. Compiled code indexes them without checks."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from datetime import date, datetime
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.model.arrays import NONE
from parallel_ea.model.bans import DatedBans
from parallel_ea.model.columns import NO_END, NO_START
from parallel_ea.model.contradictions import (
    banned_names,
    overlapping_windows,
    rival_names,
    unfit_names,
)

if TYPE_CHECKING:
    from parallel_ea.model.instance import Instance

# What the search can count. The limits for files are far lower.
MOST_HOURS = 10**6
MOST_LEVEL = 10**6
MOST_FACTOR = 10**12
MOST_HUNDREDTHS = 10**15

_KINDS = {
    bool: ("b", "True or False"),
    int: ("iu", "whole numbers"),
    float: ("biuf", "numbers"),
}

_Limits = tuple[type, int, int | str]
_WHO: _Limits = int, 0, "employees"
_WHERE: _Limits = int, 0, "engagements"
_HOURS: _Limits = float, 0, MOST_HUNDREDTHS // 10**4
_KIND: dict[str, _Limits] = {"skill": (int, 0, "skills"), "level": (int, 0, MOST_LEVEL)}
# For each table: what its rows are called, and its columns of numbers.
_RULES: dict[str, tuple[str, dict[str, _Limits]]] = {
    "dated_bans": ("bans with dates", {"employee": _WHO, "engagement": _WHERE}),
    "part_days": ("part days", {"employee": _WHO, "hours": _HOURS}),
    "roles": (
        "roles",
        _KIND | {"engagement": (int, NONE, "engagements"), "employee": (int, NONE, "employees")},
    ),
    "windows": ("windows", {"hours": _HOURS, "max_weekly": _HOURS, "engagement": _WHERE} | _KIND),
}


class Array(NamedTuple):
    """What an array must be. An axis is the name of a size, such as "employees"."""

    axes: tuple[str, ...]
    kind: type
    least: int = 0
    most: int | str = 1  # or the name of the size that its values are indices into


def check_consistent(instance: "Instance") -> None:
    """Raise an InputError that names each part with a wrong type, shape or value.

    Each instance is checked when it is made, but its arrays can be changed in place afterwards.
    """
    # Each step relies on those before it.
    parts = _types, _names_and_settings, _arrays, _rules, _order, _pairs, _periods
    for step in *parts, _pins, _practice:
        if problems := list(step(instance)):
            raise InputError(*problems)


def declared_arrays(instance: "Instance") -> dict[str, Array]:
    """The fields that are arrays."""
    return {each.name: each.metadata["array"] for each in fields(instance) if each.metadata}


def _types(instance: "Instance") -> Iterator[str]:
    for each in fields(instance):
        value, wanted = getattr(instance, each.name), cast(type, each.type)
        if is_dataclass(wanted) and not isinstance(value, wanted):
            yield f"{each.name} must be of type {wanted.__name__}, not {type(value).__name__}"


def _names_and_settings(instance: "Instance") -> Iterator[str]:
    for place, names in _name_lists(instance).items():
        if not isinstance(names, tuple | list) or not all(isinstance(n, str) for n in names):
            yield f"{place} must be a list of names, each of them text"
        elif len(set(names)) < len(names):
            yield f"{place} has the name {Counter(names).most_common(1)[0][0]!r} more than once"
    yield from _calendar(instance)
    for name in "max_under", "max_over":
        limit = getattr(instance.mismatch, name)
        is_usable = isinstance(limit, Integral | float) and 0 <= cast(float, limit) <= MOST_LEVEL
        if limit is not None and not is_usable:
            yield f"mismatch.{name} is {limit!r}: it must be None, or from 0 to {MOST_LEVEL:,}"


def _calendar(instance: "Instance") -> Iterator[str]:
    calendar = instance.calendar
    try:
        dates = calendar.start, calendar.end
        is_usable = all(isinstance(each, date) and not isinstance(each, datetime) for each in dates)
        has_weekdays, days = set(calendar.workdays) <= set(range(7)), is_usable and calendar.days
    except (TypeError, ValueError):
        is_usable = False
    if not is_usable:
        yield "calendar must have dates as start, end and holidays, and a list as workdays"
    elif not has_weekdays:
        yield f"calendar.workdays is {calendar.workdays}: each must be from 0 (Mon) to 6 (Sun)"
    elif not days:
        yield f"calendar has no work days from {calendar.start} to {calendar.end}"


def _name_lists(instance: "Instance") -> dict[str, tuple[str, ...]]:
    return {
        "employees": instance.employees,
        "engagements": instance.engagements,
        "skills": instance.skills,
        "level_names": instance.level_names,
        "travel.homes": instance.travel.homes,
        "travel.sites": instance.travel.sites,
    }


def _sizes(instance: "Instance") -> dict[str, int]:
    sizes = {place: len(names) for place, names in _name_lists(instance).items()}
    return sizes | {"work days": instance.calendar.days, "weeks": instance.calendar.weeks}


def _arrays(instance: "Instance") -> Iterator[str]:
    sizes = _sizes(instance)
    for name, array in declared_arrays(instance).items():
        yield from _array(name, getattr(instance, name), array, sizes)

    needs, travel = instance.needs, instance.travel
    sizes["needs"] = np.size(needs.week)
    between = Array(("travel.homes", "travel.sites"), float, 0, MOST_FACTOR)
    parts: list[tuple[str, Any, Array]] = [
        ("needs.week", needs.week, Array(("needs",), int, 0, "weeks")),
        ("needs.engagement", needs.engagement, Array(("needs",), int, 0, "engagements")),
        ("needs.skill", needs.skill, Array(("needs",), int, 0, "skills")),
        ("needs.level", needs.level, Array(("needs",), int, 0, MOST_LEVEL)),
        ("needs.hundredths", needs.hundredths, Array(("needs",), int, 0, MOST_HUNDREDTHS)),
        ("travel.home", travel.home, Array(("employees",), int, NONE, "travel.homes")),
        ("travel.site", travel.site, Array(("engagements",), int, NONE, "travel.sites")),
        ("travel.distances", travel.distances, between),
    ]
    for name, pairs in ("history", instance.history), ("bans", instance.bans):
        sizes[name] = np.size(pairs.keys)
        parts.append((f"{name}.keys", pairs.keys, Array((name,), int, 0, 2**62)))
    for side in "under", "over":
        penalties = np.asarray(getattr(instance.mismatch, side))
        sizes[side] = penalties.size
        parts.append((f"mismatch.{side}", penalties, Array((side,), float, 0, MOST_FACTOR)))
    for place, values, array in parts:
        yield from _array(place, values, array, sizes)


def _rules(instance: "Instance") -> Iterator[str]:
    sizes = _sizes(instance)
    for name, (rows, columns) in _RULES.items():
        table = getattr(instance, name)
        sizes[rows] = np.size(getattr(table, next(iter(columns))))
        for column, limits in columns.items():
            array = Array((rows,), *limits)
            yield from _array(f"{name}.{column}", getattr(table, column), array, sizes)


def _array(place: str, values: Any, array: Array, sizes: Mapping[str, int]) -> Iterator[str]:
    shape, (kinds, wording) = tuple(sizes[axis] for axis in array.axes), _KINDS[array.kind]
    if not isinstance(values, np.ndarray):
        yield f"{place} must be an array of {wording}, not {type(values).__name__}"
    elif values.shape != shape:
        axes = " by ".join(array.axes)
        yield f"{place} has the shape {values.shape}, but must be {shape}: {axes}"
    elif values.dtype.kind not in kinds:
        yield f"{place} must hold {wording}, not {values.dtype}"
    elif array.kind is int and not np.can_cast(values.dtype, np.int64):
        yield f"{place} must hold signed whole numbers, not {values.dtype}"
    elif array.kind is not bool and values.size:
        most = sizes[array.most] - 1 if isinstance(array.most, str) else array.most
        # Written so that NaN fails.
        if not (array.least <= values.min().item() and values.max().item() <= most):
            at = np.argwhere(~((values >= array.least) & (values <= np.float64(most))))[0]
            why = f", as an index into the {array.most}" if isinstance(array.most, str) else ""
            yield (
                f"{place}{at.tolist()} is {values[tuple(at)]}: "
                f"it must be from {array.least} to {most:,}{why}"
            )


def _order(instance: "Instance") -> Iterator[str]:
    needs = instance.needs
    if not _ascending(needs.week, needs.engagement, needs.skill, needs.level):
        yield (
            "needs must be sorted by week, engagement, skill and level, with no two alike; "
            "build them with Needs.of"
        )
    for name, pairs in ("history", instance.history), ("bans", instance.bans):
        if not _ascending(pairs.keys):
            yield f"{name} must be sorted, with no pair twice; build it with Pairs.of"


def _ascending(*columns: np.ndarray) -> bool:
    """Whether each row comes after the one before it, with the first column deciding first."""
    rises: Any = False
    for column in reversed(columns):
        rises = (column[1:] > column[:-1]) | ((column[1:] == column[:-1]) & rises)
    return bool(rises.all())


def _pairs(instance: "Instance") -> Iterator[str]:
    for name, pairs in ("history", instance.history), ("bans", instance.bans):
        for axis, index in ("employees", pairs.employee), ("engagements", pairs.engagement):
            size = len(getattr(instance, axis))
            if len(index) and index.max() >= size:
                yield f"{name} has the index {index.max()}, but there are only {size} {axis}"


def _periods(instance: "Instance") -> Iterator[str]:
    for name in _RULES:
        table = getattr(instance, name)
        start, end = (table.date,) * 2 if name == "part_days" else (table.start, table.end)
        if not all(
            isinstance(dates, np.ndarray)
            and (dates.dtype, dates.shape) == (NO_END.dtype, (len(table),))
            for dates in (start, end)
        ):
            yield f"{name} must have dates in each row; build it with {type(table).__name__}.of"
            continue
        is_usable = (start >= NO_START) & (start <= end) & (end <= NO_END)
        for row in np.flatnonzero(~is_usable)[:1]:
            yield f"{name}[{row}] is no period: from {start[row]} to {end[row]}"


def _pins(instance: "Instance") -> Iterator[str]:
    who, day = np.divmod(np.flatnonzero(instance.pinned != NONE), instance.calendar.days)
    where = instance.pinned[who, day]
    clashes = {
        "is absent then": instance.absent[who, day],
        "is booked by the hour": instance.hourly[who],
        "is banned from it": instance.is_banned(who, where, instance.calendar.dates[day]),
    }
    for cause, clash in clashes.items():
        if clash.any():
            first = clash.argmax()
            yield (
                f"pinned[{who[first]}, {day[first]}]: {instance.employees[who[first]]} is pinned "
                f"to {instance.engagements[where[first]]} on {instance.calendar.dates[day[first]]}"
                f", but {cause}; set pinned to {NONE} on such days"
            )


def _practice(instance: "Instance") -> Iterator[str]:
    roles, away, names = instance.roles, instance.part_days.employee, instance.employees
    for row in np.flatnonzero(~instance.hourly[away])[:1]:
        yield f"part_days[{row}]: {names[away[row]]} is booked by the day; use absent"
    for row, other in overlapping_windows(instance.windows).items():
        yield f"windows[{other}] and [{row}] have the same engagement, skill and level in a week"
    if (roles.employee == NONE).all():
        return
    for row, other in rival_names(roles).items():
        yield f"roles[{other}] and [{row}] name different people for the same role in a week"
    unfit = unfit_names(roles, instance.levels, instance.mismatch.max_over, instance.level_names)
    for row, cause in unfit.items():
        yield f"roles[{row}] names {names[roles.employee[row]]}, who {cause}"
    always = [None] * len(instance.bans)
    undated = DatedBans.of(instance.bans.employee, instance.bans.engagement, always, always)
    for bans in undated, instance.banned_periods:
        for row, ban, is_whole in banned_names(roles, bans, instance.calendar):
            if is_whole:
                who, where = names[roles.employee[row]], instance.engagements[bans.engagement[ban]]
                yield f"{who} is named in a role on {where}, but is banned from it"
