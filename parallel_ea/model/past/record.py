"""Where a replan's past ends, and what a later replan has to know of it."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from parallel_ea.model.arrays import Bools, Dates
from parallel_ea.model.calendar import Calendar


class Reported(NamedTuple):
    """These people's rows from `start` to `end` came from timesheets."""

    start: date
    end: date
    employees: tuple[str, ...]


class CatchUp(NamedTuple):
    """What the weeks before `since` had missed became windows of so many weeks."""

    since: date
    weeks: int


@dataclass(frozen=True)
class Past:
    """Its rows are those of the plan before `since`. It is false for a plan that has none."""

    since: date = date.min
    reported: tuple[Reported, ...] = ()
    catch_ups: tuple[CatchUp, ...] = ()

    def __bool__(self) -> bool:
        return self.since > date.min

    def has(self, dates: Dates) -> Bools:
        return dates < np.datetime64(self.since)

    def days(self, calendar: Calendar) -> int:
        """How many work days are over, which is also the first that is open."""
        return int(np.searchsorted(calendar.dates, np.datetime64(self.since)))

    def weeks(self, calendar: Calendar) -> int:
        """The first week that has an open day, or else the number of weeks."""
        return int(
            np.append(calendar.week_of_day, calendar.weeks)[self.days(calendar)] * bool(self)
        )
