"""What all the tables of one reading share."""

from copy import copy
from dataclasses import dataclass
from datetime import date, tzinfo

from parallel_ea.formats.defaults import FULL_DAY
from parallel_ea.formats.findings import Findings
from parallel_ea.formats.tables.dates import DateOrder
from parallel_ea.formats.tables.numbers import DecimalMarks


@dataclass(frozen=True)
class Spelling:
    """The settings that say how cells are written, in an instance and in its plans."""

    date_order: str | None = None
    decimal_mark: str | None = None
    encoding: str | None = None
    level_names: tuple[str, ...] = ()
    hours_per_day: float = FULL_DAY
    time_zone: tzinfo | None = None
    week_start: int | None = None
    # Of the calendar, for periods that are written without a year.
    start: date | None = None
    end: date | None = None


class Context:
    def __init__(self, findings: Findings, spelling: Spelling) -> None:
        self.findings = findings
        self.spelling = spelling
        self.date_order = DateOrder(findings, spelling.date_order, spelling.time_zone)
        self.decimal_marks = DecimalMarks(findings, spelling.decimal_mark)

    def muted(self) -> "Context":
        """It knows as much of dates and numbers, but keeps its findings to itself."""
        other = copy(self)
        other.date_order, other.decimal_marks = copy(self.date_order), copy(self.decimal_marks)
        other.findings = other.date_order.findings = other.decimal_marks.findings = Findings()
        return other
