"""The table of objectives. Each has its formula in `formulas.py`."""

from collections import namedtuple
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any, NamedTuple, cast

from parallel_ea.errors import InputError

REWARD, PENALTY = 1, -1
LOOKAHEAD = 5
"""Continuity looks this many work days ahead."""
MAX_WEIGHT = 1e9


def _entry(sign: int, unit: str, meaning: str) -> dict[str, Any]:
    return {"sign": sign, "unit": unit, "meaning": meaning}


@dataclass(frozen=True)
class Weights:
    """What one unit of each objective earns or costs. Each is 0 or more."""

    # In the paper's order, which is also that of stored results. A new one goes last.
    familiarity: float = field(
        default=2,
        metadata=_entry(
            REWARD, "familiar hours", "each hour on an engagement that the person already knows"
        ),
    )
    team_size: float = field(
        default=10, metadata=_entry(PENALTY, "people in teams", "each person on an engagement")
    )
    continuity: float = field(
        default=2,
        metadata=_entry(
            PENALTY, "days of breaks", "each day of a break before a start or return, up to five"
        ),
    )
    travel: float = field(
        default=0.02,
        metadata=_entry(PENALTY, "distance", "each unit of distance from home, on each booked day"),
    )
    coverage: float = field(
        default=10,
        metadata=_entry(REWARD, "hours times priority", "each hour served, times its priority"),
    )
    mismatch: float = field(
        default=2,
        metadata=_entry(
            PENALTY, "hours times penalty", "each hour at the wrong level, times its penalty"
        ),
    )
    overtime: float = field(
        default=4, metadata=_entry(PENALTY, "extra hours", "each hour above a regular day")
    )
    cost: float = field(
        default=0,
        metadata=_entry(PENALTY, "hours times cost", "each hour, times the person's cost"),
    )

    def __post_init__(self) -> None:
        problems = [
            f"weight {name} is {value!r}: it must be a number from 0 to {MAX_WEIGHT:,.0f}"
            for name, value in vars(self).items()
            if not _is_weight(value)
        ]
        if problems:
            raise InputError(*problems)

    def signed(self, name: str) -> float:
        """The change in score from one more unit of an objective."""
        return float(getattr(self, name)) * OBJECTIVES[name].sign

    def score(self, amounts: "Objectives") -> float:
        return sum(self.signed(name) * float(getattr(amounts, name)) for name in OBJECTIVES)


class Objective(NamedTuple):
    name: str
    default: float
    sign: int
    unit: str  # of its amount
    meaning: str  # what its weight is earned or paid for

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").capitalize()

    @property
    def weight_help(self) -> str:
        return f"{'Earned' if self.sign == REWARD else 'Paid'} for {self.meaning}"


OBJECTIVES = {
    entry.name: Objective(entry.name, getattr(Weights, entry.name), **entry.metadata)
    for entry in fields(Weights)
}
DISPLAY_ORDER = sorted(
    OBJECTIVES.values(), key=lambda each: -each.default if each.sign == REWARD else 0
)
"""For people: the rewards come first."""

_Amounts: Any = cast(Any, namedtuple)("Amounts", OBJECTIVES, defaults=[0.0] * len(OBJECTIVES))


class Objectives(_Amounts):
    """The amounts of a plan, unweighted: a named tuple with a field for each objective."""

    __slots__ = ()


def _is_weight(value: object) -> bool:
    return (
        isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) <= MAX_WEIGHT
    )
