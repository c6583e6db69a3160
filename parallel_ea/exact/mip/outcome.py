"""What a MIP solver has achieved so far. Importing this loads no solver."""

from dataclasses import dataclass
from typing import Literal

from parallel_ea.model.plan import Bookings, Plan


@dataclass(frozen=True, eq=False)
class MipOutcome:
    status: Literal["unsolved", "feasible", "optimal"] = "unsolved"
    bookings: Bookings | None = None  # None while unsolved
    bound: float | None = None  # the solver's, and so within its tolerances
    variables: int = 0
    constraints: int = 0
    plan: Plan | None = None  # with the best hours, and with those who are booked by the hour


NOTHING_YET = MipOutcome()
"""The model is still being built."""
