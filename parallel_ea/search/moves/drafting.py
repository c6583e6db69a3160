"""The moves. Each returns False if it has nothing to propose.

book     a stretch of days goes to another engagement
swap     a stretch is exchanged with someone on that engagement
join     as `book`, while someone on that engagement gives up as many days and goes elsewhere
shift    in each of some weeks, a number of days go to another engagement
relay    as `shift`, while someone on that engagement shifts onward
reorder  days change places within their weeks, which changes no flow
leave    all days on an engagement go elsewhere, or to a colleague
seed     a week's free days go to the favourite candidate; only as a greedy start
"""

from parallel_ea.compiled.bits import count_bits, highest_bit, lowest_bit
from parallel_ea.compiled.jit import inline
from parallel_ea.compiled.problem import Problem
from parallel_ea.model.arrays import NONE
from parallel_ea.model.candidates import ANY
from parallel_ea.search.chance import below, coin
from parallel_ea.search.change import Change, open_days, start_draft
from parallel_ea.search.frames import Frame, copy_days, days_with, fill_days, frame_at
from parallel_ea.search.lottery import Lotteries, draw_ticket, holds, lottery_of
from parallel_ea.search.moves.choices import draw_colleague, draw_target
from parallel_ea.search.moves.kinds import BOOK, LEAVE, RELAY, REORDER, SEED, SHIFT, SWAP
from parallel_ea.search.moves.spot import Spot, draw_stretch, whole_weeks
from parallel_ea.search.moves.weeks import reverse, slide, transfer
from parallel_ea.search.state import State, week_days

DAYS_SHIFTED = (1, 1, 1, 2, 2, 7, 7, 7)


@inline
def draft_move(
    problem: Problem, state: State, change: Change, lotteries: Lotteries, move: int, spot: Spot
) -> bool:
    if move == REORDER:
        return _reorder(state, change, spot)
    run, tickets = state.run, lottery_of(problem, lotteries, spot.employee, spot.week)
    if move == LEAVE:
        return _leave(problem, state, change, spot, tickets)
    if move == SEED:
        return _seed(state, change, spot, tickets[0])
    by_week = move in (SHIFT, RELAY)
    days = spot.week_days if by_week else draw_stretch(state, spot)
    target = draw_target(problem, run, spot.row, days, tickets, spot.week, spot.engagement)
    alone = move in (BOOK, SHIFT)
    other = NONE if alone else draw_colleague(problem, state, spot, target)
    if target == spot.engagement or (other == NONE and not alone):
        return False
    mine = start_draft(state, change, spot.employee, spot.origin)
    if move == SWAP:
        _swap(state, change, spot, mine, other, days)
        return True
    if by_week:
        _shift(state, spot, mine, target)
    else:
        fill_days(mine, days & spot.open, target)
    if not alone:
        tickets, onward = lottery_of(problem, lotteries, other, spot.week), spot.engagement
        if coin(run) or not (onward == NONE or holds(tickets, onward)):
            row = frame_at(state.grid, other, spot.origin)
            onward = draw_target(problem, run, row, days, tickets, spot.week, target)
        if onward == target:
            return False
        _make_room(state, change, spot, mine, other, target, onward)
    return True


@inline
def _seed(state: State, change: Change, spot: Spot, favourite: int) -> bool:
    if spot.engagement != NONE or favourite == ANY:
        return False
    free = spot.week_days & spot.open & days_with(spot.row, NONE)
    fill_days(start_draft(state, change, spot.employee, spot.origin), free, favourite)
    return True


@inline
def _swap(state: State, change: Change, spot: Spot, mine: Frame, other: int, days: int) -> None:
    theirs = start_draft(state, change, other, spot.origin)
    days &= spot.open & open_days(state, other, spot.origin)
    copy_days(mine, days, theirs)
    copy_days(theirs, days, spot.row)


@inline
def _shift(state: State, spot: Spot, mine: Frame, target: int) -> None:
    run = state.run
    more = 0 if below(run, 4) else 1 + below(run, 2) * below(run, 4)
    left = whole_weeks(state, spot, more) & spot.open
    most = DAYS_SHIFTED[below(run, len(DAYS_SHIFTED))]
    while left:
        week = week_days(state, spot.origin, lowest_bit(left)) & left
        transfer(run, mine, week, spot.engagement, target, most)
        left &= ~week


@inline
def _make_room(
    state: State,
    change: Change,
    spot: Spot,
    mine: Frame,
    other: int,
    target: int,
    onward: int,
) -> None:
    """Week by week, `other` gives up as many days of the target as the spot's employee gained."""
    theirs = start_draft(state, change, other, spot.origin)
    before, after = days_with(spot.row, target), days_with(mine, target)
    left, their_open = after & ~before, open_days(state, other, spot.origin)
    while left:
        week = week_days(state, spot.origin, lowest_bit(left))
        gained = count_bits(after & week) - count_bits(before & week)
        transfer(state.run, theirs, week & their_open, target, onward, gained)
        left &= ~week


@inline
def _reorder(state: State, change: Change, spot: Spot) -> bool:
    run, days = state.run, spot.week_days & spot.open
    block = days & days_with(spot.row, spot.engagement)
    if block == days:
        return False
    draft = start_draft(state, change, spot.employee, spot.origin)
    if coin(run):
        later = coin(run)
        place = highest_bit(days) if later else lowest_bit(days)
        while block:
            day = highest_bit(block) if later else lowest_bit(block)
            slide(draft, days, day, place, spot.engagement)
            block &= ~(1 << day)
        return True
    left = whole_weeks(state, spot, below(run, 3)) & spot.open
    while left:
        week = week_days(state, spot.origin, lowest_bit(left)) & left
        reverse(draft, week)
        left &= ~week
    return True


@inline
def _leave(problem: Problem, state: State, change: Change, spot: Spot, tickets: Frame) -> bool:
    run, engagement = state.run, spot.engagement
    if engagement == NONE:
        return False
    mine = start_draft(state, change, spot.employee, spot.origin)
    other = draw_colleague(problem, state, spot, engagement)
    if other != NONE and coin(run):
        theirs = start_draft(state, change, other, spot.origin)
        days = days_with(mine, engagement) & spot.open & open_days(state, other, spot.origin)
        if coin(run):
            copy_days(mine, days, theirs)
        fill_days(theirs, days, engagement)
    left = days_with(mine, engagement) & spot.open
    instead = draw_ticket(problem, run, tickets, spot.week, engagement)
    while left:
        block = left & ~(left + (left & -left))  # the lowest run of bits
        near = spot.row[lowest_bit(block) - 1 if coin(run) else highest_bit(block) + 1]
        fill_days(mine, block, instead if coin(run) else near)
        left &= ~block
    return True
