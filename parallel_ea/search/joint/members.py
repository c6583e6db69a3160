"""A practice's flow: its needs, windows and hourly people's weeks, and members who come and go.

root -> member -> need -> root, for someone booked by the day. A visit has its person's week
between the root and itself, and counts as a member with one day. A need may also lead to a window.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.coupling import Coupling
from parallel_ea.compiled.jit import inline, signed, subroutine
from parallel_ea.compiled.joins import holds_roles, is_among, visit_changes, visit_cost
from parallel_ea.compiled.lookups import mismatch_step, old_hundredths, reward, team_cost
from parallel_ea.compiled.problem import Problem, most_needs
from parallel_ea.compiled.records import Record, Records, record_type, records
from parallel_ea.model.arrays import NONE, Ints
from parallel_ea.search.joint.graph import (
    FIRST_ARC,
    NO_ARC,
    ROOT,
    Graph,
    end_change,
    link,
    new_graph,
    set_capacity,
    unlink,
)
from parallel_ea.search.state import MOST_DELTAS

FIRST_NEED = 1
NO_MEMBER = 0
FAIR, REGULAR, OVERTIME, OFFERS = 0, 2, 4, 6
"""Where a member's arcs are among its own. One that is not linked has the root as its head."""
OLD, OLD_OVERTIME = -4, -2
"""Before them, if taking old hours has a cost: the arcs for those."""
FAIR_SHARE = 100
"""So many hundredths of each day earn one unit more, so that ties leave no booking idle."""
MOST_VISITS = 40
"""On average, for each week of someone booked by the hour."""

MEMBER = record_type(
    idle=np.int64,  # what its days without hours cost
    old=np.int64,  # see `old_hundredths`
    employee=np.int32,
    cell=np.int32,
    week=np.int32,
    days=np.int32,
    old_days=np.int32,
    fixed_days=np.int32,  # those that need no hours
    next=np.int32,  # in its cell, or among those that are free
    is_touched=np.bool_,
)
TOTALS = record_type(
    idle_cost=np.int64,  # of a day without hours
    used=np.int64,
    free=np.int64,
    touched=np.int64,
    visits_left=np.int64,
    first_week_node=np.int64,
    first_member_node=np.int64,
    first_member_arc=np.int64,
    arcs_each=np.int64,
    arcs_before=np.int64,  # of those, how many come before FAIR
)


class RunningFlow(NamedTuple):
    problem: Problem
    coupling: Coupling
    totals: Record
    graph: Graph
    members: Records
    first_member: Ints  # by cell
    touched: Ints  # by the change under way
    holders: Ints  # by role, or NONE
    visits: Ints  # employees by engagements
    changed: Ints  # as in `Part`, for those who are booked by the hour


def new_members(
    problem: Problem, coupling: Coupling, days: int, visits: int, idle_cost: int
) -> RunningFlow:
    """With room for that many booked days, and for more than that many visits."""
    visits += MOST_VISITS * int(np.count_nonzero(coupling.limits["most"]))
    count, before = days + visits + MOST_DELTAS, -OLD * bool(len(problem.old_hours))
    arcs_each = before + OFFERS + 2 * most_needs(problem)
    first_week = FIRST_NEED + len(problem.needs) + len(coupling.windows)
    first_member = first_week + coupling.limits.size
    first_arc = FIRST_ARC + 4 * first_member
    totals = records(
        TOTALS,
        1,
        idle_cost=idle_cost,
        visits_left=visits,
        first_week_node=first_week,
        first_member_node=first_member,
        first_member_arc=first_arc,
        arcs_each=arcs_each,
        arcs_before=before,
    )
    return RunningFlow(
        problem,
        coupling,
        totals=totals[0],
        graph=new_graph(first_member + count, first_arc + count * arcs_each),
        members=records(MEMBER, count),
        first_member=np.zeros(len(problem.cells), np.int32),
        touched=np.zeros(count, np.int32),
        holders=coupling.roles["named"].copy(),
        visits=np.zeros((len(problem.employees), len(problem.engagements)), np.int16),
        changed=np.zeros(len(problem.employees), np.int64),
    )


@inline
def link_fixed_nodes(flow: RunningFlow) -> None:
    """Each has two arcs at most."""
    problem, coupling = flow.problem, flow.coupling
    graph, first_window = flow.graph, FIRST_NEED + len(problem.needs)
    for need in range(len(problem.needs)):
        node, demand = FIRST_NEED + need, coupling.demands[need]
        _add_arc(graph, FIRST_ARC + 4 * node, node, ROOT, 0, demand.weekly)
        _add_arc(
            graph, FIRST_ARC + 4 * node + 2, node, first_window + demand.window, 0, demand.flexible
        )
    for window in range(len(coupling.windows)):
        node = first_window + window
        _add_arc(graph, FIRST_ARC + 4 * node, node, ROOT, 0, coupling.windows[window])
    for employee in range(coupling.limits.shape[0]):
        for week in range(coupling.limits.shape[1]):
            node, limits = (week_node(flow, employee, week), coupling.limits[employee, week])
            _add_arc(graph, FIRST_ARC + 4 * node, ROOT, node, 0, limits.regular)
            extra = limits.most - limits.regular
            _add_arc(graph, FIRST_ARC + 4 * node + 2, ROOT, node, -problem.rates.overtime, extra)


