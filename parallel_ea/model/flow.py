"""The paper's flow network on OR-Tools: the best hours for the teams of some cells."""

from typing import NamedTuple

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from parallel_ea.errors import SolveError
from parallel_ea.model.arrays import NONE, Ints, expand, sum_by
from parallel_ea.model.costs import Costs
from parallel_ea.model.formulas import Per, Rows


class Members(NamedTuple):
    """Who is booked in which cell for how many days. A cell's members stand together."""

    cell: Ints
    employee: Ints
    days: Ints


class Flows(NamedTuple):
    """The hundredths that members give to needs, by member, and each member's earnings in units."""

    member: Ints
    need: Ints
    hundredths: Ints
    earned: Ints


def solve_flows(
    costs: Costs, members: Members, *, teams: Ints | None = None, skills: Ints | None = None
) -> Flows:
    """One network for each team, side by side in one call.

    A team is the members of a cell, unless `teams` numbers them: then a cell may have several,
    and each has all of its needs to itself. `skills` holds each member to one skill, or is NONE.
    """
    instance, needs = costs.instance, costs.instance.needs
    opens_team = np.diff(members.cell if teams is None else teams, prepend=-1) != 0
    cells, team = members.cell[opens_team], np.cumsum(opens_team) - 1
    first_need = needs.first_need[cells]
    need_count = needs.first_need[cells + 1] - first_need
    need_team, need = expand(first_need, need_count)
    member, offered = expand((np.cumsum(need_count) - need_count)[team], need_count[team])

    booked = Rows(employee=members.employee, engagement=needs.cell_engagement[members.cell])
    bonus, extra = costs.gains(Per.HOUR, booked), costs.gains(Per.EXTRA_HOUR, booked)
    wanted = need[offered]
    offers = Rows(
        employee=members.employee[member],
        engagement=booked.engagement[member],
        skill=needs.skill[wanted],
        level=needs.level[wanted],
    )
    profit = costs.gains(Per.SERVED_HOUR, offers)
    has = instance.levels[offers.employee, offers.skill]
    useful = instance.mismatch.allows(has, offers.level) & (profit + bonus[member] > 0)
    if skills is not None:
        useful &= (skills[member] == NONE) | (skills[member] == offers.skill)
    member, offered, profit = member[useful], offered[useful], profit[useful]

    regular = members.days * instance.regular_hundredths[members.employee]
    overtime = members.days * instance.max_hundredths[members.employee] - regular
    asked = needs.hundredths[need]
    # A team's source is the node of its own number; then come sinks, members and needs.
    sink = len(cells) + need_team
    member_node = 2 * len(cells) + np.arange(len(team))
    need_node = 2 * len(cells) + len(team) + np.arange(len(need))
    free = np.zeros(len(need), np.int64)
    arcs = (
        (member_node[member], need_node[offered], asked[offered], -profit),
        (team, member_node, regular, -bonus),
        (team, member_node, overtime, -extra - bonus),
        (need_node, sink, asked, free),
        (need_team, need_node, asked, free),  # the hours that nobody serves
    )
    supply = sum_by(need_team, asked, len(cells))
    given = _solve(arcs, np.concatenate([supply, -supply]), len(member))

    worked = sum_by(member, given, len(team))
    earned = sum_by(member, given * profit, len(team)) + worked * bonus
    earned += np.maximum(worked - regular, 0) * extra
    return Flows(member[given > 0], need[offered[given > 0]], given[given > 0], earned)


def _solve(arcs: tuple[tuple[Ints, ...], ...], supplies: Ints, reported: int) -> Ints:
    """The flow on the first arcs, each kind of which is tails, heads, capacities and costs."""
    if not reported:
        return np.zeros(0, np.int64)
    network = SimpleMinCostFlow()
    tails, heads, capacities, costs = map(np.concatenate, zip(*arcs, strict=True))
    # The solver's time grows with the number of digits in the costs.
    network.add_arcs_with_capacity_and_unit_cost(
        tails, heads, capacities, costs // np.gcd.reduce(costs)
    )
    network.set_nodes_supplies(np.arange(len(supplies)), supplies)
    if (status := network.solve()) != network.OPTIMAL:
        raise SolveError(f"OR-Tools could not work out the hours of a plan: {status.name}")
    return np.asarray(network.flows(np.arange(reported)), np.int64)
