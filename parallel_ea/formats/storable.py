"""Whether an instance that was made in memory keeps the limits within which files are read."""

from collections.abc import Iterator

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats import limits
from parallel_ea.formats.defaults import OVERTIME_FACTOR
from parallel_ea.formats.findings import amount
from parallel_ea.formats.tables.numbers import DAILY_HOURS
from parallel_ea.model.columns import NO_END, NO_START
from parallel_ea.model.instance import Instance


def require_storable(instance: Instance) -> None:
    """Refuse to write what could not be opened again."""
    if causes := [*_values(instance), *_sizes(instance), *_dates(instance)]:
        raise InputError(*(f"the instance cannot be stored: {cause}" for cause in causes))


def states_max_hours(instance: Instance) -> bool:
    """Whether the column is written. Without it, a reader works the hours out."""
    return bool((instance.max_hours != instance.regular_hours * OVERTIME_FACTOR).any())


def _values(instance: Instance) -> Iterator[str]:
    needs, mismatch = instance.needs, instance.mismatch
    stated_hours = instance.max_hours if states_max_hours(instance) else 0
    for name, values, most in (
        ("a day's regular_hours", instance.regular_hours, DAILY_HOURS.most),
        ("a day's max_hours", stated_hours, DAILY_HOURS.most),
        ("levels", instance.levels, limits.MAX_LEVEL),
        ("cost", instance.cost, limits.MAX_FACTOR),
        ("priority", instance.priority, limits.MAX_FACTOR),
        ("needs.level", needs.level, limits.MAX_LEVEL),
        ("a need's hours", needs.hundredths / 100, limits.MAX_NEED_HOURS),
        ("roles.level", instance.roles.level, limits.MAX_LEVEL),
        ("windows.level", instance.windows.level, limits.MAX_LEVEL),
        ("a window's hours", instance.windows.hours, limits.MAX_NEED_HOURS),
        ("part_days.hours", instance.part_days.hours, DAILY_HOURS.most),
        ("travel.distances", instance.travel.distances, limits.MAX_FACTOR),
        ("mismatch.under", mismatch.under, limits.MAX_FACTOR),
        ("mismatch.over", mismatch.over, limits.MAX_FACTOR),
        ("mismatch.max_under", mismatch.max_under or 0, limits.MAX_LEVEL),
        ("mismatch.max_over", mismatch.max_over or 0, limits.MAX_LEVEL),
    ):
        if (largest := float(np.max(np.asarray(values), initial=0))) > most:
            yield f"{amount(largest)} in {name} is above the limit of {amount(most)}"


def _sizes(instance: Instance) -> Iterator[str]:
    for name, count, most in (
        ("employees", len(instance.employees), limits.MAX_EMPLOYEES),
        ("skills", len(instance.skills), limits.MAX_SKILLS),
        ("needs", len(instance.needs), limits.MAX_NEEDS),
        ("pairs of locations", instance.travel.distances.size, limits.MAX_PLACE_PAIRS),
    ):
        if count > most:
            yield f"it has {count:,} {name}, and the limit is {most:,}"


def _dates(instance: Instance) -> Iterator[str]:
    start, end = instance.calendar.start, instance.calendar.end
    if not limits.calendar_fits(start, end):
        yield f"its calendar runs from {start} to {end}, and the limit is {limits.CALENDAR_LIMIT}"
    days = (instance.windows.end - instance.windows.start).astype(np.int64)
    is_open = (instance.windows.start == NO_START) | (instance.windows.end == NO_END)
    for row in np.flatnonzero((days >= limits.MAX_DAYS) | is_open)[:1]:
        yield f"windows[{row}] must have a start and an end within {limits.MAX_YEARS} years"