@inline
def week_node(flow: RunningFlow, employee: int, week: int) -> int:
    coupling = flow.coupling
    return flow.totals.first_week_node + employee * coupling.limits.shape[1] + week


@inline
def find_member(flow: RunningFlow, employee: int, cell: int) -> int:
    index = signed(flow.first_member[cell])
    while index != NO_MEMBER and flow.members[index].employee != employee:
        index = signed(flow.members[index].next)
    return index


@subroutine
def set_days(flow: RunningFlow, employee: int, cell: int, week: int, days: int) -> int:
    """Returns what that costs in travel, team size and changes, if it is a visit."""
    problem, coupling = flow.problem, flow.coupling
    index, is_visit = find_member(flow, employee, cell), coupling.hourly[employee]
    if index == NO_MEMBER:
        if not days or (is_visit and not flow.totals.visits_left):
            return 0
        index = _add_member(flow, employee, cell, week)
    member, first = flow.members[index], _first_arc(flow, index)
    touch(flow, index)
    more, member.days = days - member.days, days
    regular, most = (
        signed(problem.employees[employee].regular),
        signed(problem.employees[employee].most),
    )
    if is_visit:
        regular = most = coupling.limits[employee, week].most
    _set_supply(flow, first, days * FAIR_SHARE, days * regular, days * most, member.old)
    if not is_visit or not more:
        return 0
    engagement = signed(problem.cells[cell].engagement)
    flow.visits[employee, engagement] += more
    changes_team = flow.visits[employee, engagement] == days
    cost = team_cost(problem, employee, engagement) if changes_team else 0
    was_told = flow.changed[employee] > 0
    flow.changed[employee] += more * visit_changes(coupling, employee, cell)
    told = signed(flow.changed[employee] > 0) - signed(was_told)
    return (
        more * (cost + visit_cost(problem, coupling, employee, cell))
        + told * problem.employees[employee].person_cost
    )


@inline
def _set_supply(
    flow: RunningFlow, first: int, fair: int, regular: int, most: int, old: int
) -> None:
    """The fair share is a part of the old hours, if there are any."""
    graph, old_regular, old_most = flow.graph, min(old, regular), min(old, most)
    fair = min(fair, old_regular if old else regular) * (graph.arcs[first + FAIR].head != ROOT)
    set_capacity(graph, first + OVERTIME, most - max(regular, old_most))
    set_capacity(graph, first + REGULAR, regular - max(fair, old_regular))
    set_capacity(graph, first + FAIR, fair)
    if old:
        set_capacity(graph, first + OLD_OVERTIME, old_most - old_regular)
        set_capacity(graph, first + OLD, old_regular - fair)


@inline
def set_holder(flow: RunningFlow, index: int, employee: int) -> None:
    problem, coupling = flow.problem, flow.coupling
    role, old = coupling.roles[index], signed(flow.holders[index])
    flow.holders[index] = employee
    for week in range(role.first_week, role.end_week):
        cell = problem.cell_at[week, role.engagement]
        at = signed(flow.first_member[cell]) if cell != NONE else NO_MEMBER
        while at != NO_MEMBER:
            if signed(flow.members[at].employee) in (old, employee):
                _open_offers(flow, at)
            at = signed(flow.members[at].next)


@inline
def touch(flow: RunningFlow, index: int) -> None:
    member = flow.members[index]
    if not member.is_touched:
        member.is_touched, member.old_days = True, member.days
        flow.touched[flow.totals.touched] = index
        flow.totals.touched += 1


