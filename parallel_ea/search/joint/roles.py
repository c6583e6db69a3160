"""Roles of people who are booked by the day, whose holder can only change along with bookings."""

from parallel_ea.compiled.bits import lowest_bit
from parallel_ea.compiled.jit import inline, signed
from parallel_ea.compiled.joins import may_hold
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record
from parallel_ea.model.arrays import NONE
from parallel_ea.search.frames import Frame, copy_days, days_with, fill_days, frame_at
from parallel_ea.search.joint.edits import Edits, add_claim
from parallel_ea.search.joint.members import RunningFlow
from parallel_ea.search.moves.target import HERE, MoveTarget
from parallel_ea.search.proposal import Proposal, may_book, open_days, start_patch
from parallel_ea.search.rng import below, coin_flip
from parallel_ea.search.sampler import draw_candidate
from parallel_ea.search.state import PADDING, State, week_at, week_days


@inline
def claim_roles(flow: RunningFlow, edits: Edits, run: Record, edit: Record) -> None:
    """Someone who gains days in a cell takes its vacant roles, and now and then another's."""
    problem, coupling = flow.problem, flow.coupling
    span = coupling.spans[problem.cells[edit.cell].engagement]
    for index in coupling.roles_in_order[span.first_role : span.end_role]:
        role, holder = coupling.roles[index], flow.holders[index]
        is_other = holder != edit.employee and role.first_week <= edit.week < role.end_week
        if (
            is_other
            and may_hold(problem, edit.employee, role)
            and (holder == NONE or not below(run, 4))
        ):
            add_claim(edits, index, edit.employee)


@inline
def take_over(
    flow: RunningFlow,
    edits: Edits,
    state: State,
    proposal: Proposal,
    target: MoveTarget,
    slots: Frame,
) -> bool:
    """The target takes a role with the holder's days, or with some days in each week."""
    problem, coupling = flow.problem, flow.coupling
    run, engagement = state.run, target.engagement
    if engagement == NONE or below(run, 4):
        engagement = draw_candidate(problem, run, slots, target.week, NONE)
    if engagement == NONE or not may_book(problem, state, target.employee, engagement):
        return False
    span = coupling.spans[engagement]
    if span.first_role == span.end_role:
        return False
    index = coupling.roles_in_order[span.first_role + below(run, span.end_role - span.first_role)]
    role, holder = coupling.roles[index], signed(flow.holders[index])
    if holder == target.employee or not may_hold(problem, target.employee, role):
        return False
    add_claim(edits, index, target.employee)
    mine = start_patch(state, proposal, target.employee, target.origin)
    days = 0
    if holder != NONE:
        days = days_with(frame_at(state.grid, holder, target.origin), engagement)
        days &= open_days(state, holder, target.origin)
    if days:
        theirs = start_patch(state, proposal, holder, target.origin)
        fill_days(theirs, days, NONE)
        copy_days(theirs, days & target.open * coin_flip(run), target.row)
    if not days or not below(run, 4):
        days = _days_in_each_week(problem, state, target, role)
    fill_days(mine, days & target.open, engagement)
    return True


@inline
def release_holders(
    flow: RunningFlow, edits: Edits, state: State, proposal: Proposal, week: int
) -> None:
    """Whoever loses a role to someone booked by the hour may give up their days around then."""
    coupling = flow.coupling
    if not edits.totals.claims or coin_flip(state.run):
        return
    role, origin = edits.claims[0].role, PADDING + coupling.first_day[week] - HERE
    holder = signed(flow.holders[role])
    if holder != NONE and not coupling.hourly[holder]:
        patch = start_patch(state, proposal, holder, origin)
        days = days_with(patch, coupling.roles[role].engagement) & open_days(state, holder, origin)
        fill_days(patch, days, NONE)


@inline
def _days_in_each_week(problem: Problem, state: State, target: MoveTarget, role: Record) -> int:
    """Of the role: the first few of the free days, or else of all."""
    chosen, left, count = 0, target.open, 1 + below(state.run, 2) * below(state.run, 5)
    while left:
        day = lowest_bit(left)
        days, week = (
            week_days(state, target.origin, day) & left,
            week_at(state, target.origin + day),
        )
        left &= ~days
        if (
            role.first_week <= week < role.end_week
            and problem.cell_at[week, role.engagement] != NONE
        ):
            days = days & days_with(target.row, NONE) or days
            for _ in range(count):
                chosen, days = chosen | days & -days, days & (days - 1)
    return chosen
