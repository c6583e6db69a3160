"""Nobody is booked while absent."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from parallel_ea.model.arrays import Bools
from parallel_ea.model.rules.rule import Breach, DayRows, Rule


@dataclass
class AbsenceRule(Rule):
    cause, name = "absent", "absence"
    absent: Bools

    def primitives(self) -> dict[str, Any]:
        return {"closed": self.absent}

    def of_rows(self, rows: DayRows) -> Iterator[Breach]:
        said = "{employee} is booked on {date} while absent", "{employee} is absent on {date}"
        yield Breach(self.absent[rows.employee, rows.day], *said)
