"""The Lagrangian relaxation: limits on hours and days are dropped, and each has a price."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.jit import Records, record_type, records
from parallel_ea.model.arrays import NONE, Floats, Ints, expand
from parallel_ea.model.instance import Instance

# Each week from an engagement's first need or pin to its last. Unlike the problem's cells, these
# include weeks without needs, where a booking may close a gap.
CELL = record_type(week=np.uint32, engagement=np.uint32, first_need=np.uint32, end_need=np.uint32)
KIND = record_type(skill=np.uint32, level=np.int32)
# Bit sets of the week's days.
AVAILABILITY = record_type(open=np.uint8, pinned=np.uint8)


class ByConstraint(NamedTuple):
    """One number for each relaxed constraint. The three are views of one array."""

    hours: Ints  # by need, for each hundredth
    excess: Ints  # by need, for each hundredth above `Relaxation.remainder` a day
    days: Ints  # employees by days


class Relaxation(NamedTuple):
    prices: ByConstraint  # the Lagrange multipliers
    usage: ByConstraint  # by all chains together
    remainder: Ints  # by need: what is left of it after as many longest days as fit
    kind: Ints  # by need
    kinds: Records
    first_day: Ints  # by week
    availability: Records  # employees by weeks
    pinned: Ints  # employees by days
    cells: Records  # engagement after engagement
    first_cell: Ints  # by engagement


def new_relaxation(instance: Instance) -> tuple[Relaxation, Ints, Ints, Floats]:
    """Also returns the arrays behind its prices and its usage, and each constraint's capacity."""
    needs, calendar = instance.needs, instance.calendar
    is_pinned = instance.pinned != NONE
    is_open = ~instance.absent & ~is_pinned
    longest = int(instance.max_hundredths.max(initial=1))
    whole_days, remainder = np.divmod(needs.hundredths, max(longest, 1))
    capacity = np.concatenate(
        [needs.hundredths, (longest - remainder) * whole_days, is_open.ravel()]
    )
    prices, usage = np.zeros((2, len(capacity)), np.int64)

    def by_constraint(flat: Ints) -> ByConstraint:
        hours, excess, days = np.split(flat, [len(needs), 2 * len(needs)])
        return ByConstraint(hours, excess, days.reshape(is_open.shape))

    availability = np.zeros((len(instance.employees), calendar.weeks), AVAILABILITY)
    for day, week in enumerate(calendar.week_of_day):
        bit = np.uint8(1 << (day - calendar.first_day[week]))
        availability["open"][:, week] |= is_open[:, day] * bit
        availability["pinned"][:, week] |= is_pinned[:, day] * bit
    kinds, kind = np.unique(needs.skill << 32 | needs.level, return_inverse=True)
    relaxation = Relaxation(
        by_constraint(prices),
        by_constraint(usage),
        np.where(remainder > 0, remainder, longest),
        kind.astype(np.uint32),
        records(KIND, len(kinds), skill=kinds >> 32, level=kinds & 0xFFFFFFFF),
        np.array(calendar.first_day, np.uint32),
        availability,
        np.array(instance.pinned, np.int16, order="C"),
        *_cells(instance),
    )
    return relaxation, prices, usage, capacity.astype(float)


def _cells(instance: Instance) -> tuple[Records, Ints]:
    needs, calendar = instance.needs, instance.calendar
    employee, day = np.nonzero(instance.pinned != NONE)
    busy = np.concatenate([needs.cell_engagement, instance.pinned[employee, day]])
    busy_week = np.concatenate([needs.cell_week, calendar.week_of_day[day]])
    first = np.full(len(instance.engagements), calendar.weeks)
    end = np.zeros_like(first)
    np.minimum.at(first, busy, busy_week)
    np.maximum.at(end, busy, busy_week + 1)
    weeks = np.maximum(end - first, 0)
    engagement, week = expand(first, weeks)
    known = needs.cell_of(week, engagement)
    cells = records(CELL, len(week), week=week, engagement=engagement)
    cells["first_need"][known != NONE] = needs.first_need[known[known != NONE]]
    cells["end_need"][known != NONE] = needs.first_need[known[known != NONE] + 1]
    return cells, np.append(0, np.cumsum(weeks)).astype(np.uint32)
