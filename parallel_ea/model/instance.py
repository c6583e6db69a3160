"""One firm's planning problem. Employees, engagements, skills and places are indices."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from parallel_ea.errors import InputError
from parallel_ea.model.arrays import NONE, Bools, Floats, Ints, find, hundredths
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.needs import Needs
from parallel_ea.model.objectives import OBJECTIVES, Weights

MAX_ENGAGEMENTS = 32_000
"""Bookings are 16-bit numbers, so that the search compares many days in one instruction."""


@dataclass(frozen=True)
class Mismatch:
    """The penalty an hour for working 1, 2, ... levels under or over a need."""

    under: tuple[float, ...] = (1, 3, 9)
    over: tuple[float, ...] = (1, 2, 3)
    max_under: int | None = None

    def penalty(self, has: Ints, needs: Ints) -> Floats:
        steps = np.array([*reversed(self.under), 0, *self.over], float)
        return steps[np.clip(has - needs + len(self.under), 0, len(steps) - 1)]

    def allows(self, has: Ints, needs: Ints) -> Bools:
        skilled = has != NONE
        return skilled if self.max_under is None else skilled & (needs - has <= self.max_under)


@dataclass(frozen=True, eq=False)
class Pairs:
    """A set of (employee, engagement) pairs, as sorted keys."""

    keys: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    @staticmethod
    def key(employee: ArrayLike, engagement: ArrayLike) -> Ints:
        return np.asarray(employee, np.int64) * MAX_ENGAGEMENTS + np.asarray(engagement, np.int64)

    @classmethod
    def of(cls, employee: ArrayLike, engagement: ArrayLike) -> "Pairs":
        return cls(np.unique(cls.key(employee, engagement)))

    @property
    def employee(self) -> Ints:
        return self.keys // MAX_ENGAGEMENTS

    @property
    def engagement(self) -> Ints:
        return self.keys % MAX_ENGAGEMENTS

    def has(self, employee: ArrayLike, engagement: ArrayLike) -> Bools:
        return find(self.keys, self.key(employee, engagement)) != NONE

    def __len__(self) -> int:
        return len(self.keys)


@dataclass(frozen=True, eq=False)
class Travel:
    """Distances from the places where employees live to those where engagements are."""

    homes: tuple[str, ...]
    sites: tuple[str, ...]
    home: Ints  # by employee: an index into `homes`, or NONE
    site: Ints  # by engagement: an index into `sites`, or NONE
    distances: Floats  # homes by sites

    @cached_property
    def padded(self) -> Floats:
        """`distances` with a last row and column of zeros, which is where NONE points."""
        return np.pad(self.distances, (0, 1))

    def distance(self, employee: Ints, engagement: Ints) -> Floats:
        return self.padded[self.home[employee], self.site[engagement]]


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Everything that a plan is made for and judged by. Immutable: see `replace`."""

    employees: tuple[str, ...]
    engagements: tuple[str, ...]
    skills: tuple[str, ...]
    calendar: Calendar
    regular_hours: Floats  # by employee
    max_hours: Floats  # by employee
    levels: Ints  # employees by skills; NONE where they lack the skill
    priority: Floats  # by engagement
    needs: Needs
    absent: Bools  # employees by days
    pinned: Ints  # employees by days: an engagement, or NONE, as on every day of absence
    travel: Travel
    history: Pairs = field(default_factory=Pairs)
    bans: Pairs = field(default_factory=Pairs)
    weights: Weights = field(default_factory=Weights)
    mismatch: Mismatch = field(default_factory=Mismatch)

    @cached_property
    def max_hundredths(self) -> Ints:
        return hundredths(self.max_hours)

    @cached_property
    def regular_hundredths(self) -> Ints:
        return np.minimum(hundredths(self.regular_hours), self.max_hundredths)

    def replace(
        self, *, weights: Weights | Mapping[str, float] | None = None, **changes: Any
    ) -> "Instance":
        """A copy for a what-if. A mapping of weights changes only those that it names."""
        if isinstance(weights, Mapping):
            if unknown := [name for name in weights if name not in OBJECTIVES]:
                raise InputError(*map(_unknown_weight, unknown))
            weights = dataclasses.replace(self.weights, **weights)
        return dataclasses.replace(self, weights=weights or self.weights, **changes)

    def __repr__(self) -> str:
        return (
            f"<Instance: {len(self.employees)} employees, {len(self.engagements)} engagements, "
            f"{self.calendar.days} work days, {len(self.needs)} needs>"
        )


def _unknown_weight(name: str) -> str:
    near = get_close_matches(str(name), OBJECTIVES, n=1)
    advice = f"did you mean {near[0]!r}?" if near else f"the weights are {', '.join(OBJECTIVES)}"
    return f"unknown weight {name!r}: {advice}"
