"""A day has its most hours, and one engagement unless the employee is booked by the hour."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from parallel_ea.model import checks
from parallel_ea.model.arrays import Floats
from parallel_ea.model.part_days import PartDays
from parallel_ea.model.primitives import Primitives
from parallel_ea.model.rules.rule import SLACK, Breach, DayRows, Rule


@dataclass
class DayRule(Rule):
    columns: ClassVar = {"part_days": {"employee": checks.WHO, "hours": checks.HOURS}}
    max_hours: Floats
    part_days: PartDays

    def primitives(self) -> dict[str, Any]:
        return {"calendar": self.calendar, "max_hours": self.max_hours, "hours_off": self.part_days}

    def contradictions(self, primitives: Primitives) -> Iterator[str]:
        who = self.part_days.employee
        for row in np.flatnonzero(~self.hourly[who])[:1]:
            yield f"part_days[{row}]: {self.employees[who[row]]} is booked by the day; use absent"

    def of_plan(self, rows: DayRows, primitives: Primitives) -> Iterator[Breach]:
        most = self.part_days.taken_from(self.max_hours, self.calendar)
        at = rows.employee * np.int64(self.calendar.days) + rows.day
        last = np.empty(most.size, np.int16)
        last[at] = rows.engagement
        twice = (last[at] != rows.engagement) & ~self.hourly[rows.employee]
        yield Breach(twice, "{employee} is on more than one engagement on {date}")
        yield Breach(rows.hours < 0, "{employee} has negative hours on {date}")
        hours = np.bincount(at, rows.hours, most.size).reshape(most.shape)
        sentence = "{employee} works {hours:g} hours on {date}, above their limit of {most:g}"
        days = {"employee": np.c_[: len(most)], "date": self.calendar.dates}
        yield Breach(hours > most + SLACK, sentence, columns=days | {"hours": hours, "most": most})
