"""A plan that users get, and may give back with another instance."""

from dataclasses import InitVar, dataclass, fields
from typing import NamedTuple

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.instance import Instance
from parallel_ea.model.ordering import positions
from parallel_ea.model.plan import Plan


class PlanNames(NamedTuple):
    """What a plan's indices stand for."""

    employees: tuple[str, ...]
    engagements: tuple[str, ...]
    skills: tuple[str, ...]

    @classmethod
    def of(cls, instance: Instance) -> "PlanNames":
        return cls(instance.employees, instance.engagements, instance.skills)

    def used_in(self, plan: Plan) -> dict[str, list[str]]:
        return {
            axis: [names[at] for at in np.unique(getattr(plan, axis[:-1])) if at != NONE]
            for axis, names in self._asdict().items()
        }

    def renumbered(self, plan: Plan, firm: Instance) -> Plan:
        """With the firm's indices, and NONE for a name that it lacks."""
        who, where, skill = (
            np.append(positions(names, getattr(firm, axis)), NONE)[getattr(plan, axis[:-1])]
            for axis, names in self._asdict().items()
        )
        return Plan(who, plan.date, where, skill, plan.level, plan.hours)


@dataclass(frozen=True, eq=False)
class NamedPlan(Plan):
    # Not a field, since those are the columns. With a default, `dataclasses.replace` keeps it.
    names: InitVar[PlanNames | None] = None

    def __post_init__(self, names: PlanNames | None) -> None:
        object.__setattr__(self, "names", names)

    def rows(self, chosen: Bools | Ints) -> Plan:
        return named(super().rows(chosen), names_of(self))

    def joined(self, other: Plan) -> Plan:
        if names_of(other) not in (None, names_of(self)):
            raise InputError(
                "these plans are of instances with other names, or in another order: "
                "join their results' `assignment` frames instead"
            )
        return named(super().joined(other), names_of(self))


NamedPlan.__name__ = "Plan"  # as messages should call it


def named(plan: Plan, names: PlanNames | None) -> Plan:
    columns = {column.name: getattr(plan, column.name) for column in fields(plan)}
    return NamedPlan(**columns, names=names)


def names_of(plan: Plan) -> PlanNames | None:
    return getattr(plan, "names", None)
