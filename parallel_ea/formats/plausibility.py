"""Warnings of numbers that are probably in another unit, and of names that are nobody's."""

import re
from collections.abc import Iterator

import numpy as np

from parallel_ea.formats.findings import amount, counted, listed
from parallel_ea.formats.outlook import weekly_capacity
from parallel_ea.model.instance import Instance

LONGEST_DAY, SHORTEST_DAY = 12, 1
FARTHEST = 20_100
"""Kilometres: half of the way round the earth."""
_NEEDS_ADVICE = "put the unit in the heading, or in the setting tables.needs.unit"
_PLACEHOLDER = re.compile(
    r"(?:tb[acdh]|to be (?:hired|confirmed|determined|assigned)|unassigned|unallocated|unstaffed"
    r"|vacant|vacancy|placeholder|open (?:role|position)|new hire|n\.? ?n\.|offen|unbesetzt)"
    r"(?:[ _(#\d-].*)?|n/a|\?+",
    re.IGNORECASE,
)


def plausibility_warnings(instance: Instance, has_ranges: bool) -> list[str]:
    checks = _of_people, _of_placeholders, _of_others
    others = [warning for check in checks for warning in check(instance)]
    return [*_of_needs(instance, has_ranges), *others]


def _of_needs(instance: Instance, has_ranges: bool) -> Iterator[str]:
    hours, capacity = instance.needs.hundredths / 100, weekly_capacity(instance).sum()
    if not len(hours) or not capacity:
        return
    load, most = instance.hours_in_demand / capacity, hours.max()
    size = f"demand is {load:.0%} of capacity"
    if load < 0.2 and most <= 7:
        unit = "FTE" if most <= 2 else "days"
        unit = f"hours per week, or in {unit}" if has_ranges else unit
        yield (
            f"{size}, and no need is above {amount(most)} hours{' in a week' * has_ranges}. "
            f"Are they in {unit}? If so, {_NEEDS_ADVICE}"
        )
    elif load > 1.5 and most == 100 and (hours % 5 == 0).all():
        yield (
            f"{size}, and needs go up to exactly 100 hours. Are they in percent? If so, "
            f"{_NEEDS_ADVICE}"
        )
    elif load > 3.5:
        yield f"{size}. Are the needs in minutes or percent, or for a month? If so, {_NEEDS_ADVICE}"


def _of_people(instance: Instance) -> Iterator[str]:
    regular = instance.regular_hours
    if (is_long := regular > LONGEST_DAY).any():
        yield (
            f"{instance.employees[regular.argmax()]!r} has a regular day of "
            f"{amount(regular.max())} hours "
            f"({counted(int(is_long.sum()), 'employee')} above {LONGEST_DAY}). "
            "If that is for a week, call the column hours per week"
        )
    elif 0 < regular.max(initial=0) <= SHORTEST_DAY:
        yield (
            f"no regular day is above {amount(regular.max())} hour. "
            "If those are shares of full time, call the column fte"
        )


def _of_placeholders(instance: Instance) -> Iterator[str]:
    if names := [repr(name) for name in instance.employees if _PLACEHOLDER.fullmatch(name)]:
        yield (
            f"the employees include {listed(names)}, who will be booked like anyone else. "
            "If that is nobody yet, remove the row or use the setting tables.employees.drop"
        )


def _of_others(instance: Instance) -> Iterator[str]:
    if (farthest := instance.travel.distances.max(initial=0)) > FARTHEST:
        yield (
            f"distances go up to {amount(farthest)}. Are they in metres? "
            "weights.travel is paid for each unit"
        )
    costs = instance.cost[instance.cost > 0]
    if instance.weights.cost and len(costs):
        weights = instance.weights
        earns = weights.coverage * instance.priority.max(initial=0) + weights.familiarity
        if np.median(costs) * weights.cost > earns:
            yield (
                f"a usual hour costs {amount(float(np.median(costs)))}, "
                "which is more than any hour earns. "
                "Is cost for a day or a year, or is weights.cost too high?"
            )
