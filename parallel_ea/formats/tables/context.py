"""What all the tables of one reading share."""

from dataclasses import dataclass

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


class Context:
    def __init__(self, findings: Findings, spelling: Spelling) -> None:
        self.findings = findings
        self.spelling = spelling
        self.date_order = DateOrder(findings, spelling.date_order)
        self.decimal_marks = DecimalMarks(findings, spelling.decimal_mark)
