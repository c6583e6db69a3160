"""A result as the readers see it. They cannot import `Result`, which is built on them."""

from typing import Protocol

from typing_extensions import TypeIs

from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan


class Planned(Protocol):
    """A plan with its instance: a `Result`, or a draft in the editor."""

    @property
    def instance(self) -> Instance: ...
    @property
    def plan(self) -> Plan: ...


def is_planned(source: object) -> TypeIs[Planned]:
    """By the types of the two, since a data frame offers its columns as attributes."""
    instance, plan = getattr(source, "instance", None), getattr(source, "plan", None)
    return isinstance(instance, Instance) and isinstance(plan, Plan)
