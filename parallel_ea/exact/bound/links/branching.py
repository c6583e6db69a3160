"""Finds each cell's best crew by branch and bound. Cut short, it still gives a true ceiling."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import lowest_bit
from parallel_ea.compiled.jit import entry, inline, signed, unsigned
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record, record_type, records
from parallel_ea.exact.bound.links.crew import Crew, cost_of_hours, crew_ceiling, take_cell
from parallel_ea.exact.bound.links.hull import relax_crew
from parallel_ea.exact.bound.links.pieces import POOL, CrewPrices, CrewsPiece, Pool
from parallel_ea.exact.bound.links.pool import place_for, price_pool
from parallel_ea.exact.bound.patterns import INFINITY, WEEK
from parallel_ea.exact.bound.relaxation import Relaxation
from parallel_ea.model.arrays import NONE, Floats, Ints

SEARCH = record_type(
    first_cell=np.int64,  # of the pool
    round=np.int64,
    most_nodes=np.int64,
    tolerance=np.int64,
    near=np.int64,
    best=np.int64,  # the value of the best crew so far
    open=np.int64,
)


class Tree(NamedTuple):
    """The open nodes. Every crew that could beat the best one is within some node's options."""

    search: Record
    options: Ints  # by node and place
    ceilings: Ints
    current: Ints  # the options of the node at hand
    days: Ints  # by place: of the crew at hand
    values: Floats  # of the cell's pool


def new_tree(piece: CrewsPiece, places: int) -> Tree:
    settings = {name: getattr(piece, name) for name in ("round", "most_nodes", "tolerance", "near")}
    return Tree(
        search=records(SEARCH, 1, first_cell=piece.cells.start, **settings)[0],
        options=np.zeros((piece.most_nodes + 2, places), np.uint8),
        ceilings=np.zeros(piece.most_nodes + 2, np.int64),
        current=np.zeros(places, np.uint8),
        days=np.zeros(places, np.uint8),
        values=np.zeros(POOL + WEEK + 1, np.float32),
    )


@entry
def best_crews(
    problem: Problem,
    relaxation: Relaxation,
    prices: CrewPrices,
    crew: Crew,
    tree: Tree,
    pool: Pool,
    first: int,
    end: int,
) -> float:
    """The sum of some cells' ceilings. Good crews that turn up are added to the pool."""
    search, overtime, total = tree.search, problem.rates.overtime, 0.0
    first_need = signed(relaxation.cells[search.first_cell].first_need)
    for index in range(first, end):
        if prices.members[index, 0] == NONE:
            continue
        cell, row = relaxation.cells[index], index - search.first_cell
        take_cell(problem, relaxation, prices, crew, index)
        best = price_pool(prices, pool, index, row, cell, first_need, tree.values)
        search.best, search.open, ceiling = max(0, signed(tree.values[best])), 1, 0
        tree.ceilings[0] = INFINITY
        for place in range(crew.network.size.groups):
            tree.options[0, place] = (2 << crew.members[place].most_days) - 1
        for solved in range(search.most_nodes + 1):
            highest = _take_highest(tree)
            if highest <= search.best + search.tolerance or solved == search.most_nodes:
                ceiling = max(ceiling, highest)
                break
            relax_crew(overtime, crew, tree.current)
            own = crew_ceiling(overtime, crew, tree.current)
            value = _round_up(overtime, crew, tree.days)
            search.best = max(search.best, value)
            if value > search.best - search.near:
                _remember(prices, crew, tree, pool, row, cell, first_need, value)
            if own > search.best and not _branch(crew, tree, own, highest):
                ceiling = max(ceiling, min(own, highest))
        total += max(ceiling, search.best)
    return total


@inline
def _take_highest(tree: Tree) -> int:
    """Make the open node with the highest ceiling the current one. Returns that ceiling."""
    if not tree.search.open:
        return 0
    last, top, highest = tree.search.open - 1, 0, -INFINITY
    for node in range(last + 1):
        if tree.ceilings[unsigned(node)] >= highest:
            top, highest = node, tree.ceilings[unsigned(node)]
    for place in range(len(tree.current)):
        tree.current[place] = tree.options[unsigned(top), place]
        tree.options[unsigned(top), place] = tree.options[unsigned(last), place]
    tree.ceilings[top], tree.search.open = tree.ceilings[last], last
    return highest


@inline
def _round_up(overtime: int, crew: Crew, chosen: Ints) -> int:
    """A real crew: each link gets the cheapest days that hold its hours. Returns its value."""
    network, value = crew.network, 0
    for index in range(network.size.arcs):
        value += network.arcs[index].profit * network.arcs[index].flow
    for place in range(network.size.groups):
        member, hours, least = crew.members[place], network.groups[place].worked, INFINITY
        for days in range(member.most_days + 1):
            cost = cost_of_hours(overtime, crew, place, days, hours)
            is_better = (cost < least) & (days * member.most >= hours)
            chosen[place] = days if is_better else chosen[place]
            least = cost if is_better else least
        value -= least
    return value


@inline
def _branch(crew: Crew, tree: Tree, own: int, inherited: int) -> bool:
    """Split the options of a link whose days are not whole. False if all are."""
    split, most = NONE, 0.0
    for place in range(crew.network.size.groups):
        member, group = crew.members[place], crew.network.groups[place]
        inside = min(group.worked - member.from_hours, group.regular - group.worked)
        if member.from_days != member.to_days and inside * (member.slope + 1.0) > most:
            split, most = signed(place), inside * (member.slope + 1.0)
        left = signed(tree.current[place])
        while left:  # an option that costs more than the node has to spare is dropped
            days, left = lowest_bit(left), left & (left - 1)
            if own - member.best + crew.values[place, unsigned(days)] <= tree.search.best:
                tree.current[place] &= ~(1 << days)
    if split == NONE:
        return False
    member, too_few = crew.members[split], crew.network.groups[split].worked - 1
    low, high = min(member.from_days, member.to_days), max(member.from_days, member.to_days)
    fewer = (2 << min(max(too_few // member.most, low), high - 1)) - 1
    _open_node(crew, tree, split, tree.current[split] & fewer, own, inherited)
    _open_node(crew, tree, split, tree.current[split] & ~fewer, own, inherited)
    return True


@inline
def _open_node(crew: Crew, tree: Tree, split: int, options: int, own: int, inherited: int) -> None:
    node, best, left = unsigned(tree.search.open), -INFINITY, signed(options)
    while left:
        best, left = max(best, crew.values[split, lowest_bit(left)]), left & (left - 1)
    if options:
        for place in range(len(tree.current)):
            tree.options[node, place] = tree.current[place]
        tree.options[node, split] = options
        tree.ceilings[node] = min(inherited, own - crew.members[split].best + best)
        tree.search.open += 1


@inline
def _remember(
    prices: CrewPrices,
    crew: Crew,
    tree: Tree,
    pool: Pool,
    row: int,
    cell: Record,
    first_need: int,
    value: int,
) -> None:
    network, search, first = crew.network, tree.search, signed(cell.first_need)
    at = place_for(pool, row, tree.values, value, search.tolerance, search.round)
    if at == NONE:
        return
    worth = value
    for place in range(network.size.groups):
        pool.days[row, place, at] = tree.days[place]
        worth += crew.cell_multipliers[place, tree.days[place]]
    for need in range(network.size.needs):
        hours = crew.hundredths[need] - network.demands[need].left
        pool.hours[first + need - first_need, at] = hours
        worth += hours * signed(prices.hours[first + need])
    pool.worth[row, at], pool.used[row, at], tree.values[at] = worth, search.round, value
