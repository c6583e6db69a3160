"""The same firm with its employees, engagements and skills in another order."""

from collections.abc import Callable, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from parallel_ea.model.arrays import NONE, Ints
from parallel_ea.model.columns import rows_of
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.model.validation import declared_arrays

T = TypeVar("T")


class Permutation(NamedTuple):
    """For each new position, the old one."""

    employees: Ints
    engagements: Ints
    skills: Ints

    @classmethod
    def by_name(cls, instance: Instance) -> "Permutation":
        return cls(*(_sorted(getattr(instance, axis), str) for axis in cls._fields))

    @classmethod
    def like(cls, instance: Instance, model: Instance) -> "Permutation":
        """Names that the model lacks come last."""

        def along(axis: str) -> Ints:
            place = {name: at for at, name in enumerate(getattr(model, axis))}
            return _sorted(getattr(instance, axis), lambda name: place.get(name, len(place)))

        return cls(*map(along, cls._fields))

    def renumbered(self, axis: str, indices: Ints) -> Ints:
        return np.append(np.argsort(getattr(self, axis)), NONE)[indices]

    def of_table(self, table: T) -> T:
        """Its columns `employee`, `engagement` and `skill` follow, and its rows stay in place."""
        columns = {axis[:-1]: axis for axis in self._fields if hasattr(table, axis[:-1])}
        changes = {
            name: self.renumbered(axis, getattr(table, name)) for name, axis in columns.items()
        }
        untyped: Any = table
        return replace(untyped, **changes) if changes else table

    def of_instance(self, instance: Instance) -> Instance:
        if all((np.diff(positions) > 0).all() for positions in self):
            return instance
        parts: dict[str, Any] = {}
        for name, part in ((each.name, getattr(instance, each.name)) for each in fields(instance)):
            if isinstance(part, Pairs):
                who = self.renumbered("employees", part.employee)
                parts[name] = Pairs.of(who, self.renumbered("engagements", part.engagement))
            elif is_dataclass(part):
                parts[name] = self.of_table(part)
        for axis, positions in self._asdict().items():
            parts[axis] = [getattr(instance, axis)[at] for at in positions]
        for name, array in declared_arrays(instance).items():
            values = getattr(instance, name)
            for number, axis in enumerate(array.axes):
                values = (
                    values.take(getattr(self, axis), number) if axis in self._fields else values
                )
            is_index = array.most in self._fields
            parts[name] = self.renumbered(str(array.most), values) if is_index else values
        travel, needs = instance.travel, parts["needs"]
        home, site = travel.home[self.employees], travel.site[self.engagements]
        parts["travel"] = replace(travel, home=home, site=site)
        parts["needs"] = rows_of(needs, np.argsort(needs.keys))
        return replace(instance, **parts)


def positions(names: Sequence[str | None], among: Sequence[str]) -> Ints:
    """NONE for a name that is not among them."""
    place: dict[str | None, int] = {name: at for at, name in enumerate(among)}
    return np.array([place.get(name, NONE) for name in names], np.int64)


def _sorted(names: Sequence[str], key: Callable[[str], Any]) -> Ints:
    return np.array(sorted(range(len(names)), key=lambda at: key(names[at])), np.int64)
