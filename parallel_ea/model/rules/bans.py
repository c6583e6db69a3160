"""A banned employee is not booked on that engagement: for good, or from one date to another."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

from parallel_ea.model import checks
from parallel_ea.model.bans import DatedBans, Pairs
from parallel_ea.model.rules.rule import Breach, DayRows, Rule


@dataclass
class BanRule(Rule):
    cause, name = "banned", "ban"
    columns: ClassVar = {"dated_bans": {"employee": checks.WHO, "engagement": checks.WHERE}}
    bans: Pairs
    dated_bans: DatedBans

    def primitives(self) -> dict[str, Any]:
        return {"banned": self.bans, "banned_periods": self.dated_bans.in_effect(self.hourly)}

    def of_rows(self, rows: DayRows) -> Iterator[Breach]:
        always = self.bans.has(rows.employee, rows.engagement)
        yield Breach(always, "{employee} is banned from {engagement}")
        then = self.dated_bans.in_effect(self.hourly).has(rows.employee, rows.engagement, rows.date)
        yield Breach(then & ~always, "{employee} is banned from {engagement} on {date}")
