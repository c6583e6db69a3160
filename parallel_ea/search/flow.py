"""The small flow: the best hours of one team, by successive longest paths on fixed arrays."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import multiply_add
from parallel_ea.compiled.jit import inline, signed, subroutine, unsigned
from parallel_ea.compiled.lookups import has_pair, mismatch_step, reward
from parallel_ea.compiled.problem import Problem, most_needs
from parallel_ea.compiled.records import Record, Records, record_type, records
from parallel_ea.model.arrays import NONE

UNREACHED = -(2**61)

MEMBER = record_type(employee=np.uint32, days=np.int32)
# Members who would earn the same on every need share a node, which keeps large teams cheap.
GROUP = record_type(
    signature=np.int64,
    regular=np.int64,
    most=np.int64,
    worked=np.int64,
    gain=np.int64,
    via=np.int32,
    employee=np.uint32,
)
ARC = record_type(profit=np.int64, flow=np.int64, group=np.uint32, need=np.uint32)
DEMAND = record_type(left=np.int64, gain=np.int64, via=np.int32)
SIZE = record_type(members=np.uint32, groups=np.uint32, arcs=np.uint32, needs=np.uint32)


class Network(NamedTuple):
    size: Record
    members: Records
    groups: Records
    arcs: Records
    demands: Records  # by need of the cell; after a solve, `gain` is the need's dual price


def new_network(problem: Problem) -> Network:
    people, needs = len(problem.employees), most_needs(problem)
    return Network(
        size=records(SIZE, 1)[0],
        members=records(MEMBER, people),
        groups=records(GROUP, people),
        arcs=records(ARC, people * needs),
        demands=records(DEMAND, needs),
    )


@subroutine
def solve_flow(problem: Problem, network: Network, cell: Record) -> int:
    """What the network's members earn in the cell, with the best hours."""
    _build(problem, network, cell)
    value = 0
    while True:
        _longest_paths(network, problem.rates.overtime)
        best, gain = NONE, 0
        for need in range(network.size.needs):
            demand = network.demands[need]
            if (demand.left > 0) & (demand.gain > gain):
                best, gain = signed(need), demand.gain
        if best == NONE:
            return value
        value += gain * _augment(network, network.demands[best])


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
        end = arcs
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
            group.signature, group.employee = signature, member.employee
            group.regular = group.most = group.worked = 0
            groups, arcs = groups + 1, end
        group.regular += member.days * problem.employees[member.employee].regular
        group.most += member.days * problem.employees[member.employee].most
    size.groups, size.arcs = groups, arcs


@inline
def _longest_paths(network: Network, overtime: int) -> None:
    """Bellman-Ford: the most that one more hundredth can earn on its way to each node."""
    for index in range(network.size.groups):
        group = network.groups[index]
        in_overtime = -overtime if group.worked < group.most else UNREACHED
        group.gain, group.via = 0 if group.worked < group.regular else in_overtime, NONE
    for index in range(network.size.needs):
        network.demands[index].gain, network.demands[index].via = 0, NONE
    rerouted = True
    while rerouted:
        rerouted = False
        for index in range(network.size.arcs):
            arc = network.arcs[index]
            demand, gain = network.demands[arc.need], network.groups[arc.group].gain + arc.profit
            demand.via = np.int32(index) if gain > demand.gain else demand.via
            demand.gain = max(gain, demand.gain)
        for index in range(network.size.arcs):
            arc = network.arcs[index]
            group, gain = network.groups[arc.group], network.demands[arc.need].gain - arc.profit
            better = (arc.flow > 0) & (gain > group.gain)
            group.via = np.int32(index) if better else group.via
            group.gain = gain if better else group.gain
            rerouted |= better


@inline
def _augment(network: Network, target: Record) -> int:
    """Send as much as the longest path to `target` holds."""
    arcs, amount = network.arcs, target.left
    group = network.groups[arcs[target.via].group]
    while group.via != NONE:
        amount = min(amount, arcs[group.via].flow)
        group = network.groups[arcs[network.demands[arcs[group.via].need].via].group]
    amount = min(
        amount, (group.regular if group.worked < group.regular else group.most) - group.worked
    )
    group.worked += amount
    target.left -= amount
    arc = arcs[target.via]
    while True:
        arc.flow += amount
        back = network.groups[arc.group].via
        if back == NONE:
            return amount
        arcs[back].flow -= amount
        arc = arcs[network.demands[arcs[back].need].via]
