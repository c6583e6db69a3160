"""A change under consideration: drafts of some frames, and what they do apart from the flows."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import count_bits, lowest_bit, multiply_add
from parallel_ea.compiled.jit import Record, Records, inline, record_type, records, signed, unsigned
from parallel_ea.compiled.problem import Problem, has_pair, travel_cost
from parallel_ea.model.arrays import NONE
from parallel_ea.model.objectives import LOOKAHEAD
from parallel_ea.model.plan import Bookings
from parallel_ea.search.frames import (
    INNER,
    WIDTH,
    Frame,
    breaks,
    copy_days,
    days_unlike,
    days_with,
    frame_at,
)
from parallel_ea.search.state import MOST_DRAFTS, MOST_SHIFTS, PADDING, State, week_at, week_days

TALLY = record_type(
    drafts=np.uint32, shifts=np.uint32, trials=np.uint32, gain=np.int64, deferred=np.int64
)
DRAFT = record_type(employee=np.uint32, origin=np.uint32)
# An employee's days in a cell, before and after. `earlier` links the shifts of one cell.
SHIFT = record_type(employee=np.uint32, before=np.int32, after=np.int32, earlier=np.int32)
# A cell as it would be. Its value is an upper bound until it is exact.
TRIAL = record_type(key=np.int64, value=np.int64, cell=np.uint32, shift=np.int32, exact=np.bool_)


class Change(NamedTuple):
    tally: Record
    drafts: Records
    frames: Bookings  # a row for each draft
    shifts: Records
    trials: Records


def new_change() -> Change:
    return Change(
        tally=records(TALLY, 1)[0],
        drafts=records(DRAFT, MOST_DRAFTS),
        frames=np.zeros((MOST_DRAFTS + 1, WIDTH), np.int16),
        shifts=records(SHIFT, MOST_SHIFTS),
        trials=records(TRIAL, MOST_SHIFTS),
    )


@inline
def clear(change: Change) -> None:
    tally = change.tally
    tally.drafts = tally.shifts = tally.trials = tally.gain = tally.deferred = 0


@inline
def open_days(state: State, employee: int, origin: int) -> int:
    return days_with(frame_at(state.open, employee, origin), 1) & INNER


@inline
def start_draft(state: State, change: Change, employee: int, origin: int) -> Frame:
    """A copy of the employee's frame, in which a move may rewrite the open days."""
    index = change.tally.drafts
    change.tally.drafts += 1
    change.drafts[index].employee, change.drafts[index].origin = employee, origin
    draft = frame_at(change.frames, index, 0)
    copy_days(draft, -1, frame_at(state.grid, employee, origin))
    return draft


@inline
def exchange_draft(state: State, change: Change, index: int) -> None:
    """Put a draft into the grid. It then holds the old days, so a second call undoes the first."""
    row = frame_at(state.grid, change.drafts[index].employee, change.drafts[index].origin)
    draft, spare = frame_at(change.frames, index, 0), frame_at(change.frames, MOST_DRAFTS, 0)
    copy_days(spare, -1, row)
    copy_days(row, -1, draft)
    copy_days(draft, -1, spare)


@inline
def may_book(problem: Problem, state: State, employee: int, engagement: int) -> bool:
    is_ours = state.engagements[unsigned(engagement)]
    return is_ours and not has_pair(problem.banned, employee, engagement)


@inline
def account_draft(problem: Problem, state: State, change: Change, index: int) -> bool:
    """Add the draft's difference from the grid to the change. False if it is not allowed."""
    employee, origin = change.drafts[index].employee, signed(change.drafts[index].origin)
    row, draft = frame_at(state.grid, employee, origin), frame_at(change.frames, index, 0)
    changed = days_unlike(row, draft)
    lost, won = changed & ~days_with(row, NONE), changed & ~days_with(draft, NONE)
    cost = 0
    if state.run.change_cost:
        given = frame_at(state.baseline, employee, origin)
        more = count_bits(days_unlike(draft, given)) - count_bits(days_unlike(row, given))
        cost = more * state.run.change_cost
    while lost | won:
        engagement = row[lowest_bit(lost)] if lost else draft[lowest_bit(won)]
        before, after = days_with(row, engagement), days_with(draft, engagement)
        lost, won = lost & ~before, won & ~after
        if not may_book(problem, state, employee, engagement):
            return False
        cost += (breaks(after) - breaks(before)) * problem.rates.continuity
        cost += (count_bits(after) - count_bits(before)) * travel_cost(
            problem, employee, engagement
        )
        cost += _team_cost(problem, state, change, employee, origin, engagement, before, after)
        left = before ^ after
        while left:
            day = lowest_bit(left)
            week = week_days(state, origin, day)
            left &= ~week
            cell = problem.cell_at[week_at(state, origin + day), unsigned(engagement)]
            old, new = count_bits(before & week), count_bits(after & week)
            if (cell != NONE) & (old != new):
                _note_shift(problem, state, change, unsigned(cell), employee, old, new)
    change.tally.gain -= cost
    return True


@inline
def _team_cost(
    problem: Problem,
    state: State,
    change: Change,
    employee: int,
    origin: int,
    engagement: int,
    before: int,
    after: int,
) -> int:
    """The change in team size, weighted. Also tallies how far its instalments differ from that."""
    old, new, instalments = count_bits(before), count_bits(after), state.run.instalments
    if min(old, new) >= instalments or old == new:
        return 0
    beyond = _days_beyond(state, employee, origin, engagement)
    old, new = old + beyond, new + beyond
    cost = problem.rates.team_size * (min(new, 1) - min(old, 1))
    if instalments > 1:
        paid = (min(new, instalments) - min(old, instalments)) / instalments
        change.tally.deferred += cost - int(problem.rates.team_size * paid)
    return cost


@inline
def _days_beyond(state: State, employee: int, origin: int, engagement: int) -> int:
    """The pair's bookings outside the frame."""
    days = signed(state.elsewhere[employee, unsigned(engagement)])
    for column in range(origin + WIDTH, state.run.end_column + LOOKAHEAD, WIDTH):
        days += count_bits(days_with(frame_at(state.grid, employee, column), engagement))
    for column in range(origin, PADDING - LOOKAHEAD, -WIDTH):
        days += count_bits(days_with(frame_at(state.grid, employee, column - WIDTH), engagement))
    return days


@inline
def _note_shift(
    problem: Problem, state: State, change: Change, cell: int, employee: int, old: int, new: int
) -> None:
    tally, team = change.tally, state.teams[cell]
    trial = change.trials[team.trial]
    if (team.trial >= tally.trials) | (trial.cell != cell):
        team.trial = tally.trials
        tally.trials += 1
        trial = change.trials[team.trial]
        trial.cell, trial.key, trial.shift = cell, team.key, NONE
    shift = change.shifts[tally.shifts]
    shift.employee, shift.before, shift.after, shift.earlier = employee, old, new, trial.shift
    trial.shift = tally.shifts
    trial.key = multiply_add(new - old, problem.employees[employee].key, trial.key)
    tally.shifts += 1
