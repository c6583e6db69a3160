"""A proposed move: patches of some frames, and what they do apart from the flows."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import count_bits, lowest_bit, multiply_add
from parallel_ea.compiled.jit import inline, signed, unsigned
from parallel_ea.compiled.lookups import NEVER, banned_days, has_pair, last_settled_day, travel_cost
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record, Records, record_type, records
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
from parallel_ea.search.state import (
    MOST_DELTAS,
    MOST_PATCHES,
    PADDING,
    State,
    as_bit,
    week_at,
    week_days,
)

TOTALS = record_type(
    patches=np.uint32, deltas=np.uint32, trials=np.uint32, gain=np.int64, deferred=np.int64
)
PATCH = record_type(employee=np.uint32, origin=np.uint32)
# An employee's days in a cell, before and after. `earlier` links the deltas of one cell.
DELTA = record_type(employee=np.uint32, before=np.int32, after=np.int32, earlier=np.int32)
# A cell as it would be. Its value is an upper bound until it is exact.
TRIAL = record_type(key=np.int64, value=np.int64, cell=np.uint32, delta=np.int32, exact=np.bool_)


class Proposal(NamedTuple):
    totals: Record
    patches: Records
    frames: Bookings  # a row for each patch
    deltas: Records
    trials: Records


def new_proposal() -> Proposal:
    return Proposal(
        totals=records(TOTALS, 1)[0],
        patches=records(PATCH, MOST_PATCHES),
        frames=np.zeros((MOST_PATCHES + 1, WIDTH), np.int16),
        deltas=records(DELTA, MOST_DELTAS),
        trials=records(TRIAL, MOST_DELTAS),
    )


@inline
def clear(proposal: Proposal) -> None:
    totals = proposal.totals
    totals.patches = totals.deltas = totals.trials = totals.gain = totals.deferred = 0


@inline
def open_days(state: State, employee: int, origin: int) -> int:
    return days_with(frame_at(state.open, employee, origin), 1) & INNER


@inline
def start_patch(state: State, proposal: Proposal, employee: int, origin: int) -> Frame:
    """A copy of the employee's frame, in which a move may rewrite the open days."""
    index = proposal.totals.patches
    proposal.totals.patches += 1
    proposal.patches[index].employee, proposal.patches[index].origin = employee, origin
    patch = frame_at(proposal.frames, index, 0)
    copy_days(patch, -1, frame_at(state.grid, employee, origin))
    return patch


@inline
def exchange_patch(state: State, proposal: Proposal, index: int) -> None:
    """Put a patch into the grid. It then holds the old days, so a second call undoes the first."""
    row = frame_at(state.grid, proposal.patches[index].employee, proposal.patches[index].origin)
    patch, spare = frame_at(proposal.frames, index, 0), frame_at(proposal.frames, MOST_PATCHES, 0)
    copy_days(spare, -1, row)
    copy_days(row, -1, patch)
    copy_days(patch, -1, spare)


@inline
def may_book(problem: Problem, state: State, employee: int, engagement: int) -> bool:
    is_ours = engagement < len(state.engagements)
    is_open = is_ours and not problem.engagements[unsigned(engagement)].is_closed
    return is_open and not has_pair(problem.banned, employee, engagement)


@inline
def banned_in_frame(
    problem: Problem, state: State, employee: int, engagement: int, origin: int
) -> int:
    """The days under a dated ban, for an engagement that `may_book` allows."""
    if not len(problem.dated_bans):
        return 0
    return banned_days(problem, employee, engagement, state.run.first_day + origin)


