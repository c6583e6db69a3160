"""The seven objectives: their names, their weights and how they add up to a score."""

from dataclasses import dataclass, fields
from numbers import Real
from typing import NamedTuple

from parallel_ea.errors import InputError

REWARDS = ("familiarity", "coverage")
LOOKAHEAD = 5
"""Continuity looks this many work days ahead."""
MAX_WEIGHT = 1e9


class Objectives(NamedTuple):
    """The amounts of a plan, unweighted, in the paper's order."""

    familiarity: float = 0.0
    team_size: float = 0.0
    continuity: float = 0.0
    travel: float = 0.0
    coverage: float = 0.0
    mismatch: float = 0.0
    overtime: float = 0.0


OBJECTIVES = Objectives._fields


@dataclass(frozen=True)
class Weights:
    """What one unit of each objective earns or costs."""

    familiarity: float = 2
    team_size: float = 10
    continuity: float = 2
    travel: float = 0.02
    coverage: float = 10
    mismatch: float = 2
    overtime: float = 4

    def __post_init__(self) -> None:
        problems = [
            f"weight {field.name} is {value!r}: it must be a number from 0 to {MAX_WEIGHT:,.0f}"
            for field in fields(self)
            if not _is_weight(value := getattr(self, field.name))
        ]
        if problems:
            raise InputError(*problems)

    def signed(self, name: str) -> float:
        """The change in score from one more unit of an objective."""
        return float(getattr(self, name)) * (1 if name in REWARDS else -1)

    def score(self, amounts: Objectives) -> float:
        return sum(self.signed(name) * float(getattr(amounts, name)) for name in OBJECTIVES)


def _is_weight(value: object) -> bool:
    return (
        isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) <= MAX_WEIGHT
    )
