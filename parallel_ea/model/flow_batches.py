"""The flows of many small crews at once, by successive longest paths in NumPy.

Crews of about one shape are stacked on the last axis of arrays of members by needs, and all take
each step together. On a large plan that is several times as fast as OR-Tools, and needs no Numba.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from parallel_ea.model.arrays import Bools, Ints, expand
from parallel_ea.model.costs import Costs
from parallel_ea.model.flow import Members, solve_flows
from parallel_ea.model.formulas import OF_WORK, Per, Rows

SIZES = np.array([1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 31])
"""Crews whose members, and whose needs, round up to the same sizes share a batch."""
FEWEST_CREWS = 100
"""A smaller batch costs more in calls than OR-Tools would."""
MEMBERS_PER_CALL = 300
"""Of OR-Tools. Fewer pay Python's overhead too often; more slow it down."""
MOST_ARCS = 120_000
"""Of a batch, so that it stays in the processor's cache."""

# A path is one number: its gain, less a little for each arc, and in the lowest bits the node that
# it came from. A maximum then picks the best path, the shortest of equals, and never a cycle.
VIA, ARC, GAIN = 31, 32, 32 * 128
FROM_SOURCE = VIA
UNREACHED = {np.dtype(np.int32): -(2**29), np.dtype(np.int64): -(2**61)}


class _Networks(NamedTuple):
    """The last axis of each array is the crew."""

    crew: Ints
    forward: Ints  # members by needs: the arc, as a path
    backward: Ints  # likewise; unreached while the arc has no flow to take back
    start: Ints  # by member: the path from the source
    extra: Ints  # by member: what `start` becomes in overtime
    spare: Ints  # by member: hundredths left, with overtime
    overtime: Ints  # by member: how many of those are overtime at first
    left: Ints  # by need


def best_work(costs: Costs, members: Members, *, crews: Ints | None = None) -> Ints:
    """Three rows, in no order: member, need and hundredths. The arguments are `solve_flows`'s."""
    crews = members.cell if crews is None else crews
    found = [np.zeros((3, 0), np.int64)]
    is_left = np.ones(len(crews), bool)
    for first, size in _batches(costs, members, crews):
        found.append(np.array(_solve_batch(costs, members, first, size)))
        is_left[expand(first, size)[1]] = False
    for some in in_calls(crews, np.flatnonzero(is_left)):
        work = solve_flows(costs, members.rows(some), crews=crews[some])
        found.append(np.array([some[work.member], work.need, work.hundredths]))
    return np.concatenate(found, axis=1)


def in_calls(crews: Ints, chosen: Ints) -> Iterator[Ints]:
    """The chosen members, as many whole crews at a time as suit OR-Tools."""
    cuts = np.unique(np.searchsorted(crews[chosen], crews[chosen[::MEMBERS_PER_CALL]]))
    return (chosen[start:stop] for start, stop in pairwise([*cuts, len(chosen)]))


