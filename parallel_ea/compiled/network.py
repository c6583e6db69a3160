"""Hours flow from people to the needs of one cell, by successive longest paths on fixed arrays."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.jit import inline, signed
from parallel_ea.compiled.records import Record, Records, record_type, records
from parallel_ea.model.arrays import NONE

UNREACHED = -(2**61)

MEMBER = record_type(employee=np.uint32, days=np.int32, group=np.uint32)
# Members who would earn the same on every need share a node, which keeps large crews cheap.
GROUP = record_type(
    signature=np.int64,
    regular=np.int64,
    most=np.int64,
    old=np.int64,  # the hundredths that it had. A member with any is a group of their own
    days=np.int64,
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


def new_network(people: int, needs: int) -> Network:
    return Network(
        size=records(SIZE, 1)[0],
        members=records(MEMBER, people),
        groups=records(GROUP, people),
        arcs=records(ARC, people * needs),
        demands=records(DEMAND, needs),
    )


@inline
def longest_path(network: Network) -> tuple[int, int]:
    """The open need where one more hundredth gains most, or NONE, and that gain.

    The caller has set each group's `gain` to that of its own next hundredth, and `via` to NONE.
    """
    _relax_arcs(network)
    best, gain = NONE, 0
    for need in range(network.size.needs):
        demand = network.demands[need]
        if (demand.left > 0) & (demand.gain > gain):
            best, gain = signed(need), demand.gain
    return best, gain


@inline
def _relax_arcs(network: Network) -> None:
    """Bellman-Ford: the most that one more hundredth can earn on its way to each node."""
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
def augment(network: Network, target: Record, amount: int) -> int:
    """Send as much of `amount` as the longest path to `target` holds."""
    arcs = network.arcs
    group = network.groups[arcs[target.via].group]
    while group.via != NONE:
        amount = min(amount, arcs[group.via].flow)
        group = network.groups[arcs[network.demands[arcs[group.via].need].via].group]
    amount = min(
        amount, (group.regular if group.worked < group.regular else group.most) - group.worked
    )
    if group.worked < group.old:
        amount = min(amount, group.old - group.worked)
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
