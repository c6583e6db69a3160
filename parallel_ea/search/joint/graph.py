"""A flow of the highest gain that stays the best as capacities change, and can take a change back.

Source and sink are one node, the root. Each node has a price, and an arc's *margin* is its gain
plus its tail's price less its head's. The flow is the best if no arc with room has a positive
margin. A change keeps that true, and leaves some nodes unbalanced; shortest paths then settle them.
Nearly every node has an arc to the root, so those paths stay near the change.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.jit import inline, signed, subroutine
from parallel_ea.compiled.records import Record, Records, record_type, records
from parallel_ea.model.arrays import Ints

ROOT = 0
NO_ARC, FIRST_ARC = 0, 2
FAR = 2**61

# Arcs come in pairs: `arc ^ 1` leads back, and its room is the flow on `arc`.
ARC = record_type(room=np.int64, gain=np.int64, head=np.int32, next=np.int32, is_logged=np.bool_)
NODE = record_type(
    price=np.int64,
    excess=np.int64,
    distance=np.int64,
    old_price=np.int64,
    reached_by=np.int64,  # the number of the last search for a path that got here
    first_arc=np.int32,  # the root lists none
    via=np.int32,
    is_logged=np.bool_,
    is_stacked=np.bool_,
)
OLD_ARC = record_type(room=np.int64, flow=np.int64, arc=np.int32)
QUEUED = record_type(distance=np.int64, node=np.int32)
# `gain` is that of the change so far: a ceiling until all nodes are balanced, and then exact.
TOTALS = record_type(
    gain=np.int64, searches=np.int64, old_arcs=np.int64, repriced=np.int64, unbalanced=np.int64
)


class Graph(NamedTuple):
    totals: Record
    arcs: Records
    nodes: Records
    old_arcs: Records
    repriced: Ints
    unbalanced: Ints  # a stack
    heap: Records
    done: Ints  # the nodes whose distance is final


def new_graph(nodes: int, arcs: int) -> Graph:
    def by_node() -> Ints:
        return np.zeros(nodes, np.int32)

    return Graph(
        totals=records(TOTALS, 1)[0],
        arcs=records(ARC, arcs),
        nodes=records(NODE, nodes),
        old_arcs=records(OLD_ARC, arcs // 2),
        repriced=by_node(),
        unbalanced=by_node(),
        heap=records(QUEUED, arcs),
        done=by_node(),
    )


@inline
def link(graph: Graph, arc: int, tail: int, head: int, gain: int) -> None:
    """Without capacity."""
    _attach(graph, arc, tail, head, gain)
    _attach(graph, arc ^ 1, head, tail, -gain)


@inline
def unlink(graph: Graph, arc: int, node: int) -> None:
    """Take one half of a pair out of its tail's list."""
    at, after = graph.nodes[node].first_arc, graph.arcs[arc].next
    if at == arc:
        graph.nodes[node].first_arc = after
        return
    while graph.arcs[at].next != arc:
        at = graph.arcs[at].next
    graph.arcs[at].next = after


@inline
def set_capacity(graph: Graph, arc: int, capacity: int) -> None:
    forward, back = graph.arcs[arc], graph.arcs[arc ^ 1]
    old = forward.room + back.room
    if capacity == old:
        return
    _log_arc(graph, arc)
    margin = forward.gain + graph.nodes[back.head].price - graph.nodes[forward.head].price
    graph.totals.gain += max(margin, 0) * (capacity - old)
    more = (capacity if margin > 0 else min(back.room, capacity)) - back.room
    back.room += more
    forward.room = capacity - back.room
    if more:
        _add_excess(graph, forward.head, more)
        _add_excess(graph, back.head, -more)


@subroutine
def settle(graph: Graph, floor: int) -> bool:
    """Balance all nodes, or stop with False as soon as the gain cannot exceed `floor`."""
    totals = graph.totals
    while totals.unbalanced:
        index = signed(graph.unbalanced[totals.unbalanced - 1])
        node = graph.nodes[index]
        if node.excess == 0:
            node.is_stacked = False
            totals.unbalanced -= 1
        elif totals.gain <= floor or not _route(graph, index, floor):
            return False
    return totals.gain > floor


@inline
def end_change(graph: Graph, keeps: bool) -> None:
    """Keep the change, which must be settled, or take it back."""
    totals = graph.totals
    for index in range(totals.old_arcs):
        old = graph.old_arcs[index]
        graph.arcs[old.arc].is_logged = False
        if not keeps:
            graph.arcs[old.arc].room, graph.arcs[old.arc ^ 1].room = old.room, old.flow
    for index in range(totals.repriced):
        node = graph.nodes[graph.repriced[index]]
        node.is_logged, node.price = False, node.price if keeps else node.old_price
    for index in range(totals.unbalanced):
        node = graph.nodes[graph.unbalanced[index]]
        node.is_stacked, node.excess = False, 0
    totals.gain = totals.old_arcs = totals.repriced = totals.unbalanced = 0


