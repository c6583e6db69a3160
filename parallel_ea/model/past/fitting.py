"""Hours that name no skill or no level go to the needs that fit them best.

It is a transportation problem. Hours for which no need has room still go to the best-fitting one.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from parallel_ea.model.arrays import NONE, Bools, Ints, expand, find, sum_by
from parallel_ea.model.flow import arcs_of, min_cost_flow
from parallel_ea.model.instance import Instance
from parallel_ea.model.layout import cut
from parallel_ea.model.plan import Plan
from parallel_ea.model.practice.flow import demand_arcs
from parallel_ea.model.practice.holders import SINK, SOURCE, best_holders
from parallel_ea.model.practice.room import Room
from parallel_ea.model.practice.weekly_hours import WeeklyHours
from parallel_ea.model.roles import is_left_to
from parallel_ea.model.score import cell_of_rows

WORST_FIT, FOR_A_PLACE = 1000, 100_000
"""Costs: of the highest mismatch, and of an hour for which no need has room."""


class Offers(NamedTuple):
    """The needs that each group of rows may go to. A group's best comes first."""

    group: Ints
    employee: Ints
    need: Ints
    misfit: Ints
    planned: Ints  # hundredths

    def rows(self, chosen: Bools | Ints) -> "Offers":
        return Offers(*(column[chosen] for column in self))


def with_needs(instance: Instance, rows: Plan, others: Plan, planned: Plan | None = None) -> Plan:
    """The same hours on the same days. A row may be split, and one that fits no need stays.

    The `others` have their needs already. With the plan that the rows were worked by, they go to
    the needs that it gave them or that fit best, and to no worse one that has room.
    """
    cell = cell_of_rows(instance, rows)
    is_open = (rows.hours > 0) & ((rows.skill == NONE) | (rows.level == NONE)) & (cell != NONE)
    rest, rows, cell = rows.rows(~is_open), rows.rows(is_open), cell[is_open]
    if not len(rows):
        return rest
    columns = np.array([cell, rows.employee, rows.skill + 1, rows.level + 1], np.int64)
    order = np.lexsort(columns[::-1])
    rows, columns = rows.rows(order), columns[:, order]
    opens = np.asarray(np.diff(columns, prepend=NONE).any(axis=0))
    group, sizes = np.cumsum(opens) - 1, np.maximum(np.rint(100 * rows.hours), 1).astype(np.int64)

    offers = _offers(instance, rows.rows(opens), columns[0, opens], planned)
    totals = sum_by(group, sizes, group[-1] + 1)
    room = Room.left_by(instance, others.joined(rest))
    given = _within_room(instance, offers, totals, room, keeps_roles=planned is None)
    best = np.flatnonzero(np.diff(offers.group, prepend=NONE))
    given[best] += (totals - sum_by(offers.group, given, len(totals)))[offers.group[best]]

    fits = np.isin(group, offers.group)
    row, offer, size = cut(sizes[fits], given)
    pieces, need, needs = rows.rows(fits).rows(row), offers.need[offer], instance.all_needs
    hours = np.where(size == sizes[fits][row], pieces.hours, size / 100)
    pieces = replace(pieces, skill=needs.skill[need], level=needs.level[need], hours=hours)
    unfit = rows.rows(~fits)
    return pieces.joined(unfit).joined(rest)


def _offers(instance: Instance, firsts: Plan, cell: Ints, planned: Plan | None) -> Offers:
    """Someone of whose skills nothing is known may have served any need."""
    needs = instance.all_needs
    group, need = expand(needs.first_need[cell], np.diff(needs.first_need)[cell])
    who, skill, level = firsts.employee[group], firsts.skill[group], firsts.level[group]
    has = instance.levels[who, needs.skill[need]]
    penalty = instance.mismatch.penalty(has, needs.level[need]) * (has != NONE)
    misfit = np.rint(penalty * WORST_FIT / (penalty.max(initial=0) or 1)).astype(np.int64)
    misfit += (has != needs.level[need]) + FOR_A_PLACE * ~instance.primitives.may_serve(who, need)
    had = np.zeros(len(need), np.int64)
    if planned is not None:
        hours = WeeklyHours.in_rows(instance, planned)
        at = find((hours.need << 32) + hours.employee, (need << 32) + who)
        had = np.append(hours.hundredths, 0)[at]
    is_able = (has != NONE) | (had > 0) | (instance.levels == NONE).all(axis=1)[who]
    fits = np.where(skill == NONE, is_able, skill == needs.skill[need])
    fits &= (level == NONE) | (level == needs.level[need])
    offers = Offers(group, who, need, misfit, had).rows(fits)
    if planned is not None:
        least = np.full(len(cell), 2 * FOR_A_PLACE)
        np.minimum.at(least, offers.group, offers.misfit)
        offers = offers.rows((offers.planned > 0) | (offers.misfit == least[offers.group]))
        offers = offers._replace(misfit=offers.misfit % FOR_A_PLACE)
    return offers.rows(np.lexsort((offers.misfit, offers.planned == 0, offers.group)))


def _within_room(
    instance: Instance, offers: Offers, totals: Ints, room: Room, keeps_roles: bool
) -> Ints:
    """The hundredths by offer. With `keeps_roles`, each role gets them from one person."""
    if not np.any(offers.group[1:] == offers.group[:-1]):
        return np.zeros(len(offers.group), np.int64)  # nobody has a choice
    used, place = np.unique(offers.need, return_inverse=True)
    ends, most = (2 + offers.group, 2 + len(totals) + place), totals[offers.group]
    others = [
        arcs_of(*ends, offers.planned, -FOR_A_PLACE - WORST_FIT),
        arcs_of(SOURCE, 2 + np.arange(len(totals)), totals, 0),
        *demand_arcs(instance, room, used, 2 + len(totals)),
    ]
    supplies = np.zeros(2 + len(totals) + len(used) + len(room.window), np.int64)
    supplies[[SOURCE, SINK]] = totals.sum(), -totals.sum()
    cover = instance.role_cover
    holder = cover.named.copy() if keeps_roles else np.full(len(cover), NONE)
    offer, role = cover.over(offers.need)
    claims = np.array([offer, role, offers.employee[offer]])[:, holder[role] == NONE]
    while True:
        is_left = is_left_to(offers.employee, cover.reserved(holder)[offers.need])
        arcs = [arcs_of(*ends, most * is_left, offers.misfit - FOR_A_PLACE), *others]
        bypass = arcs_of([SOURCE], SINK, totals.sum(), 0)
        given = min_cost_flow([*arcs, bypass], supplies, 2 * len(most)).reshape(2, -1).sum(axis=0)
        served = claims[:, given[claims[0]] > 0]
        leader = holder.copy()
        leader[served[1]] = served[2]
        if not keeps_roles or not len(contested := served[1, leader[served[1]] != served[2]]):
            return given
        chosen = best_holders(np.hstack(arcs), claims, contested)
        holder[contested] = leader[contested]  # in groups that are too large for that
        holder[list(chosen)] = list(chosen.values())
        claims = claims[:, holder[claims[1]] == NONE]
