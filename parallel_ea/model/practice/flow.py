"""One flow on OR-Tools for all cells together: the best hours of a practice's bookings.

A member is a person in a cell. Someone booked by the day brings their days' hours. Someone booked
by the hour shares each day among their members. A need draws what exceeds its week from its window.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.model.arrays import NONE, Bools, Ints, expand, find, hundredths, sum_by
from parallel_ea.model.baseline import OldHours
from parallel_ea.model.costs import Costs
from parallel_ea.model.flow import FAIR_SHARE, Arcs, Members, arcs_of, min_cost_flow
from parallel_ea.model.instance import Instance
from parallel_ea.model.layout import cut, lay_out
from parallel_ea.model.plan import Plan
from parallel_ea.model.practice.holders import SINK, SOURCE, best_holders
from parallel_ea.model.practice.room import Room, hours_left, with_bookings_of
from parallel_ea.model.roles import is_left_to
from parallel_ea.model.score import cell_of_rows, need_of_rows
from parallel_ea.model.tiny_rows import NUDGES, TINY_ROW

# Ties are broken by a few units, where an hour's rate has a hundred thousand.
FOR_AS_IT_WAS, FOR_A_FAIR_SHARE, FOR_ANY_HOURS, FOR_A_NUDGE = 1, 4, 6, 8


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
    old: OldHours | None = None,
) -> Plan:
    """The best plan with exactly these valid bookings. Ties go to the hours that `booked` has.

    `settled` rows are not returned, but leave less. `held` has the one skill that each row may
    serve, or NONE. `holder` gives roles away; the others go to whoever makes most of them.
    Ahead of other ties, each day of someone booked by the hour gets `visit_share` hundredths.
    With `old`, the best is after the cost of changed hours.
    """
    settled = booked.rows(np.zeros(0, int)) if settled is None else settled
    flow = JointFlow(instance, booked, settled, held, visit_share, old)
    return with_bookings_of(instance, flow.plan_of(flow.best(holder)), booked)


class JointFlow:
    def __init__(
        self,
        instance: Instance,
        booked: Plan,
        settled: Plan,
        held: Ints | None,
        visit_share: int,
        old: OldHours | None,
    ) -> None:
        self._instance, self._room = instance, Room.left_by(instance, settled)
        cell = cell_of_rows(instance, booked)
        rows = np.unique(booked.booking_keys(instance), return_index=True)[1]
        at = booked.employee, instance.calendar.day_of(booked.date)
        closed, is_fixed = instance.primitives.closed[at], instance.primitives.fixed[at] != NONE
        rows = rows[(cell[rows] != NONE) & ~closed[rows]]
        skill = np.full(len(booked), NONE) if held is None else held
        keys = (cell * len(instance.employees) + booked.employee) * (len(instance.skills) + 1)
        keys += skill + 1
        # The layout favours a member's first days: if some have to be empty, they are the pinned.
        rows = rows[np.argsort(2 * keys[rows] + is_fixed[rows], kind="stable")]
        distinct, first, self._owner, days = np.unique(
            keys[rows], return_index=True, return_inverse=True, return_counts=True
        )
        self._bookings = booked.rows(rows)  # member after member
        self._members = Members(cell[rows[first]], booked.employee[rows[first]], days)
        self._is_hourly = instance.hourly[self._bookings.employee]
        self._must_work = sum_by(self._owner, ~is_fixed[rows] & ~self._is_hourly, len(days))

        costs = Costs.of(instance)
        self._list_offers(costs, skill[rows[first]])
        offer = find(
            (self._member << 32) + self._need,
            (find(distinct, keys) << 32) + need_of_rows(instance, booked),
        )
        self._before = sum_by(offer, hundredths(booked.hours), len(self._need) + 1)[:-1]
        self._overtime = costs.overtime
        self._supply = self._supply_arcs(settled, visit_share, bool(old))
        self._demand = demand_arcs(instance, self._room, self._needs, 2 + len(days))
        self._demand += self._change_arcs(costs, old)

    def best(self, holder: Ints | None) -> Solution:
        cover, required = self._instance.role_cover, self._room.holder
        holder = required.copy() if holder is None else np.where(holder == NONE, required, holder)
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
            offers = arcs_of(2 + self._member, self._need_node, most, -self._profit)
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

    def _supply_arcs(self, settled: Plan, visit_share: int, has_inlets: bool) -> list[Arcs]:
        """The last two are those of hourly people's bookings. An inlet comes before a member."""
        instance, members, hourly = self._instance, self._members, self._is_hourly
        day = instance.calendar.day_of(self._bookings.date)
        at = self._bookings.employee * instance.calendar.days + day
        shared, own_day = np.unique(at[hourly], return_inverse=True)
        first_day = self._first_window + len(instance.workload.totals)
        self._inlet = (first_day + len(shared) if has_inlets else 2) + np.arange(len(members.cell))
        self._nodes = first_day + len(shared) + has_inlets * len(members.cell)
        daily = hours_left(instance, settled)
        regular, most = (
            np.append(
                sum_by(self._owner, hours.take(at) * ~hourly, len(members.cell)), hours.take(shared)
            )
            for hours in daily
        )
        heads = np.append(self._inlet, first_day + np.arange(len(shared)))
        fair = np.minimum(np.append(FAIR_SHARE * members.days, 0 * shared), regular)
        least = np.minimum(np.append(self._must_work, 0 * shared), most)
        least, least_extra = np.minimum(least, regular), np.maximum(least - regular, 0)
        day_node, member_node = first_day + own_day, self._inlet[self._owner[hourly]]
        return [
            arcs_of(SOURCE, heads, most - regular - least_extra, self._overtime),
            arcs_of(SOURCE, heads, least_extra, self._overtime - FOR_ANY_HOURS),
            arcs_of(SOURCE, heads, regular - fair, 0),
            arcs_of(SOURCE, heads, fair - least, -FOR_A_FAIR_SHARE),
            arcs_of(SOURCE, heads, least, -FOR_ANY_HOURS),
            arcs_of(day_node, member_node, daily[1].take(at[hourly]), 0),
            arcs_of(day_node, member_node, visit_share, -FOR_A_FAIR_SHARE),
        ]

    def _change_arcs(self, costs: Costs, old: OldHours | None) -> list[Arcs]:
        """From each inlet to its member: the hours that they had, and any more."""
        members, self._had = self._members, np.zeros_like(self._members.cell)
        self._taken = self._added = self._had
        if not old:
            return []
        more = 0 if old.surcharge is None else old.surcharge[members.employee]
        self._taken, self._added = (costs.of_changed_hours(each + more) for each in old[2:4])
        self._had = old.of(members.cell * len(self._instance.employees) + members.employee)
        node = 2 + np.arange(len(members.cell))
        most = members.days * self._instance.max_hundredths[members.employee]
        return [
            arcs_of(self._inlet, node, self._had, -self._taken),
            arcs_of(self._inlet, node, most, self._added),
        ]

    def _most(self, holder: Ints) -> Ints:
        """By offer."""
        only = self._instance.role_cover.reserved(holder)[self._need]
        most = self._instance.all_needs.hundredths[self._need]
        return np.minimum(most, self._brought) * is_left_to(self._employee, only)

    def _solve(self, holder: Ints, nudges: Ints | int = 0) -> Solution:
        most = self._most(holder)
        ends, cost = (2 + self._member, self._need_node), -self._profit - nudges
        before, total = np.minimum(self._before, most), sum(a[2].sum() for a in self._supply[:5])
        arcs = [
            arcs_of(*ends, before, cost - FOR_AS_IT_WAS),
            arcs_of(*ends, most - before, cost),
            *self._supply,
            *self._demand,
            arcs_of([SOURCE], SINK, total, 0),
        ]
        supplies = np.zeros(self._nodes, np.int64)
        supplies[[SOURCE, SINK]] = total, -total
        ends_of_arcs = np.cumsum([len(each[0]) for each in arcs[:9]])
        flows = np.split(min_cost_flow(arcs, supplies, ends_of_arcs[-1]), ends_of_arcs[:-1])
        given = flows[0] + flows[1]
        earned = int(given @ self._profit) - int((flows[2] + flows[3]).sum()) * self._overtime
        more = sum_by(self._member, given, len(self._had)) - self._had
        earned -= int(np.where(more > 0, self._added, -self._taken) @ more)
        return Solution(given, flows[7] + flows[8], earned)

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


def demand_arcs(instance: Instance, room: Room, needs: Ints, first_node: int) -> list[Arcs]:
    """From these needs to the sink. The nodes of all windows follow theirs."""
    window, first_window = instance.workload.window[needs], first_node + len(needs)
    node = np.arange(first_node, first_window)
    draws, used = window != NONE, np.unique(window[window != NONE])
    return [
        arcs_of(node, SINK, room.weekly[needs], 0),
        arcs_of(node[draws], first_window + window[draws], room.flexible[needs[draws]], 0),
        arcs_of(first_window + used, SINK, room.window[used], 0),
    ]