@inline
def _route(graph: Graph, start: int, floor: int) -> bool:
    """Dijkstra, to the root or a node unbalanced the other way. A deficit searches backwards."""
    arcs, nodes, totals = graph.arcs, graph.nodes, graph.totals
    sign = 1 if nodes[start].excess > 0 else -1
    flip, totals.searches = signed(sign < 0), totals.searches + 1
    # Each hundredth of the excess loses at least the distance.
    too_far = (totals.gain - floor - 1) // (sign * nodes[start].excess) + 1
    best, last_arc, done, queued = too_far, signed(NO_ARC), 0, 0
    nodes[start].distance, nodes[start].reached_by, at = 0, totals.searches, start
    while at != ROOT:
        node, graph.done[done] = nodes[at], at
        done, arc = done + 1, signed(node.first_arc)
        while arc != NO_ARC:
            if arcs[arc ^ flip].room > 0:
                head = signed(arcs[arc].head)
                other = nodes[head]
                distance = node.distance - sign * (arcs[arc].gain + node.price - other.price)
                if distance < best:
                    if head == ROOT or sign * other.excess < 0:
                        best, last_arc = distance, arc
                    elif other.reached_by != totals.searches or distance < other.distance:
                        other.distance, other.reached_by, other.via = distance, totals.searches, arc
                        _push(graph.heap, queued, distance, head)
                        queued += 1
            arc = signed(arcs[arc].next)
        at = ROOT
        while at == ROOT and queued and graph.heap[0].distance < best:
            if graph.heap[0].distance == nodes[graph.heap[0].node].distance:
                at = signed(graph.heap[0].node)
            queued -= 1
            _pop(graph.heap, queued)
    if last_arc == NO_ARC:
        return False
    for index in range(done):
        _reprice(graph, graph.done[index], sign * (best - nodes[graph.done[index]].distance))
    _augment(graph, start, last_arc, sign)
    return True


@inline
def _augment(graph: Graph, start: int, last_arc: int, sign: int) -> None:
    arcs, nodes, flip = graph.arcs, graph.nodes, signed(sign < 0)
    end, amount = arcs[last_arc].head, sign * nodes[start].excess
    if end != ROOT:
        amount = min(amount, -sign * nodes[end].excess)
    for is_sending in range(2):
        arc = last_arc
        while True:
            if is_sending:
                _log_arc(graph, arc & ~1)
                arcs[arc ^ flip].room -= amount
                arcs[arc ^ flip ^ 1].room += amount
            else:
                amount = min(amount, arcs[arc ^ flip].room)
            if arcs[arc ^ 1].head == start:
                break
            arc = signed(nodes[arcs[arc ^ 1].head].via)
    nodes[start].excess -= sign * amount
    if end != ROOT:
        nodes[end].excess += sign * amount


@inline
def _attach(graph: Graph, index: int, tail: int, head: int, gain: int) -> None:
    arc = graph.arcs[index]
    arc.head, arc.gain, arc.room = head, gain, 0
    if tail != ROOT:
        arc.next, graph.nodes[tail].first_arc = graph.nodes[tail].first_arc, index


@inline
def _log_arc(graph: Graph, arc: int) -> None:
    if not graph.arcs[arc].is_logged:
        graph.arcs[arc].is_logged, old = True, graph.old_arcs[graph.totals.old_arcs]
        old.arc, old.room, old.flow = arc, graph.arcs[arc].room, graph.arcs[arc ^ 1].room
        graph.totals.old_arcs += 1


@inline
def _reprice(graph: Graph, index: int, rise: int) -> None:
    node = graph.nodes[index]
    if rise and not node.is_logged:
        node.is_logged, node.old_price = True, node.price
        graph.repriced[graph.totals.repriced] = index
        graph.totals.repriced += 1
    node.price += rise
    graph.totals.gain -= rise * node.excess


@inline
def _add_excess(graph: Graph, index: int, amount: int) -> None:
    if index != ROOT:
        node = graph.nodes[index]
        node.excess += amount
        if not node.is_stacked:
            node.is_stacked, graph.unbalanced[graph.totals.unbalanced] = True, index
            graph.totals.unbalanced += 1


@inline
def _push(heap: Records, at: int, distance: int, node: int) -> None:
    while at and heap[(at - 1) >> 1].distance > distance:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap[at].distance, heap[at].node = distance, node


@inline
def _pop(heap: Records, size: int) -> None:
    """`size` is the new one."""
    at, child = 0, 1
    while child < size:
        child += child + 1 < size and heap[child + 1].distance < heap[child].distance
        if heap[child].distance >= heap[size].distance:
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = heap[size]
