"""One flow on OR-Tools for all cells together: the best hours of a practice's bookings.

A member is a person in a cell. Someone booked by the day brings their days' hours. Someone booked
by the hour shares each day among their members. A need draws what exceeds its week from its window.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.model.arrays import NONE, Bools, Ints, expand, find, hundredths, sum_by
from parallel_ea.model.costs import Costs
from parallel_ea.model.flow import FAIR_SHARE, Arcs, Members, min_cost_flow
from parallel_ea.model.instance import Instance
from parallel_ea.model.layout import cut, lay_out
from parallel_ea.model.plan import Plan
from parallel_ea.model.practice.holders import SINK, SOURCE, best_holders
from parallel_ea.model.practice.room import Room, hours_left, with_bookings_of
from parallel_ea.model.roles import is_left_to
from parallel_ea.model.score import cell_of_rows, need_of_rows
from parallel_ea.model.tiny_rows import NUDGES, TINY_ROW

# Ties are broken by a few units, where an hour's rate has a hundred thousand.
FOR_AS_IT_WAS, FOR_A_FAIR_SHARE, FOR_A_NUDGE = 1, 4, 8


class Solution(NamedTuple):
    given: Ints  # by offer, which is a member and a need
    daily: Ints  # by booking of someone by the hour
    earned: int


def best_joint_hours(
    instance: Instance,
    booked: Plan,
    settled: Plan | None = None,
    held: Ints | None = None,
    holder: Ints | None = None,
    *,
    visit_share: int = FAIR_SHARE,
) -> Plan:
    """The best plan with exactly these valid bookings. Ties go to the hours that `booked` has.

    `settled` rows are not returned, but leave less. `held` has the one skill that each row may
    serve, or NONE. `holder` gives roles away; the others go to whoever makes most of them.
    Ahead of other ties, each day of someone booked by the hour gets `visit_share` hundredths.
    """
    settled = booked.rows(np.zeros(0, int)) if settled is None else settled
    flow = JointFlow(instance, booked, settled, held, visit_share)
    return with_bookings_of(instance, flow.plan_of(flow.best(holder)), booked)


class JointFlow:
    def __init__(
        self, instance: Instance, booked: Plan, settled: Plan, held: Ints | None, visit_share: int
    ) -> None:
        self._instance, self._room = instance, Room.left_by(instance, settled)
        cell = cell_of_rows(instance, booked)
        rows = np.unique(booked.booking_keys(instance), return_index=True)[1]
        closed = instance.primitives.closed[booked.employee, instance.calendar.day_of(booked.date)]
        rows = rows[(cell[rows] != NONE) & ~closed[rows]]
        skill = np.full(len(booked), NONE) if held is None else held
        keys = (cell * len(instance.employees) + booked.employee) * (len(instance.skills) + 1)
        keys += skill + 1
        rows = rows[np.argsort(keys[rows], kind="stable")]
        distinct, first, self._owner, days = np.unique(
            keys[rows], return_index=True, return_inverse=True, return_counts=True
        )
        self._bookings = booked.rows(rows)  # member after member
        self._members = Members(cell[rows[first]], booked.employee[rows[first]], days)
        self._is_hourly = instance.hourly[self._bookings.employee]

        costs = Costs.of(instance)
        self._list_offers(costs, skill[rows[first]])
        offer = find(
            (self._member << 32) + self._need,
            (find(distinct, keys) << 32) + need_of_rows(instance, booked),
        )
        self._before = sum_by(offer, hundredths(booked.hours), len(self._need) + 1)[:-1]
        self._overtime = costs.overtime
        self._supply, self._demand = self._supply_arcs(settled, visit_share), self._demand_arcs()

    def best(self, holder: Ints | None) -> Solution:
        cover, required = self._instance.role_cover, self._room.holder
        holder = required.copy() if holder is None else np.where(required == NONE, holder, required)
        offer, role = cover.over(self._need)
        offered = np.array([offer, role, self._employee[offer]])
        while True:
            best, most = self._solve(holder), self._most(holder)
            claims = offered[:, (holder[offered[1]] == NONE) & (most[offer] > 0)]
            claims = claims[:, np.argsort(best.given[claims[0]], kind="stable")]
            leader = holder.copy()
            leader[claims[1]] = claims[2]  # the last gives most hours to one need
            contested = claims[1, (best.given[claims[0]] > 0) & (leader[claims[1]] != claims[2])]
            if not len(contested):
                return self._without_tiny_rows(leader, best)
            offers = _arcs(2 + self._member, self._need_node, most, -self._profit)
            # Without the few units that break ties, which must not outweigh a gain.
            others = [(*arcs[:3], arcs[3].clip(0)) for arcs in (*self._supply, *self._demand)]
            chosen = best_holders(np.hstack([offers, *others]), claims, contested)
            holder[contested] = leader[contested]  # in groups that are too large for that
            holder[list(chosen)] = list(chosen.values())

    def plan_of(self, solution: Solution) -> Plan:
        """Only the rows that have hours."""
        members, needs, hourly = self._members, self._instance.all_needs, self._instance.hourly
        found = []
        for by_hour in False, True:
            offers = np.flatnonzero((solution.given > 0) & (hourly[self._employee] == by_hour))
            if by_hour:
                slot, piece, size = cut(solution.daily, solution.given[offers])
                slot = np.flatnonzero(self._is_hourly)[slot]
            else:
                given = self._member[offers], solution.given[offers]
                slot, piece, size = lay_out(self._instance, members, *given)
            rows, need = self._bookings.rows(slot), self._need[offers[piece]]
            kind = needs.skill[need], needs.level[need]
            found.append(Plan(rows.employee, rows.date, rows.engagement, *kind, size / 100))
        return found[0].joined(found[1])

    def _list_offers(self, costs: Costs, skill: Ints) -> None:
        instance, members, needs = self._instance, self._members, self._instance.all_needs
        first = needs.first_need[members.cell]
        member, need = expand(first, needs.first_need[members.cell + 1] - first)
        employee = members.employee[member]
        profit = costs.profits(employee, needs.engagement[need], need)
        useful = (profit > 0) & ((skill[member] == NONE) | (skill[member] == needs.skill[need]))
        self._member, self._need, self._profit = member[useful], need[useful], profit[useful]
        self._employee = employee[useful]
        self._brought = members.days[self._member] * instance.max_hundredths[self._employee]
        self._needs, offered = np.unique(self._need, return_inverse=True)
        # After the source and the sink come members, needs, windows and hourly people's days.
        self._need_node = 2 + len(members.cell) + offered
        self._first_window = 2 + len(members.cell) + len(self._needs)

    def _supply_arcs(self, settled: Plan, visit_share: int) -> list[Arcs]:
        """The last two are those of hourly people's bookings."""
        instance, members, hourly = self._instance, self._members, self._is_hourly
        day = instance.calendar.day_of(self._bookings.date)
        at = self._bookings.employee * instance.calendar.days + day
        shared, own_day = np.unique(at[hourly], return_inverse=True)
        first_day = self._first_window + len(instance.workload.totals)
        self._nodes = first_day + len(shared)
        daily = hours_left(instance, settled)
        regular, most = (
            np.append(
                sum_by(self._owner, hours.take(at) * ~hourly, len(members.cell)), hours.take(shared)
            )
            for hours in daily
        )
        heads = np.append(2 + np.arange(len(members.cell)), first_day + np.arange(len(shared)))
        fair = np.minimum(np.append(FAIR_SHARE * members.days, 0 * shared), regular)
        day_node, member_node = first_day + own_day, 2 + self._owner[hourly]
        return [
            _arcs(SOURCE, heads, most - regular, self._overtime),
            _arcs(SOURCE, heads, regular - fair, 0),
            _arcs(SOURCE, heads, fair, -FOR_A_FAIR_SHARE),
            _arcs(day_node, member_node, daily[1].take(at[hourly]), 0),
            _arcs(day_node, member_node, visit_share, -FOR_A_FAIR_SHARE),
        ]

    def _demand_arcs(self) -> list[Arcs]:
        room, window = self._room, self._instance.workload.window[self._needs]
        node = np.arange(self._first_window - len(self._needs), self._first_window)
        draws, used = window != NONE, np.unique(window[window != NONE])
        return [
            _arcs(node, SINK, room.weekly[self._needs], 0),
            _arcs(
                node[draws],
                self._first_window + window[draws],
                room.flexible[self._needs[draws]],
                0,
            ),
            _arcs(self._first_window + used, SINK, room.window[used], 0),
        ]

    def _most(self, holder: Ints) -> Ints:
        """By offer."""
        only = self._instance.role_cover.reserved(holder)[self._need]
        most = self._instance.all_needs.hundredths[self._need]
        return np.minimum(most, self._brought) * is_left_to(self._employee, only)

    def _solve(self, holder: Ints, nudges: Ints | int = 0) -> Solution:
        most = self._most(holder)
        ends, cost = (2 + self._member, self._need_node), -self._profit - nudges
        before, total = np.minimum(self._before, most), sum(a[2].sum() for a in self._supply[:3])
        arcs = [
            _arcs(*ends, before, cost - FOR_AS_IT_WAS),
            _arcs(*ends, most - before, cost),
            *self._supply,
            *self._demand,
            _arcs([SOURCE], SINK, total, 0),
        ]
        supplies = np.zeros(self._nodes, np.int64)
        supplies[[SOURCE, SINK]] = total, -total
        ends_of_arcs = np.cumsum([len(each[0]) for each in arcs[:7]])
        flows = np.split(min_cost_flow(arcs, supplies, ends_of_arcs[-1]), ends_of_arcs[:-1])
        given = flows[0] + flows[1]
        earned = int(given @ self._profit) - int(flows[2].sum()) * self._overtime
        return Solution(given, flows[5] + flows[6], earned)

    def _without_tiny_rows(self, holder: Ints, best: Solution) -> Solution:
        """Nudge the offers that carry tiny rows, and keep that if nothing is lost."""
        nudges, latest = np.zeros(len(self._need), np.int64), best
        for nudge in NUDGES:
            if not (tiny_rows := self._tiny_rows(latest)).any():
                break
            nudges += nudge * FOR_A_NUDGE * tiny_rows
            latest = self._solve(holder, nudges)
            has_fewer = self._tiny_rows(latest).sum() < self._tiny_rows(best).sum()
            if (
                has_fewer
                and latest.earned >= best.earned
                and self._busy(latest) >= self._busy(best)
            ):
                best = latest
        return best

    def _tiny_rows(self, solution: Solution) -> Bools:
        whole = self._instance.all_needs.hundredths[self._need]
        return (solution.given > 0) & (solution.given < np.minimum(TINY_ROW, whole))

    def _busy(self, solution: Solution) -> int:
        """How many bookings can have hours."""
        worked = sum_by(self._member, solution.given, len(self._members.cell))
        return int(np.minimum(worked, self._members.days).sum())


def _arcs(*columns: Ints | list[int] | int) -> Arcs:
    tails, heads, capacities, costs = np.broadcast_arrays(
        *(np.int64(1) * np.asarray(c) for c in columns)
    )
    return tails, heads, capacities, costs
