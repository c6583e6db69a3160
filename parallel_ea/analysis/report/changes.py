"""What differs for each person between two versions of a plan."""

from datetime import date, timedelta
from math import isnan
from typing import NamedTuple

import numpy as np

from parallel_ea.formats.named_bookings import NamedBookings
from parallel_ea.model.arrays import NONE

Day = dict[str, float]
"""The hours on each engagement."""


class Change(NamedTuple):
    """Of some dates in a row that have all changed alike."""

    first: date
    last: date
    kind: str
    before: str
    now: str


class Changes:
    def __init__(self, before: NamedBookings, now: NamedBookings, since: date = date.min) -> None:
        """`since` is the first day that is not over."""
        before = before.numbered_like(now)
        self._since, at = since, now.index_of(before)
        # Hours that are not known do not differ.
        differs = (at == NONE) | (np.abs(before.hours - np.append(now.hours, 0)[at]) > 0.005)
        days = np.union1d(before.day_keys[differs], now.day_keys[before.index_of(now) == NONE])
        self._sides = [each.rows(np.isin(each.day_keys, days)) for each in (before, now)]
        self.knows_hours = not np.isnan(before.hours).all() or not len(before)

    def people(self) -> int:
        """How many have a change that lies ahead."""
        ahead = (each.employee[each.date >= np.datetime64(self._since)] for each in self._sides)
        return len(np.union1d(*ahead))

    def of(self, employee: str) -> tuple[list[Change], list[Change]]:
        """Those that lie ahead, and those of days that are over."""
        before, now = (_days(each.rows(each.of_employee(employee))) for each in self._sides)
        ahead: list[Change] = []
        over: list[Change] = []
        for day in sorted(before.keys() | now.keys()):
            found = over if day < self._since else ahead
            was, becomes = before.get(day, {}), now.get(day, {})
            change = Change(day, day, _kind(was, becomes), _text(was), _text(becomes))
            if found and found[-1].last + timedelta(1) == day and found[-1][2:] == change[2:]:
                change = found.pop()._replace(last=day)
            found.append(change)
        return ahead, over


def _days(bookings: NamedBookings) -> dict[date, Day]:
    days: dict[date, Day] = {}
    columns = bookings.date.tolist(), bookings.engagement.tolist(), bookings.hours.tolist()
    for day, engagement, hours in zip(*columns, strict=True):
        days.setdefault(day, {})[bookings.engagements[engagement]] = hours
    return days


def _kind(before: Day, now: Day) -> str:
    if before.keys() == now.keys():
        return "Other hours"
    if before.keys() < now.keys():
        return "Added"
    return "Removed" if now.keys() < before.keys() else "Moved"


def _text(day: Day) -> str:
    return "; ".join(
        name if isnan(hours) else f"{name}, {hours:g} h" for name, hours in day.items()
    )
