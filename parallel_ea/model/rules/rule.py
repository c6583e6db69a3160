"""What each rule has: its data, the checks of that data, its primitives and its breaches."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar, NamedTuple, TypeVar

from parallel_ea.model.arrays import Bools, Dates, Floats, Ints
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.checks import Limits, Sizes, of_table
from parallel_ea.model.past.record import Past
from parallel_ea.model.primitives import Primitives

SLACK = 1e-6
"""Hours are added up in floating point."""
R = TypeVar("R", bound="Rule")


class DayRows(NamedTuple):
    """Rows of a plan on work days, or bookings that someone asks about. All have one shape."""

    employee: Ints
    day: Ints
    date: Dates
    engagement: Ints
    skill: Ints
    level: Ints
    hours: Floats

    def need(self, primitives: Primitives) -> Ints:
        """Which of `all_needs` each row serves, or NONE."""
        week = primitives.calendar.week_of(self.date)
        return primitives.all_needs.index_of(week, self.engagement, self.skill, self.level)


class Breach(NamedTuple):
    """The places that break a rule in one way. Texts name columns of `DayRows` in braces."""

    is_wrong: Bools
    sentence: str  # for `score`; empty if another breach says it
    refusal: str = ""  # of an edit, if not the sentence; {date} lists its days
    columns: Mapping[str, Any] = {}  # in place of those of `DayRows`, or beside them


@dataclass
class Rule:
    """Each field gets the part of the instance that has its name."""

    # Of a rule on bookings: why one is impossible, and what the rule is called.
    cause: ClassVar[str] = ""
    name: ClassVar[str] = ""
    # Whether `of_plan` also gets a replan's past, which uses up limits but never breaks them.
    counts_past: ClassVar[bool] = False
    # For each field that is a table: the limits of its columns of numbers.
    columns: ClassVar[Mapping[str, Mapping[str, Limits]]] = {}

    employees: tuple[str, ...]
    engagements: tuple[str, ...]
    calendar: Calendar
    hourly: Bools
    past: Past

    @classmethod
    def of(cls: type[R], instance: object) -> R:
        return cls(*(getattr(instance, each.name) for each in fields(cls)))

    def problems(self, sizes: Sizes) -> Iterable[str]:
        """With its own data. Names, the calendar and the instance's arrays are checked before."""
        return [p for n, c in self.columns.items() for p in of_table(n, getattr(self, n), sizes, c)]

    def primitives(self) -> dict[str, Any]:
        """Its parts of `Primitives`, by their names there."""
        return {}

    def contradictions(self, primitives: Primitives) -> Iterable[str]:
        """Between its data and all rules."""
        return ()

    def of_rows(self, rows: DayRows) -> Iterable[Breach]:
        """What a row breaks by itself."""
        return ()

    def of_plan(self, rows: DayRows, primitives: Primitives) -> Iterable[Breach]:
        """What only the whole plan shows."""
        return ()
