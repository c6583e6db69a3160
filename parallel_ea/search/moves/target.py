"""The day that a move starts from, and the stretches of days around it."""

from typing import NamedTuple

from parallel_ea.compiled.bits import bit_range, highest_bit, lowest_bit
from parallel_ea.compiled.jit import inline, signed
from parallel_ea.search.frames import INNER, MARGIN, WIDTH, Frame, days_with, frame_at
from parallel_ea.search.proposal import open_days
from parallel_ea.search.rng import below, coin_flip
from parallel_ea.search.state import State, week_at, week_days

HERE = WIDTH // 2
"""The target's own day, in its frame."""


class MoveTarget(NamedTuple):
    employee: int
    engagement: int  # on that day, or NONE
    week: int
    origin: int  # the first column of its frame
    row: Frame
    open: int  # the frame's days that may change
    week_days: int


@inline
def target_at(state: State, employee: int, column: int) -> MoveTarget:
    origin = column - HERE
    row = frame_at(state.grid, employee, origin)
    return MoveTarget(
        employee,
        signed(row[HERE]),
        signed(week_at(state, column)),
        origin,
        row,
        open_days(state, employee, origin),
        week_days(state, origin, HERE),
    )


@inline
def whole_weeks(state: State, target: MoveTarget, more: int) -> int:
    """The target's week, and so many after it."""
    days = target.week_days
    for _ in range(more):
        days |= week_days(state, target.origin, min(highest_bit(days) + 1, WIDTH - MARGIN - 1))
    return days & INNER


@inline
def draw_stretch(state: State, target: MoveTarget) -> int:
    """The day, a few days, whole weeks, its block, or a piece of that block."""
    run = state.run
    kind = below(run, 10)
    if kind < 2:
        return 1 << HERE
    if kind < 3:
        return bit_range(HERE, HERE + 1 + below(run, 3))
    if kind < 4:
        return whole_weeks(state, target, below(run, 2) * below(run, 4))
    first, last = _block(target)
    monday, friday = lowest_bit(target.week_days), highest_bit(target.week_days)
    if kind < 6:
        return bit_range(first, last)
    if kind < 8:
        first = max(first, monday) if coin_flip(run) else first
        return bit_range(first, min(last, first + below(run, 2) if coin_flip(run) else friday))
    last = min(last, friday) if coin_flip(run) else last
    return bit_range(max(first, last - below(run, 2) if coin_flip(run) else monday), last)


@inline
def _block(target: MoveTarget) -> tuple[int, int]:
    """The first and last of the like days around the target. Closed days do not end them."""
    others = (target.open & ~days_with(target.row, target.engagement)) | ~INNER
    return highest_bit(others & bit_range(0, HERE)) + 1, HERE + lowest_bit(others >> HERE) - 1
