"""The moves of the tuned search. Each drafts a change around one day of one employee."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import bit_range, count_bits, highest_bit, lowest_bit
from parallel_ea.compiled.jit import Record, inline
from parallel_ea.compiled.problem import Problem
from parallel_ea.model.arrays import NONE
from parallel_ea.search.chance import below, coin
from parallel_ea.search.change import Change, open_days, start_draft
from parallel_ea.search.frames import (
    INNER,
    MARGIN,
    WIDTH,
    Frame,
    copy_days,
    days_with,
    fill_days,
    frame_at,
)
from parallel_ea.search.lottery import Lotteries, draw_ticket, holds, lottery_of
from parallel_ea.search.state import State, week_at, week_days
from parallel_ea.search.teams import nth_member

HERE = WIDTH // 2

MOVES = ("book", "reorder", "leave", "swap", "join", "shift", "chain2", "chain3")
BOOK, REORDER, LEAVE, SWAP, JOIN, SHIFT, CHAIN2, CHAIN3 = range(len(MOVES))


class Spot(NamedTuple):
    employee: int
    origin: int
    week: int
    open: int
    row: Frame


@inline
def draft_move(
    problem: Problem,
    state: State,
    change: Change,
    lotteries: Lotteries,
    move: int,
    employee: int,
    column: int,
) -> bool:
    run, origin = state.run, column - HERE
    spot = Spot(
        employee,
        origin,
        np.int64(week_at(state, column)),
        open_days(state, employee, origin),
        frame_at(state.grid, employee, origin),
    )
    if move == REORDER:
        return _reorder(state, change, spot)
    tickets = lottery_of(problem, lotteries, employee, spot.week)
    if move >= SHIFT:
        return _chain(problem, state, change, lotteries, spot, tickets, move - SHIFT)
    if move == LEAVE:
        return _leave(problem, state, change, spot, tickets)
    span = _span(state, spot) & INNER
    target = _target(run, spot.row, span, tickets, spot.row[HERE])
    if target == spot.row[HERE]:
        return False
    if move == BOOK:
        fill_days(start_draft(state, change, employee, origin), span & spot.open, target)
        return True
    other = _member(problem, state, spot.week, target)
    if other == NONE or other == employee:
        return False
    other_open = open_days(state, other, origin)
    mine = start_draft(state, change, employee, origin)
    theirs = start_draft(state, change, other, origin)
    if move == SWAP:
        days = span & spot.open & other_open
        copy_days(mine, days, theirs)
        copy_days(theirs, days, spot.row)
        return True
    left = span & spot.open & ~days_with(mine, target)
    fill_days(mine, left, target)
    their_tickets = lottery_of(problem, lotteries, other, spot.week)
    onward = _onward(run, theirs, span, their_tickets, target, spot.row[HERE])
    while left:
        week = week_days(state, origin, lowest_bit(left))
        _transfer(run, theirs, week & other_open, target, onward, count_bits(left & week))
        left &= ~week
    return True


@inline
def _member(problem: Problem, state: State, week: int, engagement: int) -> int:
    if engagement == NONE or not state.engagements[np.uint64(engagement)]:
        return NONE
    cell = problem.cell_at[np.uint64(week), np.uint64(engagement)]
    if cell == NONE or state.teams[np.uint32(cell)].size == 0:
        return NONE
    team = state.teams[np.uint32(cell)]
    return np.int64(nth_member(state, team, below(state.run, team.size)))


@inline
def _block(spot: Spot) -> tuple[int, int]:
    others = (spot.open & ~days_with(spot.row, spot.row[HERE])) | ~INNER
    return highest_bit(others & bit_range(0, HERE)) + 1, lowest_bit(others >> HERE) + HERE - 1


@inline
def _span(state: State, spot: Spot) -> int:
    run = state.run
    kind, week = below(run, 10), week_days(state, spot.origin, HERE)
    if kind < 2:
        return 1 << HERE
    if kind < 3:
        return bit_range(HERE, HERE + 1 + below(run, 3))
    if kind < 4:
        return week | _weeks_after(state, spot.origin, week, below(run, 2) * below(run, 4))
    first, last = _block(spot)
    if kind < 6:
        return bit_range(first, last)
    if kind < 8:
        first = max(first, lowest_bit(week)) if coin(run) else first
        last = min(last, first + below(run, 2) if coin(run) else highest_bit(week))
    else:
        last = min(last, highest_bit(week)) if coin(run) else last
        first = max(first, last - below(run, 2) if coin(run) else lowest_bit(week))
    return bit_range(first, last)


@inline
def _weeks_after(state: State, origin: int, week: int, count: int) -> int:
    days = week
    for _ in range(count):
        days |= week_days(state, origin, min(highest_bit(days) + 1, WIDTH - MARGIN - 1))
    return days


@inline
def _target(run: Record, row: Frame, span: int, tickets: Frame, but: int) -> int:
    kind = below(run, 64)
    if kind < run.knob[0]:
        step = 1 + below(run, 2) * below(run, 5)
        near = row[lowest_bit(span) - step if kind & 1 else highest_bit(span) + step]
        if near != but:
            return near
    return NONE if kind == 63 else draw_ticket(run, tickets, but)


@inline
def _onward(run: Record, row: Frame, span: int, tickets: Frame, but: int, vacated: int) -> int:
    if below(run, 64) < run.knob[1] and (vacated == NONE or holds(tickets, vacated)):
        return vacated
    return _target(run, row, span, tickets, but)


@inline
def _slide(draft: Frame, days: int, source: int, place: int, engagement: int) -> None:
    between = days & bit_range(min(source, place), max(source, place)) & ~(1 << source)
    while between:
        day = lowest_bit(between) if place > source else highest_bit(between)
        draft[source], source = draft[day], day
        between &= ~(1 << day)
    draft[source] = engagement


@inline
def _transfer(run: Record, draft: Frame, days: int, source: int, target: int, most: int) -> int:
    given, booked = days_with(draft, source) & days, days_with(draft, target)
    count = count_bits(given)
    if count <= most and (count == 0 or booked & days == 0):
        fill_days(draft, given, target)
        return count
    count = min(count, most)
    if booked & days:
        upward = highest_bit(booked & days) > lowest_bit(given)
        place = highest_bit(booked & days) if upward else lowest_bit(booked & days)
    else:
        earlier = booked & bit_range(lowest_bit(days) - 5, lowest_bit(days)) != 0
        later = booked & bit_range(highest_bit(days), highest_bit(days) + 5) != 0
        upward = coin(run) if earlier == later or below(run, 4) == 0 else later
        edge = days if (earlier or later) and coin(run) else given
        place = highest_bit(edge) if upward else lowest_bit(edge)
    for _ in range(count):
        day = lowest_bit(given) if upward else highest_bit(given)
        _slide(draft, days, day, place, target)
        given = days_with(draft, source) & days
    return count


@inline
def _chain(
    problem: Problem,
    state: State,
    change: Change,
    lotteries: Lotteries,
    spot: Spot,
    tickets: Frame,
    links: int,
) -> bool:
    run, origin, employee = state.run, spot.origin, spot.employee
    week = week_days(state, origin, HERE)
    weeks = week
    if below(run, 64) < run.knob[2]:
        weeks = _weeks_after(state, origin, week, 1 + below(run, 2) * below(run, 4))
    most = 1 if below(run, 64) < run.knob[3] else 2 if below(run, 64) < run.knob[4] else 7
    source = vacated = np.int64(spot.row[HERE])
    target = _target(run, spot.row, week & INNER, tickets, source)
    for link in range(links + 1):
        if link:
            source, employee = target, _member(problem, state, spot.week, target)
            if employee == NONE or employee == spot.employee:
                return link > 1
            if link > 1 and employee == change.drafts[1].employee:
                return True
        draft = start_draft(state, change, employee, origin)
        if link:
            tickets = lottery_of(problem, lotteries, employee, spot.week)
            closing = vacated if link == links else source
            target = _onward(run, draft, week & INNER, tickets, source, closing)
        if target == source:
            return link > 1
        left = weeks & open_days(state, employee, origin)
        if link == 0 and weeks == week:
            most = min(most, count_bits(left & days_with(draft, source)))
        while left:
            days = week_days(state, origin, lowest_bit(left)) & left
            _transfer(run, draft, days, source, target, most)
            left &= ~days
    return True


@inline
def _reorder(state: State, change: Change, spot: Spot) -> bool:
    run, row = state.run, spot.row
    week = week_days(state, spot.origin, HERE)
    if week & spot.open & ~days_with(row, row[HERE]) == 0:
        return False
    draft = start_draft(state, change, spot.employee, spot.origin)
    if coin(run):
        days = week & spot.open
        block = days & days_with(row, row[HERE])
        upward = coin(run)
        place = highest_bit(days) if upward else lowest_bit(days)
        while block:
            day = highest_bit(block) if upward else lowest_bit(block)
            _slide(draft, days, day, place, row[HERE])
            block &= ~(1 << day)
        return True
    left = _weeks_after(state, spot.origin, week, below(run, 3)) & spot.open
    while left:
        rising = falling = week_days(state, spot.origin, lowest_bit(left)) & left
        left &= ~rising
        while rising:
            draft[lowest_bit(rising)] = row[highest_bit(falling)]
            rising, falling = rising & (rising - 1), falling & ~(1 << highest_bit(falling))
    return True


@inline
def _leave(problem: Problem, state: State, change: Change, spot: Spot, tickets: Frame) -> bool:
    run, row, engagement = state.run, spot.row, spot.row[HERE]
    if engagement == NONE:
        return False
    left = days_with(row, engagement) & spot.open
    draft = start_draft(state, change, spot.employee, spot.origin)
    other = _member(problem, state, week_at(state, spot.origin + HERE), engagement)
    if other != NONE and other != spot.employee and coin(run):
        theirs = start_draft(state, change, other, spot.origin)
        days = left & open_days(state, other, spot.origin)
        if coin(run):
            copy_days(draft, days & ~days_with(theirs, engagement), theirs)
        fill_days(theirs, days, engagement)
        left &= days_with(draft, engagement)
    instead = draw_ticket(run, tickets, engagement)
    while left:
        block = left & ~(left + (left & -left))
        near = row[lowest_bit(block) - 1 if coin(run) else highest_bit(block) + 1]
        fill_days(draft, block, instead if coin(run) else near)
        left &= ~block
    return True
