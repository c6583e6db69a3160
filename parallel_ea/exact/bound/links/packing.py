"""The subproblem of an employee's week: the links' days that fit it and earn the most."""

from parallel_ea.compiled.bits import count_bits
from parallel_ea.compiled.jit import entry, inline, signed, unsigned
from parallel_ea.compiled.records import Record, Records
from parallel_ea.exact.bound.relaxation import Relaxation
from parallel_ea.model.arrays import Floats, Ints


@entry
def pack_weeks(
    relaxation: Relaxation,
    links: Records,
    order: Ints,
    week_multipliers: Ints,
    best: Ints,
    gradient: Floats,
) -> float:
    """`order` has the links by employee and week. `best` is scratch, with a row for each link."""
    total, first = 0.0, 0
    while first < len(order):
        link, end = links[order[first]], first + 1
        while end < len(order) and _same_week(link, links[order[end]]):
            end += 1
        available = relaxation.availability[link.employee, link.week]
        room = count_bits(signed(available.open | available.pinned))
        total += _pack(order[first:end], room, week_multipliers, best, gradient)
        first = end
    return total


@inline
def _same_week(link: Record, other: Record) -> bool:
    return link.employee == other.employee and link.week == other.week


@inline
def _pack(links: Ints, room: int, week_multipliers: Ints, best: Ints, gradient: Floats) -> int:
    """A knapsack. `best[k, d]` is the most that the first k links pay for up to d days."""
    for index in range(unsigned(len(links))):
        link, after = unsigned(links[index]), index + unsigned(1)
        for limit in range(unsigned(room + 1)):
            most = best[index, limit]
            for days in range(unsigned(1), limit + unsigned(1)):
                most = max(most, best[index, limit - days] + week_multipliers[link, days])
            best[after, limit] = most
    value = best[len(links), room]
    for index in range(len(links) - 1, -1, -1):
        link, days = links[index], 0
        while best[index, room - days] + week_multipliers[link, days] != best[index + 1, room]:
            days += 1
        gradient[link, days] += days > 0
        room -= days
    return value
