"""Hours that past weeks have missed come off their needs, and go into windows ahead."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from parallel_ea.model.arrays import NONE, find, hundredths, sum_by
from parallel_ea.model.calendar import DAY, WEEK, monday_of
from parallel_ea.model.columns import joined, rows_of
from parallel_ea.model.instance import Instance
from parallel_ea.model.needs import Needs, kind_key
from parallel_ea.model.past.record import CatchUp, Past
from parallel_ea.model.plan import Plan
from parallel_ea.model.practice.room import Room
from parallel_ea.model.windows import Windows


def caught_up(
    instance: Instance, past: Plan, catch_ups: Iterable[CatchUp], engagements: int
) -> tuple[Instance, float]:
    """For so many first engagements. Also the hours that the last catch-up has moved.

    Tables know nothing of earlier catch-ups, so each is made again. Where tables have one
    already, nothing is missing before it, and it moves nothing.
    """
    moved = 0.0
    for since, weeks in catch_ups:
        rows, first = past.rows(Past(since).has(past.date)), Past(since).weeks(instance.calendar)
        moved = 0.0
        if first < instance.calendar.weeks:
            monday = instance.calendar.mondays[first]
            period = max(monday, np.datetime64(since)), monday + weeks * WEEK - DAY
            instance, moved = _moved(instance, rows, first, period, engagements)
    return instance, moved


def _moved(
    instance: Instance,
    past: Plan,
    first_week: int,
    period: tuple[np.datetime64, np.datetime64],
    engagements: int,
) -> tuple[Instance, float]:
    needs, windows, room = instance.all_needs, instance.windows, Room.left_by(instance, past)
    start, end = period
    of_weeks = room.weekly * (needs.week < first_week) * (needs.engagement < engagements)
    is_over = (monday_of(windows.end) < monday_of(start)) & (windows.engagement < engagements)
    of_windows = room.window[: len(windows)] * is_over
    missed = np.append(of_weeks, of_windows)
    if not missed.any():
        return instance, 0.0
    work = np.hstack([[each.engagement, each.skill, each.level] for each in (needs, windows)])
    work, missed = work[:, missed > 0], missed[missed > 0]
    keys, first, kind = np.unique(kind_key(*work), return_index=True, return_inverse=True)
    missed, work = sum_by(kind, missed, len(keys)), work[:, first]

    rows = np.flatnonzero(~is_over & (monday_of(windows.start) <= end))
    rows = rows[np.argsort(windows.start[rows], kind="stable")]
    open_to = kind_key(windows.engagement, windows.skill, windows.level)[rows]
    open_to, earliest = np.unique(open_to, return_index=True)
    joins = np.append(rows[earliest], NONE)[find(open_to, keys)]
    change = sum_by(joins, missed, len(windows) + 1)[:-1] - of_windows
    hours = np.where(change, (hundredths(windows.hours) + change) / 100, windows.hours)
    weekly = np.where(windows.max_weekly < windows.hours, windows.max_weekly, hours)
    windows = replace(windows, hours=hours, max_weekly=np.minimum(weekly, hours))

    (where, skill, level), more = work[:, joins == NONE], missed[joins == NONE] / 100
    dates = np.full(len(more), start), np.full(len(more), end)
    windows = joined(rows_of(windows, hours > 0), Windows.of(where, *dates, skill, level, more))
    left = (instance.workload.weekly - of_weeks) / 100
    needs = Needs.of(needs.week, needs.engagement, needs.skill, needs.level, left)
    return instance.replace(needs=needs, windows=windows), float(missed.sum()) / 100
