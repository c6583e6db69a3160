"""The small flow: the best hours of one crew."""

from parallel_ea.compiled.bits import multiply_add
from parallel_ea.compiled.jit import inline, signed, subroutine, unsigned
from parallel_ea.compiled.lookups import has_pair, mismatch_step, old_hundredths, reward
from parallel_ea.compiled.network import UNREACHED, Network, augment, longest_path
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record
from parallel_ea.model.arrays import NONE

MANY_NEEDS = 12
"""In one cell. With fewer, looking for further paths costs as much as it spares."""


@subroutine
def solve_flow(problem: Problem, network: Network, cell: Record) -> int:
    """What the network's members earn in the cell, with the best hours."""
    _build(problem, network, cell)
    value = 0
    while True:
        _price_next_hundredths(network, problem.rates)
        best, gain = longest_path(network)
        if best == NONE:
            return value
        value += gain * augment(network, network.demands[best], network.demands[best].left)
        if network.size.needs > MANY_NEEDS:
            value += gain * _serve_equals(network, problem.rates, gain)


@inline
def _serve_equals(network: Network, rates: Record, gain: int) -> int:
    """Direct paths with the same gain are still the longest, so they need no new search."""
    served = 0
    for demand in network.demands[: network.size.needs]:
        if demand.left > 0 and demand.gain == gain:
            group = network.groups[network.arcs[demand.via].group]
            if group.via == NONE and group.gain == _next_hundredth(group, rates):
                served += augment(network, demand, demand.left)
    return served


@inline
def share_hours(problem: Problem, network: Network, cell: Record) -> None:
    """Solve the same network again, with ties going to groups that have more days than hundredths.

    The demands' gains are no prices afterwards.
    """
    for need in range(network.size.needs):
        network.demands[need].left = problem.needs[cell.first_need + need].hundredths
    for arc in network.arcs[: network.size.arcs]:
        arc.profit, arc.flow = 2 * arc.profit, 0
    for group in network.groups[: network.size.groups]:
        group.worked = 0
    while True:
        _price_next_hundredths(network, problem.rates)
        for group in network.groups[: network.size.groups]:
            group.gain += group.gain + (group.worked < group.days)
        best, gain = longest_path(network)
        if best == NONE:
            return
        # Only a path that starts with such a hundredth has an odd gain.
        augment(network, network.demands[best], 1 if gain & 1 else network.demands[best].left)


@inline
def _price_next_hundredths(network: Network, rates: Record) -> None:
    for index in range(network.size.groups):
        group = network.groups[index]
        group.gain, group.via = _next_hundredth(group, rates), NONE


@inline
def _next_hundredth(group: Record, rates: Record) -> int:
    in_overtime = -rates.overtime if group.worked < group.most else UNREACHED
    change = rates.taken_hour if group.worked < group.old else -rates.added_hour
    return change + (0 if group.worked < group.regular else in_overtime)


@inline
def _build(problem: Problem, network: Network, cell: Record) -> None:
    size = network.size
    size.needs = cell.end_need - cell.first_need
    for need in range(size.needs):
        network.demands[need].left = problem.needs[cell.first_need + need].hundredths
    groups = arcs = 0
    for index in range(size.members):
        member = network.members[index]
        full = reward(problem, member.employee, cell.engagement)
        signature = signed(has_pair(problem.familiar, member.employee, cell.engagement))
        signature += 2 * signed(problem.employees[member.employee].kind)
        old, end = old_hundredths(problem, member.employee, cell), arcs
        signature = problem.employees[member.employee].key if old else signature
        for need in range(size.needs):
            step = mismatch_step(problem, member.employee, problem.needs[cell.first_need + need])
            profit = full - problem.mismatch[max(step, 0)]
            arc = network.arcs[unsigned(end)]
            arc.profit, arc.flow, arc.group, arc.need = profit, 0, groups, need
            end += (step != NONE) & (profit > 0)
            signature = multiply_add(signature, 6364136223846793005, step)
        at = 0
        while at < groups and network.groups[at].signature != signature:
            at += 1
        group = network.groups[at]
        if at == groups:
            group.signature, group.employee, group.old = signature, member.employee, old
            group.regular = group.most = group.days = group.worked = 0
            groups, arcs = groups + 1, end
        member.group = at
        group.days += member.days
        group.regular += member.days * problem.employees[member.employee].regular
        group.most += member.days * problem.employees[member.employee].most
    size.groups, size.arcs = groups, arcs
