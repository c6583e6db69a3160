"""A crew whose days need not be whole: each link's cost of hours is made convex, and hours flow.

This only guides the search for a crew. No ceiling depends on its being right.
"""

import numpy as np

from parallel_ea.compiled.bits import lowest_bit
from parallel_ea.compiled.jit import inline, signed, subroutine, unsigned
from parallel_ea.compiled.network import UNREACHED, augment, longest_path
from parallel_ea.exact.bound.links.crew import Crew, cost_of_hours
from parallel_ea.exact.bound.patterns import INFINITY
from parallel_ea.model.arrays import NONE, Ints


@subroutine
def relax_crew(overtime: int, crew: Crew, options: Ints) -> None:
    """Leaves the hours in the crew's network, and the needs' dual prices in its demands."""
    network, size, arcs = crew.network, crew.network.size, 0
    for need in range(size.needs):
        network.demands[need].left = crew.hundredths[need]
    for place in range(size.groups):
        _start_hull(overtime, crew, place, signed(options[place]))
        for need in range(size.needs if crew.members[place].slope < INFINITY else 0):
            arc = network.arcs[unsigned(arcs)]
            arc.profit, arc.flow, arc.group, arc.need = crew.margins[place, need], 0, place, need
            arcs += arc.profit > crew.members[place].slope
    size.arcs = arcs
    while True:
        for place in range(size.groups):
            group, member = network.groups[place], crew.members[place]
            if group.worked == group.regular and member.slope < INFINITY:
                _follow_hull(overtime, crew, place, signed(options[place]))
            group.gain, group.via = -member.slope if member.slope < INFINITY else UNREACHED, NONE
        need, _ = longest_path(network)
        if need == NONE:
            return
        augment(network, network.demands[need], network.demands[need].left)


@inline
def _start_hull(overtime: int, crew: Crew, place: int, options: int) -> None:
    member, group, left = crew.members[place], crew.network.groups[place], options
    group.worked = group.regular = member.slope = 0
    member.to_cost = INFINITY
    while left:
        days, left = lowest_bit(left), left & (left - 1)
        if crew.cell_multipliers[place, unsigned(days)] < member.to_cost:
            member.to_cost, member.to_days = crew.cell_multipliers[place, unsigned(days)], days
    _follow_hull(overtime, crew, place, options)


@inline
def _follow_hull(overtime: int, crew: Crew, place: int, options: int) -> None:
    """To the next corner: the end of some option's regular or longest days, by the least slope."""
    member, group = crew.members[place], crew.network.groups[place]
    member.from_hours, member.from_days = group.worked, member.to_days
    from_cost, least, left = member.to_cost, np.inf, options & ~1
    while left:
        days, left = lowest_bit(left), left & (left - 1)
        for length in member.regular, member.most:
            hours = min(days * length, member.reach)
            if hours > group.worked:
                cost = cost_of_hours(overtime, crew, place, days, hours)
                slope = (cost - from_cost) / (hours - group.worked)
                if slope <= least:
                    least, group.regular, member.to_cost, member.to_days = slope, hours, cost, days
    member.slope = max(member.slope, signed(least)) if least < INFINITY else INFINITY
