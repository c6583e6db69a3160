"""A team whose days need not be whole: each link's cost of hours is made convex, and hours flow.

This only guides the search for a team. No ceiling depends on its being right.
"""

import numpy as np

from parallel_ea.compiled.bits import lowest_bit
from parallel_ea.compiled.jit import inline, signed, subroutine, unsigned
from parallel_ea.compiled.network import UNREACHED, augment, longest_path
from parallel_ea.exact.bound.links.team import Team, cost_of_hours
from parallel_ea.exact.bound.patterns import INFINITY
from parallel_ea.model.arrays import NONE, Ints


@subroutine
def relax_team(overtime: int, team: Team, options: Ints) -> None:
    """Leaves the hours in the team's network, and the needs' dual prices in its demands."""
    network, size, arcs = team.network, team.network.size, 0
    for need in range(size.needs):
        network.demands[need].left = team.hundredths[need]
    for place in range(size.groups):
        _start_hull(overtime, team, place, signed(options[place]))
        for need in range(size.needs if team.members[place].slope < INFINITY else 0):
            arc = network.arcs[unsigned(arcs)]
            arc.profit, arc.flow, arc.group, arc.need = team.margins[place, need], 0, place, need
            arcs += arc.profit > team.members[place].slope
    size.arcs = arcs
    while True:
        for place in range(size.groups):
            group, member = network.groups[place], team.members[place]
            if group.worked == group.regular and member.slope < INFINITY:
                _follow_hull(overtime, team, place, signed(options[place]))
            group.gain, group.via = -member.slope if member.slope < INFINITY else UNREACHED, NONE
        need, _ = longest_path(network)
        if need == NONE:
            return
        augment(network, network.demands[need], network.demands[need].left)


@inline
def _start_hull(overtime: int, team: Team, place: int, options: int) -> None:
    member, group, left = team.members[place], team.network.groups[place], options
    group.worked = group.regular = member.slope = 0
    member.to_cost = INFINITY
    while left:
        days, left = lowest_bit(left), left & (left - 1)
        if team.cell_multipliers[place, unsigned(days)] < member.to_cost:
            member.to_cost, member.to_days = team.cell_multipliers[place, unsigned(days)], days
    _follow_hull(overtime, team, place, options)


@inline
def _follow_hull(overtime: int, team: Team, place: int, options: int) -> None:
    """To the next corner: the end of some option's regular or longest days, by the least slope."""
    member, group = team.members[place], team.network.groups[place]
    member.from_hours, member.from_days = group.worked, member.to_days
    from_cost, least, left = member.to_cost, np.inf, options & ~1
    while left:
        days, left = lowest_bit(left), left & (left - 1)
        for length in member.regular, member.most:
            hours = min(days * length, member.reach)
            if hours > group.worked:
                cost = cost_of_hours(overtime, team, place, days, hours)
                slope = (cost - from_cost) / (hours - group.worked)
                if slope <= least:
                    least, group.regular, member.to_cost, member.to_days = slope, hours, cost, days
    member.slope = max(member.slope, signed(least)) if least < INFINITY else INFINITY
