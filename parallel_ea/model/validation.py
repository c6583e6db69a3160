"""Whether the parts of an instance fit together. Each rule checks its own data."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass
from datetime import date, datetime
from operator import attrgetter
from typing import Any, cast

from parallel_ea.errors import InputError
from parallel_ea.model.arrays import NONE
from parallel_ea.model.bans import Pairs
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.checks import MOST_FACTOR, Array, of_array, of_pairs
from parallel_ea.model.primitives import Primitives
from parallel_ea.model.rules import RULES

_NAME_LISTS = "employees", "engagements", "skills", "level_names", "travel.homes", "travel.sites"
_TRAVEL = {
    "travel.home": Array(("employees",), int, NONE, "travel.homes"),
    "travel.site": Array(("engagements",), int, NONE, "travel.sites"),
    "travel.distances": Array(("travel.homes", "travel.sites"), float, 0, MOST_FACTOR),
}


def check_consistent(instance: Any) -> None:
    """Raise an InputError that names each part with a wrong type, shape or value.

    Each instance is checked when it is made, but its arrays can be changed in place afterwards.
    Until then its parts may be anything, and each step relies on those before it.
    """
    _refuse(_types(instance))
    names, calendar = {at: attrgetter(at)(instance) for at in _NAME_LISTS}, instance.calendar
    _refuse(_names(names), _calendar(calendar))
    sizes = {place: len(each) for place, each in names.items()}
    sizes |= {"work days": calendar.days, "weeks": calendar.weeks}
    arrays = declared_arrays(instance) | _TRAVEL
    _refuse(*(of_array(at, attrgetter(at)(instance), array, sizes) for at, array in arrays.items()))
    rules = [rule.of(instance) for rule in RULES]
    pairs = {name: part for name, part in vars(instance).items() if isinstance(part, Pairs)}
    _refuse(*(of_pairs(name, part, sizes) for name, part in pairs.items()))
    _refuse(*(rule.problems(sizes) for rule in rules))
    primitives = Primitives.of(rule.primitives() for rule in rules)
    _refuse(*(rule.contradictions(primitives) for rule in rules))


def declared_arrays(instance: Any) -> dict[str, Array]:
    """The fields that are arrays."""
    return {each.name: each.metadata["array"] for each in fields(instance) if each.metadata}


def _refuse(*found: Iterable[str]) -> None:
    if problems := [problem for each in found for problem in each]:
        raise InputError(*problems)


def _types(instance: Any) -> Iterator[str]:
    for each in fields(instance):
        value, wanted = getattr(instance, each.name), cast(type, each.type)
        if is_dataclass(wanted) and not isinstance(value, wanted):
            yield f"{each.name} must be of type {wanted.__name__}, not {type(value).__name__}"


def _names(lists: dict[str, Any]) -> Iterator[str]:
    for place, names in lists.items():
        if not isinstance(names, tuple | list) or not all(isinstance(n, str) for n in names):
            yield f"{place} must be a list of names, each of them text"
        elif len(set(names)) < len(names):
            yield f"{place} has the name {Counter(names).most_common(1)[0][0]!r} more than once"


def _calendar(calendar: Calendar) -> Iterator[str]:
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
