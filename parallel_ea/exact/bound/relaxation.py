"""The Lagrangian relaxation: limits that join pairs are dropped, and each has a price.

Plain arrays that never change, laid out engagement after engagement, as chains read them.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.records import Records, read_only, record_type, records
from parallel_ea.model.arrays import NONE, Floats, Ints, expand, sum_by
from parallel_ea.model.costs import Costs
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.model.objectives import LOOKAHEAD
from parallel_ea.model.past.pairs import SettledPairs
from parallel_ea.model.practice.staffing import Practice
from parallel_ea.model.rates import hourly_worth

# What a need may draw from a window is a need of its own. Its *excess* is what someone gives it
# above `daily` a day or `weekly` in all: see `_excess_limits`.
NEED = record_type(
    hundredths=np.uint32,
    kind=np.uint32,
    role=np.uint32,  # counts those of its engagement from 1, and is 0 for none
    daily=np.uint32,
    weekly=np.uint32,
    exempt=np.float32,  # overtime does not count: at most so much of it, for each hour of excess
    most_excess=np.int64,
)
# Each week from an engagement's first need or given day to its last. Unlike the problem's cells,
# these include weeks without needs, where a booking may close a gap.
CELL = record_type(week=np.uint32, first_need=np.uint32, end_need=np.uint32)
KIND = record_type(skill=np.uint32, level=np.int32, is_role=np.bool_)
# `limit` is its place among the limits. Its holder pays that price for all of its hundredths.
ROLE = record_type(limit=np.uint32, kind=np.uint32, named=np.int32, is_always_paid=np.bool_)
# Bit sets of the week's days. `kept` are the open ones that a baseline has booked.
AVAILABILITY = record_type(open=np.uint8, pinned=np.uint8, kept=np.uint8)
MOST_CHANGE_COST = 2**50
"""For all days together. A lower cost than the true one can only raise the bound."""
MOST_HUNDREDTHS = 2**32 - 1
"""More than anyone works in a week."""
MOST_ROLES, MOST_PRICED_ROLES = 62, 3
"""Of one engagement, and for one pair. Further ones are free to hold, which raises the bound."""


class Relaxation(NamedTuple):
    limits: Ints  # in hundredths: those of the needs, then of the windows, then of the roles
    needs: Records
    need_index: Ints  # the place of each of these needs in the instance
    window: Ints  # by need: its window's place among the limits, or NONE. Empty: there are none
    first_need: Ints  # by engagement
    cells: Records
    first_cell: Ints  # by engagement
    roles: Records
    first_role: Ints  # by engagement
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

    hours: Floats  # by limit, for each hundredth. A need's includes that of its window
    excess: Floats  # by need, for each hundredth of its excess. Empty: all are 0
    # Some employees by days. Someone booked by the hour has a price for each week instead, on its
    # first day, which is for as many hundredths as the longest day has.
    days: Floats
    # Of the second stage. In a link, a chain earns its pay in place of hours.
    link_at: Ints = np.zeros((0, 0), np.int32)  # employees by cells: a link, or NONE
    pay: Ints = np.zeros((0, 0), np.int64)  # links by number of days


def build_relaxation(practice: Practice, costs: Costs) -> Relaxation:
    """With a baseline, it bounds what the open rows add, less the cost of days and visits."""
    instance, baseline, old = costs.instance, practice.baseline, practice.old_work
    needs, calendar, engagements = instance.needs, instance.calendar, len(instance.engagements)
    index, hundredths, window = _needs(practice)
    engagement, each = needs.engagement[index], np.arange(engagements + 1)
    role, roles_need, named = _roles(practice, index)
    first_role = np.searchsorted(engagement[roles_need], each)
    longest = int(instance.max_hundredths.max(initial=1)) or 1
    levels = int(needs.level.max(initial=0)) + 1
    kinds, kind = np.unique(
        (needs.skill[index].astype(np.int64) * levels + needs.level[index]) * 2 + (role != NONE),
        return_inverse=True,
    )
    given = old.bookings if old else instance.primitives.fixed
    employee, day = np.nonzero(given != NONE)
    own = [instance.history.keys, Pairs.key(employee, given[employee, day])]
    own += [Pairs.key(named, engagement[roles_need])[named != NONE]]
    busy, settled = np.array([given[employee, day], day]), practice.settled_pairs
    if old:
        cell, visitor = np.divmod(old.visits, len(instance.employees))
        own += [Pairs.key(visitor, needs.cell_engagement[cell]), settled.keys]
        busy = np.hstack([busy, _days_to_bridge(instance, settled, engagement)])
        busy = np.hstack(
            [busy, [needs.cell_engagement[cell], calendar.first_day[needs.cell_week[cell]]]]
        )
    cells, first_cell = _cells(instance, index, busy[0], calendar.week_of_day[busy[1]])
    pairs = Pairs(np.unique(np.concatenate(own)))
    pairs = Pairs(pairs.keys[np.diff(first_cell)[pairs.engagement] > 0])
    change_cost = baseline.change_cost * costs.scale if baseline else 0
    is_open = np.bincount(engagement[roles_need], named == NONE, engagements)
    relaxation = Relaxation(
        limits=np.concatenate(
            [hundredths, practice.room.window, sum_by(role + 1, hundredths, len(named) + 1)[1:]]
        ).astype(np.int64),
        needs=records(
            NEED,
            len(index),
            hundredths=np.minimum(hundredths, MOST_HUNDREDTHS),
            kind=kind,
            role=(role - first_role[engagement] + 1) * (role != NONE),
            **_excess_limits(instance, needs.week[index], hundredths, longest),
        ),
        need_index=index,
        window=np.where(window == NONE, NONE, len(index) + window).astype(np.int32),
        first_need=np.searchsorted(engagement, each),
        cells=cells,
        first_cell=first_cell,
        roles=records(
            ROLE,
            len(named),
            limit=len(index) + len(practice.room.window) + np.arange(len(named)),
            kind=kind[roles_need],
            named=named,
            is_always_paid=is_open[engagement[roles_need]] <= MOST_PRICED_ROLES,
        ),
        first_role=first_role,
        kinds=records(
            KIND,
            len(kinds),
            skill=kinds // 2 // levels,
            level=kinds // 2 % levels,
            is_role=kinds % 2,
        ),
        first_day=np.array(calendar.first_day, np.uint32),
        availability=_availability(instance, given),
        given=np.array(given, np.int16, order="C"),
        own=pairs.engagement.astype(np.int16),
        first_own=np.searchsorted(pairs.employee, np.arange(len(instance.employees) + 1)),
        longest_day=longest,
        change_cost=int(min(change_cost, MOST_CHANGE_COST / max(given.size, 1))),
    )
    return read_only(relaxation)


def _excess_limits(
    instance: Instance, week: Ints, hundredths: Ints, longest_day: int
) -> dict[str, Ints | Floats]:
    """A need is served in whole units, so the last of them can give only its remainder.

    The unit is the longest day. Where overtime is dear, it is one person's regular week instead,
    for needs that are larger than that.
    """
    days = np.diff(instance.calendar.first_day)[week]
    regular = days * int(instance.regular_hundredths.max(initial=0))
    is_dear = 2 * instance.weights.overtime >= hourly_worth(instance)
    by_week = is_dear & (regular > 0) & (regular < hundredths) & (hundredths < MOST_HUNDREDTHS)
    unit = np.where(by_week, regular, longest_day)
    remainder = (hundredths - 1) % unit + 1
    most_excess = (unit - remainder) * (hundredths // unit)
    overtime = np.minimum(hundredths, days * longest_day) - regular
    return {
        "daily": np.where(by_week, longest_day, remainder),
        "weekly": np.where(by_week, remainder, np.minimum(hundredths, MOST_HUNDREDTHS)),
        "most_excess": most_excess,
        "exempt": by_week * overtime / np.maximum(unit - remainder, 1) * (1 + 1e-6),
    }


def _needs(practice: Practice) -> tuple[Ints, Ints, Ints]:
    """Those that have hours left: the place in the instance, the hundredths, and the window."""
    needs, weekly = practice.by_day.needs, practice.room.weekly
    index = np.argsort(needs.engagement.astype(np.int16), kind="stable")
    if not len(practice.room.window):
        index = index[weekly[index] > 0]
        return index, weekly[index], np.zeros(0, np.int64)
    parts = np.column_stack([weekly, needs.hundredths - weekly])[index]
    place, is_drawn = np.nonzero(parts)
    window = np.where(is_drawn, practice.instance.workload.window[index[place]], NONE)
    return index[place], parts[place, is_drawn], window


def _roles(practice: Practice, index: Ints) -> tuple[Ints, Ints, Ints]:
    """The role of each of those needs, and each role's first need and named holder.

    Of several roles over one need, only a named one or the widest counts, which raises the bound.
    """
    role, holder = np.full(len(practice.by_day.needs), NONE), practice.room.holder
    if len(holder):
        cover = practice.instance.role_cover
        order = np.lexsort((np.bincount(cover.role)[cover.role], holder[cover.role] != NONE))
        role[cover.need[order]] = cover.role[order]
    covered = np.flatnonzero(role[index] != NONE)
    first = np.sort(covered[np.unique(role[index[covered]], return_index=True)[1]])
    engagement = practice.by_day.needs.engagement[index[first]]
    first = first[np.arange(len(first)) - np.searchsorted(engagement, engagement) < MOST_ROLES]
    number = np.full(len(holder) + 1, NONE)
    number[role[index[first]]] = np.arange(len(first))
    return number[role[index]], first, holder[role[index[first]]]


def _days_to_bridge(instance: Instance, settled: SettledPairs, needed: Ints) -> Ints:
    """Two rows: engagements, and the first open day, where idle days could close a gap."""
    first = int((~instance.primitives.closed).any(axis=0).argmax())
    recent = np.intersect1d(settled.engagement[settled.last_day >= first - LOOKAHEAD], needed)
    return np.array([recent, np.full_like(recent, first)])


def _availability(instance: Instance, given: Ints) -> Records:
    calendar, is_pinned = instance.calendar, instance.primitives.fixed != NONE
    kinds = {"open": ~instance.primitives.closed & ~is_pinned, "pinned": is_pinned}
    kinds["kept"] = kinds["open"] & (given != NONE)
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
    busy = np.concatenate([needs.engagement[order], given])
    busy_week = np.concatenate([needs.week[order], given_week])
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
