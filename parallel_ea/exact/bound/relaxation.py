"""The Lagrangian relaxation: limits on hours and days are dropped, and each has a price.

Plain arrays that never change, laid out engagement after engagement, as chains read them.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.records import Records, read_only, record_type, records
from parallel_ea.model.arrays import NONE, Floats, Ints, expand
from parallel_ea.model.costs import Costs
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.model.plan import Baseline

# `remainder` is what is left of a need after as many longest days as fit.
NEED = record_type(hundredths=np.uint32, remainder=np.uint32, kind=np.uint32)
# Each week from an engagement's first need or given day to its last. Unlike the problem's cells,
# these include weeks without needs, where a booking may close a gap.
CELL = record_type(week=np.uint32, first_need=np.uint32, end_need=np.uint32)
KIND = record_type(skill=np.uint32, level=np.int32)
# Bit sets of the week's days. `kept` are the open ones that a baseline has booked.
# `settled` are those of a practice whose hours are counted already.
AVAILABILITY = record_type(open=np.uint8, pinned=np.uint8, kept=np.uint8, settled=np.uint8)
MOST_CHANGE_COST = 2**50
"""For all days together. A lower cost than the true one can only raise the bound."""


class Relaxation(NamedTuple):
    needs: Records
    need_index: Ints  # the place of each of these needs in the instance
    first_need: Ints  # by engagement
    cells: Records
    first_cell: Ints  # by engagement
    kinds: Records
    first_day: Ints  # by week
    availability: Records  # employees by weeks
    given: Ints  # employees by days: the engagement of a pinned or a kept day
    own: Ints  # the engagements that an employee knows or is given, employee after employee
    first_own: Ints  # by employee
    longest_day: int  # that anyone may work, in hundredths
    change_cost: int  # for each day that differs from the baseline


class Prices(NamedTuple):
    """The Lagrange multipliers, in the units of `Costs`. Each counts rounded down."""

    hours: Floats  # by need, for each hundredth
    excess: Floats  # by need, for each hundredth above its remainder a day. Empty: all are 0
    days: Floats  # some employees by days
    # Of the second stage. In a seat, a chain earns its pay in place of hours.
    seat_at: Ints = np.zeros((0, 0), np.int32)  # employees by cells: a seat, or NONE
    pay: Ints = np.zeros((0, 0), np.int64)  # seats by number of days


def build_relaxation(costs: Costs, baseline: Baseline | None = None) -> Relaxation:
    """With a baseline, it bounds the score less the cost of changes. Frozen days count as pins."""
    instance = costs.instance
    needs, calendar, engagements = instance.needs, instance.calendar, len(instance.engagements)
    order = np.argsort(needs.engagement.astype(np.int16), kind="stable")
    longest = int(instance.max_hundredths.max(initial=1)) or 1
    levels = int(needs.level.max(initial=0)) + 1
    kinds, kind = np.unique(
        needs.skill.astype(np.int64) * levels + needs.level, return_inverse=True
    )
    hundredths = needs.hundredths[order]
    given = baseline.bookings if baseline else instance.pinned
    employee, day = np.nonzero(given != NONE)
    own = Pairs(np.union1d(instance.history.keys, Pairs.key(employee, given[employee, day])))
    cells, first_cell = _cells(instance, order, given[employee, day], calendar.week_of_day[day])
    change_cost = baseline.change_cost * costs.scale if baseline else 0
    relaxation = Relaxation(
        needs=records(
            NEED,
            len(needs),
            hundredths=np.minimum(hundredths, 2**32 - 1),  # more than anyone works in a week
            remainder=(hundredths - 1) % longest + 1,
            kind=kind[order],
        ),
        need_index=order,
        first_need=np.searchsorted(needs.engagement[order], np.arange(engagements + 1)),
        cells=cells,
        first_cell=first_cell,
        kinds=records(KIND, len(kinds), skill=kinds // levels, level=kinds % levels),
        first_day=np.array(calendar.first_day, np.uint32),
        availability=_availability(instance, baseline),
        given=np.array(given, np.int16, order="C"),
        own=own.engagement.astype(np.int16),
        first_own=np.searchsorted(own.employee, np.arange(len(instance.employees) + 1)),
        longest_day=longest,
        change_cost=int(min(change_cost, MOST_CHANGE_COST / max(given.size, 1))),
    )
    return read_only(relaxation)


def excess_limits(hundredths: Ints, longest_day: int) -> Ints:
    """By need: the most that whole days can give beyond its remainder a day."""
    whole_days, remainder = np.divmod(hundredths, longest_day)
    return (longest_day - remainder) * whole_days * (remainder > 0)


def _availability(instance: Instance, baseline: Baseline | None) -> Records:
    calendar, is_pinned = instance.calendar, instance.pinned != NONE
    kinds = {"open": ~instance.absent & ~is_pinned, "pinned": is_pinned}
    if baseline:
        is_open, is_booked = kinds["open"] & ~baseline.frozen, baseline.bookings != NONE
        kinds = {"open": is_open, "pinned": is_booked & ~is_open, "kept": is_booked & is_open}
        if baseline.plan is not None:
            kinds["settled"] = baseline.frozen
    availability = np.zeros((len(instance.employees), calendar.weeks), AVAILABILITY)
    nth_day = np.arange(calendar.days) - calendar.first_day[calendar.week_of_day]
    has_days = np.diff(calendar.first_day) > 0
    for name, days in kinds.items():
        bits = days * (1 << nth_day).astype(np.uint8)
        starts = calendar.first_day[:-1][has_days]
        availability[name][:, has_days] = np.bitwise_or.reduceat(bits, starts, axis=1)
    return availability


def _cells(instance: Instance, order: Ints, given: Ints, given_week: Ints) -> tuple[Records, Ints]:
    needs, weeks = instance.needs, instance.calendar.weeks
    busy = np.concatenate([needs.cell_engagement, given])
    busy_week = np.concatenate([needs.cell_week, given_week])
    first = np.full(len(instance.engagements), weeks)
    end = np.zeros_like(first)
    np.minimum.at(first, busy, busy_week)
    np.maximum.at(end, busy, busy_week + 1)
    lengths = np.maximum(end - first, 0)
    engagement, week = expand(first, lengths)
    keys = (needs.engagement.astype(np.int64) * weeks + needs.week)[order]
    starts = np.append(np.searchsorted(keys, engagement * weeks + week), len(keys))
    cells = records(CELL, len(week), week=week, first_need=starts[:-1], end_need=starts[1:])
    return cells, np.append(0, np.cumsum(lengths))
