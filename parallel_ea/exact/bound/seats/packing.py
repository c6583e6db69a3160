"""The subproblem of an employee's week: the days in seats that fit it and pay most toll."""

from parallel_ea.compiled.bits import count_bits
from parallel_ea.compiled.jit import entry, inline, signed, unsigned
from parallel_ea.compiled.records import Record, Records
from parallel_ea.exact.bound.relaxation import Relaxation
from parallel_ea.model.arrays import Floats, Ints


@entry
def pack_weeks(
    relaxation: Relaxation, seats: Records, order: Ints, tolls: Ints, best: Ints, gradient: Floats
) -> float:
    """`order` has the seats by employee and week. `best` is scratch, with a row for each seat."""
    total, first = 0.0, 0
    while first < len(order):
        seat, end = seats[order[first]], first + 1
        while end < len(order) and _same_week(seat, seats[order[end]]):
            end += 1
        available = relaxation.availability[seat.employee, seat.week]
        room = count_bits(signed(available.open | available.pinned))
        total += _pack(order[first:end], room, tolls, best, gradient)
        first = end
    return total


@inline
def _same_week(seat: Record, other: Record) -> bool:
    return seat.employee == other.employee and seat.week == other.week


@inline
def _pack(seats: Ints, room: int, tolls: Ints, best: Ints, gradient: Floats) -> int:
    """A knapsack. `best[k, d]` is the most that the first k seats pay for up to d days."""
    for index in range(unsigned(len(seats))):
        seat, after = unsigned(seats[index]), index + unsigned(1)
        for limit in range(unsigned(room + 1)):
            most = best[index, limit]
            for days in range(unsigned(1), limit + unsigned(1)):
                most = max(most, best[index, limit - days] + tolls[seat, days])
            best[after, limit] = most
    value = best[len(seats), room]
    for index in range(len(seats) - 1, -1, -1):
        seat, days = seats[index], 0
        while best[index, room - days] + tolls[seat, days] != best[index + 1, room]:
            days += 1
        gradient[seat, days] += days > 0
        room -= days
    return value
