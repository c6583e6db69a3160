"""What all the tables of one reading share."""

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
