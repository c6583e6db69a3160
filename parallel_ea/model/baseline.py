"""The plan that a replan stays close to, and what it costs to leave it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from parallel_ea.model.arrays import Bools, Floats, Ints, find
from parallel_ea.model.columns import no_indices
from parallel_ea.model.plan import Plan

# All in changes. Adding hours is far cheaper than taking them away, so that work is still covered.
PERSON, TAKEN_HOUR, ADDED_HOUR = 3.0, 0.015, 0.003
STAND_IN = 0.1
"""In place of PERSON, for someone who is free to fill a gap."""


class Changes(NamedTuple):
    number: int = 0  # of days, visits and hand-overs
    disturbance: float = 0.0  # what people and hours cost beside those, in changes

    @property
    def total(self) -> float:
        return self.number + self.disturbance


class OldHours(NamedTuple):
    """The hundredths that members had, and the points that an hour less or more costs."""

    members: Ints  # sorted keys: a cell times the number of employees, plus an employee
    hundredths: Ints
    taken: float
    added: float
    surcharge: Floats | None = None  # by employee, on both

    def of(self, members: Ints) -> Ints:
        return np.append(self.hundredths, 0)[find(self.members, members)]


@dataclass(frozen=True, eq=False)
class Baseline:
    """A valid plan. Its rows on frozen days and on closed engagements are *settled*.

    A pair that is booked by the day has no open row before a settled one.
    """

    plan: Plan
    frozen: Bools  # employees by days. The past is among them
    change_cost: float
    old: Plan | None = None  # the rows whose hours are to stay, if not those of `plan`
    closed: Ints = field(default_factory=no_indices)  # engagements
    told: Ints = field(default_factory=no_indices)  # people for whom the tables force a change
    stand_ins: Ints = field(default_factory=no_indices)
    holder: Ints | None = None  # by role: who has to hold it, or NONE
    hand_overs: Ints = field(default_factory=no_indices)  # roles: filling one is one change
    hour_costs: tuple[float, float] = TAKEN_HOUR, ADDED_HOUR

    @cached_property
    def person_costs(self) -> Floats:
        """By employee, in changes: what it costs that they have any."""
        costs = np.full(len(self.frozen), PERSON, float)
        costs[self.stand_ins], costs[self.told] = STAND_IN, 0
        return costs