@inline
def account_patch(problem: Problem, state: State, proposal: Proposal, index: int) -> bool:
    """Add the patch's difference from the grid to the proposal. False if it is not allowed."""
    employee, origin = proposal.patches[index].employee, signed(proposal.patches[index].origin)
    row, patch = frame_at(state.grid, employee, origin), frame_at(proposal.frames, index, 0)
    changed = days_unlike(row, patch)
    lost, won = changed & ~days_with(row, NONE), changed & ~days_with(patch, NONE)
    cost = 0
    if state.run.change_cost:
        given = frame_at(state.baseline, employee, origin)
        had, has = count_bits(days_unlike(row, given)), count_bits(days_unlike(patch, given))
        cost = (has - had) * state.run.change_cost
        if (had == 0) != (has == 0) and not _has_other_changes(state, employee, had):
            cost += problem.employees[employee].person_cost * (1 if has else -1)
    while lost | won:
        engagement = row[lowest_bit(lost)] if lost else patch[lowest_bit(won)]
        before, after = days_with(row, engagement), days_with(patch, engagement)
        lost, won = lost & ~before, won & ~after
        if not may_book(problem, state, employee, engagement):
            return False
        if after & ~before & banned_in_frame(problem, state, employee, engagement, origin):
            return False
        last = last_settled_day(problem, employee, engagement)
        settled = as_bit(state, origin, last)
        cost += (breaks(after | settled) - breaks(before | settled)) * problem.rates.continuity
        daily = travel_cost(problem, employee, engagement) + state.run.idle_cost
        cost += (count_bits(after) - count_bits(before)) * daily
        if last == NEVER:
            cost += _team_cost(
                problem, state, proposal, employee, origin, engagement, before, after
            )
        left = before ^ after
        while left:
            day = lowest_bit(left)
            week = week_days(state, origin, day)
            left &= ~week
            cell = problem.cell_at[week_at(state, origin + day), unsigned(engagement)]
            old, new = count_bits(before & week), count_bits(after & week)
            if (cell != NONE) & (old != new):
                _add_delta(problem, state, proposal, unsigned(cell), employee, old, new)
            elif (new > old) & (not problem.rates.keeps_idle):
                return False
    proposal.totals.gain -= cost
    return True


@inline
def _has_other_changes(state: State, employee: int, known: int) -> bool:
    """Than so many days."""
    if state.is_told[employee]:
        return True
    for column in range(PADDING, state.run.end_column, WIDTH):
        given = frame_at(state.baseline, employee, column)
        known -= count_bits(days_unlike(frame_at(state.grid, employee, column), given))
    return known < 0


@inline
def _team_cost(
    problem: Problem,
    state: State,
    proposal: Proposal,
    employee: int,
    origin: int,
    engagement: int,
    before: int,
    after: int,
) -> int:
    """The change in team size, weighted. Also adds up what the ramp defers of that."""
    old, new, ramp_days = count_bits(before), count_bits(after), state.run.ramp_days
    if min(old, new) >= ramp_days or old == new:
        return 0
    beyond = _days_beyond(state, employee, origin, engagement)
    old, new = old + beyond, new + beyond
    cost = problem.rates.team_size * (min(new, 1) - min(old, 1))
    if ramp_days > 1:
        charged = (min(new, ramp_days) - min(old, ramp_days)) / ramp_days
        proposal.totals.deferred += cost - int(problem.rates.team_size * charged)
    return cost


@inline
def _days_beyond(state: State, employee: int, origin: int, engagement: int) -> int:
    """The pair's bookings outside the frame."""
    days, in_firm = 0, state.engagements[unsigned(engagement)]
    for column in range(0, state.elsewhere.shape[1], WIDTH):
        days += count_bits(days_with(frame_at(state.elsewhere, employee, column), in_firm))
    for column in range(origin + WIDTH, state.run.end_column + LOOKAHEAD, WIDTH):
        days += count_bits(days_with(frame_at(state.grid, employee, column), engagement))
    for column in range(origin, PADDING - LOOKAHEAD, -WIDTH):
        days += count_bits(days_with(frame_at(state.grid, employee, column - WIDTH), engagement))
    return days


@inline
def _add_delta(
    problem: Problem, state: State, proposal: Proposal, cell: int, employee: int, old: int, new: int
) -> None:
    totals, crew = proposal.totals, state.crews[cell]
    trial = proposal.trials[crew.trial]
    if (crew.trial >= totals.trials) | (trial.cell != cell):
        crew.trial = totals.trials
        totals.trials += 1
        trial = proposal.trials[crew.trial]
        trial.cell, trial.key, trial.delta = cell, crew.key, NONE
    delta = proposal.deltas[totals.deltas]
    delta.employee, delta.before, delta.after, delta.earlier = employee, old, new, trial.delta
    trial.delta = totals.deltas
    trial.key = multiply_add(new - old, problem.employees[employee].key, trial.key)
    totals.deltas += 1
