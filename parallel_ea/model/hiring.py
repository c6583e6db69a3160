"""A firm with one more employee, who comes last, so that all others keep their indices."""

from dataclasses import replace
from typing import Any

import numpy as np

from parallel_ea.model.arrays import NONE
from parallel_ea.model.instance import Instance
from parallel_ea.model.validation import declared_arrays


def with_colleague(instance: Instance, name: str, like: int) -> Instance:
    """With the skills, hours, cost and home of another, but no leave, pins, bans or history."""
    arrays: dict[str, Any] = {
        field: np.concatenate([getattr(instance, field), getattr(instance, field)[[like]]])
        for field, array in declared_arrays(instance).items()
        if array.axes[0] == "employees"
    }
    arrays["absent"][-1], arrays["pinned"][-1] = False, NONE
    home = instance.travel.home
    travel = replace(instance.travel, home=np.append(home, home[like]))
    return replace(instance, employees=(*instance.employees, name), travel=travel, **arrays)


def with_hire(instance: Instance, skill: int, level: int, name: str | None = None) -> Instance:
    """One skill and the most common home. In all else like the employee with the median hours.

    Where grades differ in cost or in how they are booked, that is among those of the same grade.
    """
    peers = np.argsort(instance.regular_hours)
    grades_differ = instance.hourly.any() or instance.cost.any()
    if grades_differ and (is_peer := instance.levels[peers, skill] == level).any():
        peers = peers[is_peer]
    larger = with_colleague(instance, name or free_name(instance), peers[len(peers) // 2])
    homes, residents = np.unique(instance.travel.home, return_counts=True)
    larger.travel.home[-1] = homes[residents.argmax()]
    larger.levels[-1] = np.where(np.arange(len(instance.skills)) == skill, level, NONE)
    return larger


def free_name(instance: Instance) -> str:
    taken = {name.casefold() for name in instance.employees}
    names = (f"New hire {number}" for number in range(1, len(taken) + 2))
    return next(name for name in names if name.casefold() not in taken)
