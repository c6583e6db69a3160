"""The one definition of each objective. Scores, flows and explanations all derive from it.

An objective's amount is a sum over units of a plan, such as hours or bookings, each at its rate.
"""

from collections.abc import Callable
from enum import Enum, auto
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from parallel_ea.model.arrays import Floats, Ints
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import OBJECTIVES


class Per(Enum):
    """The units that a plan is counted in, and the columns of `Rows` that each has."""

    HOUR = auto()  # an hour worked: employee, engagement
    SERVED_HOUR = auto()  # the same, seen from the need: employee, engagement, skill, level
    EXTRA_HOUR = auto()  # an hour above a regular day: employee. For penalties only
    BOOKING = auto()  # employee, engagement, day
    MEMBER = auto()  # a pair with any booking: employee, engagement
    BREAK_DAY = auto()  # a day that a pair is not booked, but soon is: employee, engagement


HOURLY = Per.HOUR, Per.SERVED_HOUR, Per.EXTRA_HOUR


class Rows:
    """Columns of indices, which broadcast against each other. A unit has only some of them."""

    employee: Ints
    engagement: Ints
    skill: Ints
    level: Ints
    day: Ints

    def __init__(self, **columns: Ints) -> None:
        self.__dict__ = columns


class Formula(NamedTuple):
    """The rate of a row is `table(instance)[pick(instance, rows)]`. By default it is 1.

    Rates stand in a table so that they can all be scaled to whole numbers before a search.
    """

    per: Per
    table: Callable[[Instance], ArrayLike] = lambda instance: [1]
    pick: Callable[[Instance, Rows], Any] = lambda instance, rows: 0

    def rates(self, instance: Instance, rows: Rows) -> Floats:
        return self.look_up(np.asarray(self.table(instance), float), instance, rows)

    def look_up(self, table: np.ndarray, instance: Instance, rows: Rows) -> np.ndarray:
        index = self.pick(instance, rows)
        is_mask = isinstance(index, np.ndarray | np.bool_) and index.dtype == bool
        return table[index.view(np.int8) if is_mask else index]


FORMULAS = {
    "familiarity": Formula(
        Per.HOUR,
        lambda instance: [0, 1],
        lambda instance, rows: instance.history.has(rows.employee, rows.engagement),
    ),
    "team_size": Formula(Per.MEMBER),
    "continuity": Formula(Per.BREAK_DAY),
    "travel": Formula(
        Per.BOOKING,
        lambda instance: instance.travel.padded,
        lambda instance, rows: instance.travel.route(rows.employee, rows.engagement),
    ),
    "coverage": Formula(
        Per.SERVED_HOUR,
        lambda instance: instance.priority,
        lambda instance, rows: rows.engagement,
    ),
    "mismatch": Formula(
        Per.SERVED_HOUR,
        lambda instance: instance.mismatch.penalties,
        lambda instance, rows: instance.mismatch.step(
            instance.levels[rows.employee, rows.skill], rows.level
        ),
    ),
    "overtime": Formula(Per.EXTRA_HOUR),
    "cost": Formula(Per.HOUR, lambda instance: instance.cost, lambda instance, rows: rows.employee),
}


@cache
def counted_per(*units: Per) -> dict[str, Formula]:
    """The objectives that count these units, in the order of OBJECTIVES."""
    return {name: FORMULAS[name] for name in OBJECTIVES if FORMULAS[name].per in units}


OF_WORK = counted_per(*HOURLY)
"""The objectives that depend on hours. They are the columns of a `work` array."""
OF_BOOKINGS = counted_per(*(unit for unit in Per if unit not in HOURLY))
"""The others, in the order in which `count_bookings` returns them."""
