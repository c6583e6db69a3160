"""The relaxed problem: employees buy their own days and the hours of needs at given prices."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.jit import Records, record_type, records
from parallel_ea.model.arrays import NONE, Floats, Ints, expand
from parallel_ea.model.instance import Instance

# A week of an engagement, from its first need or pin to its last, with or without needs.
STOP = record_type(week=np.uint32, engagement=np.uint32, first_need=np.uint32, end_need=np.uint32)
KIND = record_type(skill=np.uint32, level=np.int32)
# Bit sets of the week's days.
AGENDA = record_type(open=np.uint8, pinned=np.uint8)


class Goods(NamedTuple):
    """One number for each thing that has a price. The three are views of one array."""

    hours: Ints  # by need, for each hundredth
    excess: Ints  # by need, for each hundredth above `Market.remainder` a day
    days: Ints  # employees by days


class Market(NamedTuple):
    prices: Goods
    demand: Goods
    remainder: Ints  # by need: what is left of it after as many longest days as fit
    kind: Ints  # by need
    kinds: Records
    first_day: Ints  # by week
    agendas: Records  # employees by weeks
    pinned: Ints  # employees by days
    stops: Records  # engagement after engagement
    first_stop: Ints  # by engagement


def new_market(instance: Instance) -> tuple[Market, Ints, Ints, Floats]:
    """Also returns the arrays behind its prices and its demand, and the supply of each good."""
    needs, calendar = instance.needs, instance.calendar
    is_pinned = instance.pinned != NONE
    is_open = ~instance.absent & ~is_pinned
    longest = int(instance.max_hundredths.max(initial=1))
    whole_days, remainder = np.divmod(needs.hundredths, max(longest, 1))
    supply = np.concatenate([needs.hundredths, (longest - remainder) * whole_days, is_open.ravel()])
    prices, demand = np.zeros((2, len(supply)), np.int64)

    def goods(flat: Ints) -> Goods:
        hours, excess, days = np.split(flat, [len(needs), 2 * len(needs)])
        return Goods(hours, excess, days.reshape(is_open.shape))

    agendas = np.zeros((len(instance.employees), calendar.weeks), AGENDA)
    for day, week in enumerate(calendar.week_of_day):
        bit = np.uint8(1 << (day - calendar.first_day[week]))
        agendas["open"][:, week] |= is_open[:, day] * bit
        agendas["pinned"][:, week] |= is_pinned[:, day] * bit
    kinds, kind = np.unique(needs.skill << 32 | needs.level, return_inverse=True)
    market = Market(
        goods(prices),
        goods(demand),
        np.where(remainder > 0, remainder, longest),
        kind.astype(np.uint32),
        records(KIND, len(kinds), skill=kinds >> 32, level=kinds & 0xFFFFFFFF),
        np.array(calendar.first_day, np.uint32),
        agendas,
        np.array(instance.pinned, np.int16, order="C"),
        *_stops(instance),
    )
    return market, prices, demand, supply.astype(float)


def _stops(instance: Instance) -> tuple[Records, Ints]:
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
    cell = needs.cell_of(week, engagement)
    stops = records(STOP, len(week), week=week, engagement=engagement)
    stops["first_need"][cell != NONE] = needs.first_need[cell[cell != NONE]]
    stops["end_need"][cell != NONE] = needs.first_need[cell[cell != NONE] + 1]
    return stops, np.append(0, np.cumsum(weeks)).astype(np.uint32)
