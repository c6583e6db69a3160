"""Cuts a practice into groups of engagements, and puts them together again.

Roles and windows lie within one engagement. Groups meet only in people's time, so each gets the
days and hours that it uses, and what is spare goes to one of them.
"""

import numpy as np

from parallel_ea.model.arrays import NONE, Ints
from parallel_ea.model.practice.staffing import Practice, Staffing, WeeklyHours
from parallel_ea.search.spec import PracticePart

LEAST_EMPLOYEES = 100
"""For each group. Smaller ones lose more good moves than their workers make up for."""
BLUR_WEEKS = 2.0


def most_groups(practice: Practice) -> int:
    instance = practice.instance
    return max(1, min(len(instance.employees) // LEAST_EMPLOYEES, len(instance.engagements)))


def cut(
    practice: Practice, staffing: Staffing, groups: int, rng: np.random.Generator
) -> list[PracticePart]:
    instance, needs, (bookings, hours) = practice.instance, practice.instance.all_needs, staffing
    group, calendar = _group_engagements(practice, groups, rng), instance.calendar
    demand = np.zeros((groups, calendar.weeks))
    np.add.at(demand, (group[needs.engagement], needs.week), needs.hundredths)
    # Each person leans to the same groups in all weeks, so that they can join a team for long.
    leaning = 1 / rng.exponential(size=(len(bookings), groups, 1))
    heir = (leaning * demand).argmax(axis=1)
    owner = np.where(bookings == NONE, heir[:, calendar.week_of_day], group[bookings])

    group_of_row, used = (
        group[needs.engagement[hours.need]],
        np.zeros((groups, *heir.shape), np.int64),
    )
    hourly = hours.hundredths * instance.hourly[hours.employee]
    np.add.at(used, (group_of_row, hours.employee, needs.week[hours.need]), hourly)
    (regular, most), total = practice.weekly_limits, used.sum(axis=0)
    # Overtime falls to the last groups. Shares of it would leave crumbs.
    own_regular = np.clip(regular - (used.cumsum(axis=0) - used), 0, used)
    parts = []
    for number, own in enumerate(used):
        inherits = heir == number
        own_bookings = np.where(owner == number, bookings, NONE).astype(np.int16)
        start = Staffing(own_bookings, hours.rows(group_of_row == number))
        spare = np.maximum(regular - total, 0) * inherits
        limits = own_regular[number] + spare, own + (most - total) * inherits
        parts.append(PracticePart(group == number, owner == number, limits, start))
    return parts


def merged(practice: Practice, staffing: Staffing, part: PracticePart, found: Staffing) -> Staffing:
    engagement = practice.instance.all_needs.engagement[staffing.hours.need]
    others = staffing.hours.rows(~part.engagements[engagement])
    hours = WeeklyHours(*map(np.concatenate, zip(others, found.hours, strict=True)))
    return Staffing(np.where(part.owned, found.bookings, staffing.bookings), hours)


def _group_engagements(practice: Practice, groups: int, rng: np.random.Generator) -> Ints:
    """Those of about one time stay together, since they compete for the same people."""
    needs, count = practice.instance.all_needs, len(practice.instance.engagements)
    size = np.bincount(needs.engagement, needs.hundredths, count) + 1
    middle = np.bincount(needs.engagement, needs.hundredths * needs.week, count) / size
    order = np.argsort(middle + rng.normal(0, BLUR_WEEKS, count))
    share = np.empty(count)
    share[order] = np.cumsum(size[order]) / size.sum()
    return ((share + rng.random()) * groups).astype(np.int64) % groups
