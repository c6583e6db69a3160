"""The paper's flow network on OR-Tools: the best hours for the crews of some cells."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from parallel_ea.errors import SolveError
from parallel_ea.model.arrays import Ints, expand, sum_by
from parallel_ea.model.costs import Costs
from parallel_ea.model.formulas import Per, Rows

Arcs = tuple[Ints, Ints, Ints, Ints]
"""Tails, heads, capacities and costs."""
FAIR_SHARE = 100
"""The hundredths a day that each member should have, before another has more for the same gain."""


class Members(NamedTuple):
    """Who is booked in which cell for how many days. A cell's members stand together."""

    cell: Ints
    employee: Ints
    days: Ints

    def rows(self, chosen: Ints) -> "Members":
        return Members(*(column[chosen] for column in self))


class Flows(NamedTuple):
    """The hundredths that members give to needs, by member, and each member's earnings in units."""

    member: Ints
    need: Ints
    hundredths: Ints
    earned: Ints


def solve_flows(
    costs: Costs,
    members: Members,
    *,
    crews: Ints | None = None,
    must_work: Ints | None = None,
    nudges: Ints | None = None,
) -> Flows:
    """One network for each crew, side by side in one call.

    A crew is the members of a cell, unless `crews` numbers them: then a cell may have several,
    and each has all of its needs to itself.
    With `must_work`, the days of each member that must have hours, ties are broken in their favour.
    `nudges` has three rows: a member, a need that they serve, and a few units for or against it.
    """
    instance, needs = costs.instance, costs.instance.all_needs
    opens_crew = np.diff(members.cell if crews is None else crews, prepend=-1) != 0
    cells, crew = members.cell[opens_crew], np.cumsum(opens_crew) - 1
    first_need = needs.first_need[cells]
    need_count = needs.first_need[cells + 1] - first_need
    need_crew, need = expand(first_need, need_count)
    member, offered = expand((np.cumsum(need_count) - need_count)[crew], need_count[crew])

    extra = costs.gains(Per.EXTRA_HOUR, Rows(employee=members.employee))
    profit = costs.profits(members.employee[member], needs.engagement[need[offered]], need[offered])
    useful = profit > 0
    member, offered, profit = member[useful], offered[useful], profit[useful]

    nudged = profit.copy()
    if nudges is not None:
        keys = (member << 32) + need[offered]
        np.add.at(nudged, np.searchsorted(keys, (nudges[0] << 32) + nudges[1]), nudges[2])

    regular = members.days * instance.regular_hundredths[members.employee]
    overtime = members.days * instance.max_hundredths[members.employee] - regular
    asked = needs.hundredths[need]
    # A crew's source is the node of its own number; then come sinks, members and needs.
    sink = len(cells) + need_crew
    member_node = 2 * len(cells) + np.arange(len(crew))
    need_node = 2 * len(cells) + len(crew) + np.arange(len(need))
    free = np.zeros(len(need), np.int64)
    arcs = [
        (member_node[member], need_node[offered], asked[offered], -nudged),
        (crew, member_node, regular, 0 * regular),
        (crew, member_node, overtime, -extra),
        (need_node, sink, asked, free),
        (need_crew, need_node, asked, free),  # the hours that nobody serves
    ]
    if must_work is not None:
        arcs = _with_first_hours(arcs, must_work, FAIR_SHARE * members.days)
    supply = sum_by(need_crew, asked, len(cells))
    given = min_cost_flow(arcs, np.concatenate([supply, -supply]), len(member))

    worked = sum_by(member, given, len(crew))
    earned = sum_by(member, given * profit, len(crew))
    earned += np.maximum(worked - regular, 0) * extra
    return Flows(member[given > 0], need[offered[given > 0]], given[given > 0], earned)


def _with_first_hours(arcs: list[Arcs], *firsts: Ints) -> list[Arcs]:
    """Each member's first hundredths, up to each of `firsts`, cost a little less than the next."""
    unit = max(1, np.gcd.reduce(np.concatenate([costs for *_, costs in arcs])))
    work, regular, overtime, *others = (
        (tails, heads, capacities, costs // unit * (len(firsts) + 1))
        for tails, heads, capacities, costs in arcs
    )
    steps = [work, *others]
    for (tails, heads, capacities, costs), before in (regular, 0), (overtime, regular[2]):
        ends = [np.clip(first - before, 0, capacities) for first in firsts]
        for step, (start, end) in enumerate(pairwise([0 * capacities, *ends, capacities])):
            steps.append((tails, heads, end - start, costs + step - len(firsts)))
    return steps


def arcs_of(*columns: Ints | list[int] | int) -> Arcs:
    tails, heads, capacities, costs = np.broadcast_arrays(
        *(np.int64(1) * np.asarray(c) for c in columns)
    )
    return tails, heads, capacities, costs


def min_cost_flow(arcs: list[Arcs], supplies: Ints, reported: int) -> Ints:
    """The flow on the first arcs."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow  # most workers never need it

    if not reported:
        return np.zeros(0, np.int64)
    network = SimpleMinCostFlow()
    tails, heads, capacities, costs = map(np.concatenate, zip(*arcs, strict=True))
    # The solver's time grows with the number of digits in the costs.
    network.add_arcs_with_capacity_and_unit_cost(
        tails, heads, capacities, costs // max(1, np.gcd.reduce(costs))
    )
    network.set_nodes_supplies(np.arange(len(supplies)), supplies)
    if (status := network.solve()) != network.OPTIMAL:
        raise SolveError(f"OR-Tools could not work out the hours of a plan: {status.name}")
    return np.asarray(network.flows(np.arange(reported)), np.int64)
