"""Hours by person, engagement and week, and a page of them for each person and engagement."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from parallel_ea.analysis.report.own_columns import with_own_columns
from parallel_ea.analysis.report.timeline import Timeline
from parallel_ea.analysis.text import named_frame
from parallel_ea.model.arrays import NONE, Floats, Ints
from parallel_ea.model.calendar import WEEKDAYS, weekday_of
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan

BENCH = 0.2
"""Someone with more of their week free is on the bench."""
LOAD_COLOURS = "#ffffff", "#fbd9b0", "#cfe3f7", "#e8e9eb"
LOAD_LEGEND = "Hours in each week. Orange: with overtime. Blue: over a fifth is free. Grey: away."


def daily_load(
    instance: Instance, plan: Plan, timeline: Timeline | None = None
) -> tuple[Floats, Floats, Floats]:
    """Hours, capacity and overtime: employees by the days of `timeline`, or else by work days."""
    timeline = timeline or Timeline(instance)
    capacity = timeline.widened(~instance.absent * instance.daily_regular_hours(), 0)
    day = timeline.day_of(plan.date)
    at = (plan.employee.astype(np.int64) * timeline.days + day)[day != NONE]
    hours = np.bincount(at, plan.hours[day != NONE], capacity.size).astype(float, copy=False)
    hours = hours.reshape(capacity.shape)
    return hours, capacity, np.maximum(hours - timeline.regular_hours(), 0)


class WeeklyLoad(NamedTuple):
    """Employees by weeks."""

    hours: Floats
    capacity: Floats
    overtime: Floats

    @classmethod
    def of(cls, instance: Instance, plan: Plan, timeline: Timeline) -> "WeeklyLoad":
        return cls(*(timeline.by_week(d).round(2) for d in daily_load(instance, plan, timeline)))

    def kinds(self) -> Ints:
        """Indices into LOAD_COLOURS."""
        is_on_bench = self.hours < (1 - BENCH) * self.capacity
        is_away = (self.capacity == 0) & (self.hours == 0)
        return np.select([self.overtime > 0, is_on_bench, is_away], [1, 2, 3])


class Line(NamedTuple):
    employee: int
    engagement: int
    days: str
    hours: float


class Timesheet:
    """A row for each person, week and engagement, in that order."""

    def __init__(self, instance: Instance, plan: Plan, timeline: Timeline) -> None:
        self._instance, self._mondays = instance, timeline.mondays
        week = timeline.week_of(plan.date)
        sizes = len(instance.employees), timeline.weeks, len(instance.engagements)
        keys = np.ravel_multi_index((plan.employee, week, plan.engagement), sizes)
        keys, row = np.unique(keys, return_inverse=True)
        self.employee, self.week, self.engagement = np.unravel_index(keys, sizes)
        self.hours = np.bincount(row, plan.hours, len(keys)).astype(float).round(2)
        self._weekdays = np.zeros(len(keys), np.int64)
        np.bitwise_or.at(self._weekdays, row, 1 << weekday_of(plan.date))

    def __len__(self) -> int:
        return len(self.hours)

    def frame(self) -> pd.DataFrame:
        columns = {"employee": self.employee, "engagement": self.engagement}
        mondays = self._mondays[self.week]
        frame = named_frame(self._instance, **columns, week=mondays, hours=self.hours)
        return with_own_columns(frame[self.hours > 0].reset_index(drop=True), self._instance)

    def by(self, column: Literal["employee", "engagement"]) -> Iterator[dict[int, list[Line]]]:
        """For each, the lines of each week that has any."""
        owner, count = getattr(self, column), len(getattr(self._instance, f"{column}s"))
        order = np.lexsort((self.week, owner))
        columns = self.week, self.employee, self.engagement, self._weekdays, self.hours
        for first, end in pairwise(np.searchsorted(owner[order], np.arange(count + 1))):
            weeks: dict[int, list[Line]] = {}
            for week, who, where, days, hours in zip(
                *(c[order[first:end]].tolist() for c in columns), strict=True
            ):
                weeks.setdefault(week, []).append(Line(who, where, _day_names(days), hours))
            yield weeks


@cache
def _day_names(weekdays: int) -> str:
    return " ".join(name for day, name in enumerate(WEEKDAYS) if weekdays >> day & 1)