@inline
def touch_rerouted(flow: RunningFlow) -> None:
    """All whose hours may have changed."""
    for place in range(flow.graph.totals.old_arcs):
        arc = flow.graph.old_arcs[place].arc - flow.totals.first_member_arc
        if arc >= 0:
            touch(flow, arc // flow.totals.arcs_each)


@inline
def worked(flow: RunningFlow, index: int) -> int:
    arcs, first = flow.graph.arcs, _first_arc(flow, index) + 1
    hours = arcs[first + FAIR].room + arcs[first + REGULAR].room + arcs[first + OVERTIME].room
    if flow.totals.arcs_before:
        hours += arcs[first + OLD].room + arcs[first + OLD_OVERTIME].room
    return hours


@inline
def idle_cost(flow: RunningFlow, index: int) -> int:
    member = flow.members[index]
    return flow.totals.idle_cost * max(0, member.days - member.fixed_days - worked(flow, index))


@subroutine
def finish_change(flow: RunningFlow, keeps: bool) -> None:
    problem, coupling = flow.problem, flow.coupling
    end_change(flow.graph, keeps)
    for place in range(flow.totals.touched):
        index = signed(flow.touched[place])
        member = flow.members[index]
        member.is_touched = False
        if keeps:
            member.idle = idle_cost(flow, index)
        else:
            if coupling.hourly[member.employee]:
                engagement = problem.cells[member.cell].engagement
                back, where = member.old_days - member.days, signed(member.cell)
                flow.visits[member.employee, engagement] += back
                if back:
                    changes = visit_changes(coupling, signed(member.employee), where)
                    flow.changed[member.employee] += back * changes
            member.days = member.old_days
        if member.days == 0:
            _remove_member(flow, index)
    flow.totals.touched = 0


@inline
def _first_arc(flow: RunningFlow, index: int) -> int:
    """Where FAIR counts from."""
    return flow.totals.first_member_arc + index * flow.totals.arcs_each + flow.totals.arcs_before


@inline
def _end_arc(flow: RunningFlow, index: int) -> int:
    return flow.totals.first_member_arc + (index + 1) * flow.totals.arcs_each


@inline
def _add_arc(graph: Graph, arc: int, tail: int, head: int, gain: int, capacity: int) -> None:
    """While all prices are 0, and so is the flow."""
    if capacity:
        link(graph, arc, tail, head, gain)
        graph.arcs[arc].room = capacity


@inline
def _add_member(flow: RunningFlow, employee: int, cell: int, week: int) -> int:
    """With no days, and at a price at which none of its offers gains."""
    problem, coupling = flow.problem, flow.coupling
    graph, totals, index = flow.graph, flow.totals, flow.totals.free
    if index == NO_MEMBER:
        index = totals.used = totals.used + 1
    member, first, node = (
        flow.members[index],
        _first_arc(flow, index),
        totals.first_member_node + index,
    )
    totals.free, member.next, flow.first_member[cell] = member.next, flow.first_member[cell], index
    is_visit, needs = coupling.hourly[employee], problem.cells[cell]
    member.employee, member.cell, member.week = employee, cell, week
    member.days, member.fixed_days, member.idle = 0, is_visit, 0
    totals.visits_left -= is_visit

    source, rates = week_node(flow, employee, week) if is_visit else ROOT, problem.rates
    member.old = old_hundredths(problem, employee, needs)
    if is_among(coupling.baseline_visits, coupling, employee, cell) or not (
        is_visit or problem.rates.keeps_idle
    ):
        gain = rates.taken_hour if member.old else -rates.added_hour
        link(graph, first + FAIR, source, node, gain + 1)
    link(graph, first + REGULAR, source, node, -rates.added_hour)
    if not is_visit:
        link(graph, first + OVERTIME, source, node, -rates.added_hour - rates.overtime)
    if member.old:
        link(graph, first + OLD, source, node, rates.taken_hour)
        if not is_visit:
            link(graph, first + OLD_OVERTIME, source, node, rates.taken_hour - rates.overtime)
    full, best = reward(problem, employee, signed(needs.engagement)), 0
    for need in range(signed(needs.first_need), signed(needs.end_need)):
        step = mismatch_step(problem, employee, problem.needs[need])
        if step != NONE and full > problem.mismatch[step]:
            profit = full - problem.mismatch[step]
            link(
                graph,
                first + OFFERS + 2 * (need - needs.first_need),
                node,
                FIRST_NEED + need,
                profit,
            )
            if (
                holds_roles(coupling, flow.holders, employee, need)
                and problem.needs[need].hundredths
            ):
                best = max(best, profit - graph.nodes[FIRST_NEED + need].price)
    graph.nodes[node].price = -best
    _open_offers(flow, index)
    return index


@inline
def _open_offers(flow: RunningFlow, index: int) -> None:
    """Or close them, for a role that the member does not hold."""
    problem, coupling = flow.problem, flow.coupling
    employee, first = signed(flow.members[index].employee), _first_arc(flow, index)
    most = 7 * signed(problem.employees[employee].most)
    for arc in range(first + OFFERS, _end_arc(flow, index), 2):
        need = flow.graph.arcs[arc].head - FIRST_NEED
        if need >= 0:
            is_open = holds_roles(coupling, flow.holders, employee, need)
            set_capacity(flow.graph, arc, min(problem.needs[need].hundredths, most) * is_open)


@inline
def _remove_member(flow: RunningFlow, index: int) -> None:
    """It has no flow."""
    coupling = flow.coupling
    graph, member, first = flow.graph, flow.members[index], _first_arc(flow, index)
    for arc in range(first - flow.totals.arcs_before, _end_arc(flow, index), 2):
        if graph.arcs[arc].head != ROOT:
            outside = arc if arc < first + OFFERS else arc ^ 1
            if graph.arcs[outside ^ 1].head != ROOT:
                unlink(graph, outside, graph.arcs[outside ^ 1].head)
            graph.arcs[arc].head, graph.arcs[arc].room = ROOT, 0
    graph.nodes[flow.totals.first_member_node + index].first_arc = NO_ARC
    at = signed(flow.first_member[member.cell])
    if at == index:
        flow.first_member[member.cell] = member.next
    else:
        while flow.members[at].next != index:
            at = signed(flow.members[at].next)
        flow.members[at].next = member.next
    member.next, flow.totals.free = flow.totals.free, index
    flow.totals.visits_left += coupling.hourly[member.employee]
