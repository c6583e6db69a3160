"""The days before a replan's first are over."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from parallel_ea.model.rules.rule import Breach, DayRows, Rule


@dataclass
class PastRule(Rule):
    cause, name = "fixed past", "past"

    def primitives(self) -> dict[str, Any]:
        if not self.past:
            return {}
        shape = len(self.employees), self.calendar.days
        return {"closed": np.broadcast_to(self.past.has(self.calendar.dates), shape)}

    def of_rows(self, rows: DayRows) -> Iterator[Breach]:
        refusal = f"the days before {self.past.since} are this plan's past, which stays: {{date}}"
        yield Breach(self.past.has(rows.date), "", refusal)
