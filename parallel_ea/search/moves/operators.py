"""The moves. Each returns False if it has nothing to propose.

book     a stretch of days goes to another engagement
swap     a stretch is exchanged with someone on that engagement
join     as `book`, while someone on that engagement gives up as many days and goes elsewhere
shift    in each of some weeks, a number of days go to another engagement
relay    as `shift`, while someone on that engagement shifts onward
reorder  days change places within their weeks, which changes no flow
leave    all days on an engagement go elsewhere, or to a colleague
seed     a week's free days go to the best candidate; only as a greedy start
"""

from parallel_ea.compiled.bits import count_bits, highest_bit, lowest_bit
from parallel_ea.compiled.jit import inline
from parallel_ea.compiled.problem import Problem
from parallel_ea.model.arrays import NONE
from parallel_ea.search.frames import Frame, copy_days, days_with, fill_days, frame_at
from parallel_ea.search.moves.choices import draw_colleague, draw_destination
from parallel_ea.search.moves.kinds import BOOK, LEAVE, RELAY, REORDER, SEED, SHIFT, SWAP
from parallel_ea.search.moves.target import MoveTarget, draw_stretch, whole_weeks
from parallel_ea.search.moves.weeks import reverse, slide, transfer
from parallel_ea.search.proposal import Proposal, open_days, start_patch
from parallel_ea.search.rng import below, coin_flip
from parallel_ea.search.sampler import (
    ANY,
    CandidateSampler,
    best_candidate,
    candidate_slots,
    draw_candidate,
    is_candidate,
)
from parallel_ea.search.state import State, week_days

DAYS_SHIFTED = (1, 1, 1, 2, 2, 7, 7, 7)


@inline
def propose_move(
    problem: Problem,
    state: State,
    proposal: Proposal,
    sampler: CandidateSampler,
    move: int,
    target: MoveTarget,
) -> bool:
    if move == REORDER:
        return _reorder(state, proposal, target)
    run, slots = state.run, candidate_slots(problem, sampler, target.employee, target.week)
    if move == LEAVE:
        return _leave(problem, state, proposal, target, slots)
    if move == SEED:
        return _seed(state, proposal, target, slots)
    by_week = move in (SHIFT, RELAY)
    days = target.week_days if by_week else draw_stretch(state, target)
    destination = draw_destination(
        problem, run, target.row, days, slots, target.week, target.engagement
    )
    alone = move in (BOOK, SHIFT)
    other = NONE if alone else draw_colleague(problem, state, target, destination)
    if destination == target.engagement or (other == NONE and not alone):
        return False
    mine = start_patch(state, proposal, target.employee, target.origin)
    if move == SWAP:
        _swap(state, proposal, target, mine, other, days)
        return True
    if by_week:
        _shift(state, target, mine, destination)
    else:
        fill_days(mine, days & target.open, destination)
    if not alone:
        slots, onward = candidate_slots(problem, sampler, other, target.week), target.engagement
        if coin_flip(run) or not (onward == NONE or is_candidate(slots, onward)):
            row = frame_at(state.grid, other, target.origin)
            onward = draw_destination(problem, run, row, days, slots, target.week, destination)
        if onward == destination:
            return False
        _make_room(state, proposal, target, mine, other, destination, onward)
    return True


@inline
def _seed(state: State, proposal: Proposal, target: MoveTarget, slots: Frame) -> bool:
    if target.engagement != NONE:
        return False
    best = best_candidate(slots)
    if best == ANY:
        return False
    free = target.week_days & target.open & days_with(target.row, NONE)
    fill_days(start_patch(state, proposal, target.employee, target.origin), free, best)
    return True


@inline
def _swap(
    state: State, proposal: Proposal, target: MoveTarget, mine: Frame, other: int, days: int
) -> None:
    theirs = start_patch(state, proposal, other, target.origin)
    days &= target.open & open_days(state, other, target.origin)
    copy_days(mine, days, theirs)
    copy_days(theirs, days, target.row)


@inline
def _shift(state: State, target: MoveTarget, mine: Frame, destination: int) -> None:
    run = state.run
    more = 0 if below(run, 4) else 1 + below(run, 2) * below(run, 4)
    left = whole_weeks(state, target, more) & target.open
    most = DAYS_SHIFTED[below(run, len(DAYS_SHIFTED))]
    while left:
        week = week_days(state, target.origin, lowest_bit(left)) & left
        transfer(run, mine, week, target.engagement, destination, most)
        left &= ~week


@inline
def _make_room(
    state: State,
    proposal: Proposal,
    target: MoveTarget,
    mine: Frame,
    other: int,
    destination: int,
    onward: int,
) -> None:
    """Each week, `other` gives up as many days of the destination as the target's employee won."""
    theirs = start_patch(state, proposal, other, target.origin)
    before, after = days_with(target.row, destination), days_with(mine, destination)
    left, their_open = after & ~before, open_days(state, other, target.origin)
    while left:
        week = week_days(state, target.origin, lowest_bit(left))
        gained = count_bits(after & week) - count_bits(before & week)
        transfer(state.run, theirs, week & their_open, destination, onward, gained)
        left &= ~week


@inline
def _reorder(state: State, proposal: Proposal, target: MoveTarget) -> bool:
    run, days = state.run, target.week_days & target.open
    block = days & days_with(target.row, target.engagement)
    if block == days:
        return False
    patch = start_patch(state, proposal, target.employee, target.origin)
    if coin_flip(run):
        later = coin_flip(run)
        place = highest_bit(days) if later else lowest_bit(days)
        while block:
            day = highest_bit(block) if later else lowest_bit(block)
            slide(patch, days, day, place, target.engagement)
            block &= ~(1 << day)
        return True
    left = whole_weeks(state, target, below(run, 3)) & target.open
    while left:
        week = week_days(state, target.origin, lowest_bit(left)) & left
        reverse(patch, week)
        left &= ~week
    return True


@inline
def _leave(
    problem: Problem, state: State, proposal: Proposal, target: MoveTarget, slots: Frame
) -> bool:
    run, engagement = state.run, target.engagement
    if engagement == NONE:
        return False
    mine = start_patch(state, proposal, target.employee, target.origin)
    other = draw_colleague(problem, state, target, engagement)
    if other != NONE and coin_flip(run):
        theirs = start_patch(state, proposal, other, target.origin)
        days = days_with(mine, engagement) & target.open & open_days(state, other, target.origin)
        if coin_flip(run):
            copy_days(mine, days, theirs)
        fill_days(theirs, days, engagement)
    left = days_with(mine, engagement) & target.open
    instead = draw_candidate(problem, run, slots, target.week, engagement)
    while left:
        block = left & ~(left + (left & -left))  # the lowest run of bits
        near = target.row[lowest_bit(block) - 1 if coin_flip(run) else highest_bit(block) + 1]
        fill_days(mine, block, instead if coin_flip(run) else near)
        left &= ~block
    return True