def _batches(costs: Costs, members: Members, crews: Ints) -> Iterator[tuple[Ints, Ints]]:
    """The first member and the size of each crew of a batch. Rare and large crews are in none."""
    first = np.flatnonzero(np.diff(crews, prepend=-1))
    size = np.diff(first, append=len(members.cell))
    first_need, cell = costs.instance.all_needs.first_need, members.cell[first]
    asked = first_need[cell + 1] - first_need[cell]
    small = np.flatnonzero(np.maximum(size, asked) <= SIZES[-1])
    shape = np.searchsorted(SIZES, size[small]) * len(SIZES) + np.searchsorted(SIZES, asked[small])
    for each in np.flatnonzero(np.bincount(shape) >= FEWEST_CREWS):
        alike = small[shape == each]
        arcs = len(alike) * size[alike].max() * asked[alike].max()
        for some in np.array_split(alike, -(-arcs // MOST_ARCS)):
            yield first[some], size[some]


def _solve_batch(
    costs: Costs, members: Members, first: Ints, size: Ints
) -> tuple[Ints, Ints, Ints]:
    instance, needs = costs.instance, costs.instance.all_needs
    cell = members.cell[first]
    member, is_member = _padded(first, size)
    need, is_need = _padded(
        needs.first_need[cell], needs.first_need[cell + 1] - needs.first_need[cell]
    )
    employee, days = members.employee[member], members.days[member] * is_member
    profit = costs.profits(employee[:, None], needs.cell_engagement[cell], need)
    profit *= is_member[:, None] & is_need
    useful = profit > 0
    extra = costs.gains(Per.EXTRA_HOUR, Rows(employee=employee))
    most = days * instance.max_hundredths[employee]
    overtime = most - days * instance.regular_hundredths[employee]

    tables = [costs.tables[name].ravel() for name in OF_WORK]
    unit = max(1, np.gcd.reduce(np.concatenate(tables)))
    profit, extra = profit // unit * GAIN, extra // unit * GAIN + FROM_SOURCE
    kind = np.dtype(np.int32 if max(profit.max(), -extra.min()) < 2**28 else np.int64)
    tails = np.arange(len(member))[:, None, None]
    start = np.where(most > overtime, FROM_SOURCE, np.where(most > 0, extra, UNREACHED[kind]))
    networks = _Networks(
        crew=np.arange(len(cell)),
        forward=np.where(useful, profit + (tails - ARC), UNREACHED[kind]).astype(kind),
        backward=np.full(useful.shape, UNREACHED[kind], kind),
        start=start.astype(kind),
        extra=extra,
        spare=most,
        overtime=overtime,
        left=needs.hundredths[need].astype(np.int64),
    )
    flow = _best_flow(networks)
    used = np.flatnonzero(flow > 0)
    return (
        member[:, None].repeat(len(need), 1).take(used),
        need.take(used % need.size),
        flow.take(used),
    )


def _padded(first: Ints, count: Ints) -> tuple[Ints, Bools]:
    """Ranges as columns of one length, and which of their places are real."""
    place = np.arange(count.max())[:, None]
    return first + np.minimum(place, count - 1), place < count


def _best_flow(networks: _Networks) -> Ints:
    flow = np.zeros(networks.forward.shape, np.int64)
    targets = np.arange(len(networks.left), dtype=networks.forward.dtype)[:, None]
    while True:
        to_member, to_need = _longest_paths(networks)
        best = ((to_need & ~VIA | targets) * (networks.left > 0)).max(axis=0)
        gaining = np.flatnonzero(best > VIA)
        if not len(gaining):
            return flow
        _augment(networks, flow, to_member, to_need, gaining, best[gaining] & VIA)
        if len(gaining) < 0.7 * len(best):
            networks = _Networks(*(array.take(gaining, axis=-1) for array in networks))


def _longest_paths(networks: _Networks) -> tuple[Ints, Ints]:
    """Bellman-Ford: the best way for one more hundredth to each member, and to each need.

    A path that reaches a need without a gain cannot gain later, so it counts as 0.
    """
    to_member, paths = networks.start, np.empty_like(networks.forward)
    while True:
        np.add((to_member & ~VIA)[:, None], networks.forward, out=paths)
        to_need = paths.max(axis=0, initial=0)
        rerouted = np.add(to_need & ~VIA, networks.backward, out=paths).max(axis=1)
        if not (rerouted > np.maximum(to_member, UNREACHED[paths.dtype] // 2)).any():
            return to_member, to_need
        to_member = np.maximum(to_member, rerouted)


def _augment(
    networks: _Networks, flow: Ints, to_member: Ints, to_need: Ints, at: Ints, target: Ints
) -> None:
    """In each network of `at`, send as much as the longest path to its `target` holds."""
    (_, needs, width), unreached = networks.forward.shape, UNREACHED[to_need.dtype]
    flows, crews = flow.ravel(), flow.shape[-1]  # flat indices are far quicker
    need = target.astype(np.int64)
    sink = need * width + at
    amount, source = networks.left.take(sink), np.empty_like(at)
    steps = []
    walking, here = np.arange(len(at)), at
    while len(walking):
        member = (to_need.take(need * width + here) & VIA).astype(np.int64)
        node = source[walking] = member * width + here
        steps.append((1, walking, here, member * needs + need, need))
        via = to_member.take(node) & VIA
        goes_on = np.flatnonzero(via != FROM_SOURCE)
        walking, here, need = walking[goes_on], here[goes_on], via[goes_on].astype(np.int64)
        arc = member[goes_on] * needs + need
        steps.append((-1, walking, here, arc, need))
        amount[walking] = np.minimum(amount[walking], flows[arc * crews + networks.crew[here]])

    spare, overtime = networks.spare.take(source), networks.overtime.take(source)
    amount = np.minimum(amount, spare - overtime * (spare > overtime))
    spare -= amount
    networks.spare.ravel()[source] = spare
    networks.left.ravel()[sink] -= amount
    start = np.where(spare > overtime, FROM_SOURCE, networks.extra.take(source))
    networks.start.ravel()[source] = np.where(spare > 0, start, unreached)
    for sign, walking, here, arc, need in steps[:-1]:
        stored, stacked = arc * crews + networks.crew[here], arc * width + here
        now = flows[stored] = flows[stored] + sign * amount[walking]
        back = need - 2 * ARC - (networks.forward.take(stacked) & ~VIA)
        networks.backward.ravel()[stacked] = np.where(now > 0, back, unreached)
