"""A pinned employee is booked on that engagement."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from parallel_ea.model.arrays import NONE, Ints
from parallel_ea.model.primitives import Primitives
from parallel_ea.model.rules.rule import Breach, DayRows, Rule

_PINNED = "{employee} is pinned to {engagement} on {date}"
_MISSED = _PINNED + " but not booked there"


@dataclass
class PinRule(Rule):
    cause, name = "pinned elsewhere", "pin"
    pinned: Ints

    def primitives(self) -> dict[str, Any]:
        is_over = self.past.has(self.calendar.dates)
        return {"fixed": np.where(is_over, NONE, self.pinned) if self.past else self.pinned}

    def contradictions(self, primitives: Primitives) -> Iterator[str]:
        who, day = np.divmod(np.flatnonzero(self.primitives()["fixed"] != NONE), self.calendar.days)
        where, dates = self.pinned[who, day], self.calendar.dates[day]
        clashes = {
            "is absent then": primitives.closed[who, day],
            "is booked by the hour": self.hourly[who],
            "is banned from it": primitives.is_banned(who, where, dates),
        }
        for cause, at in ((cause, at.argmax()) for cause, at in clashes.items() if at.any()):
            yield (
                f"pinned[{who[at]}, {day[at]}]: {self.employees[who[at]]} is pinned to "
                f"{self.engagements[where[at]]} on {dates[at]}, but {cause}; "
                f"set pinned to {NONE} on such days"
            )

    def of_rows(self, rows: DayRows) -> Iterator[Breach]:
        pin = self.pinned[rows.employee, rows.day]
        yield Breach((pin != NONE) & (pin != rows.engagement), "", _PINNED, {"engagement": pin})

    def of_plan(self, rows: DayRows, primitives: Primitives) -> Iterator[Breach]:
        kept, missed = self.pinned[rows.employee, rows.day] == rows.engagement, self.pinned != NONE
        missed[rows.employee[kept], rows.day[kept]] = False
        missed[:, : self.past.days(self.calendar)] = False
        at = {"employee": np.c_[: len(missed)], "date": self.calendar.dates}
        yield Breach(missed, _MISSED, columns=at | {"engagement": self.pinned})
