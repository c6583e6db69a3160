"""The day that a move starts from, and the stretches of days around it."""

from typing import NamedTuple

from parallel_ea.compiled.bits import bit_range, highest_bit, lowest_bit
from parallel_ea.compiled.jit import inline, signed
from parallel_ea.search.chance import below, coin
from parallel_ea.search.change import open_days
from parallel_ea.search.frames import INNER, MARGIN, WIDTH, Frame, days_with, frame_at
from parallel_ea.search.state import State, week_at, week_days

HERE = WIDTH // 2
"""The spot's own day, in its frame."""


class Spot(NamedTuple):
    employee: int
    engagement: int  # on that day, or NONE
    week: int
    origin: int  # the first column of its frame
    row: Frame
    open: int  # the frame's days that may change
    week_days: int


@inline
def spot_at(state: State, employee: int, column: int) -> Spot:
    origin = column - HERE
    row = frame_at(state.grid, employee, origin)
    return Spot(
        employee,
        signed(row[HERE]),
        signed(week_at(state, column)),
        origin,
        row,
        open_days(state, employee, origin),
        week_days(state, origin, HERE),
    )


@inline
def whole_weeks(state: State, spot: Spot, more: int) -> int:
    """The spot's week, and so many after it."""
    days = spot.week_days
    for _ in range(more):
        days |= week_days(state, spot.origin, min(highest_bit(days) + 1, WIDTH - MARGIN - 1))
    return days & INNER


@inline
def draw_stretch(state: State, spot: Spot) -> int:
    """The day, a few days, whole weeks, its block, or a piece of that block."""
    run = state.run
    kind = below(run, 10)
    if kind < 2:
        return 1 << HERE
    if kind < 3:
        return bit_range(HERE, HERE + 1 + below(run, 3))
    if kind < 4:
        return whole_weeks(state, spot, below(run, 2) * below(run, 4))
    first, last = _block(spot)
    monday, friday = lowest_bit(spot.week_days), highest_bit(spot.week_days)
    if kind < 6:
        return bit_range(first, last)
    if kind < 8:
        first = max(first, monday) if coin(run) else first
        return bit_range(first, min(last, first + below(run, 2) if coin(run) else friday))
    last = min(last, friday) if coin(run) else last
    return bit_range(max(first, last - below(run, 2) if coin(run) else monday), last)


@inline
def _block(spot: Spot) -> tuple[int, int]:
    """The first and last of the days around the spot that are alike. Closed days do not end it."""
    others = (spot.open & ~days_with(spot.row, spot.engagement)) | ~INNER
    return highest_bit(others & bit_range(0, HERE)) + 1, HERE + lowest_bit(others >> HERE) - 1
