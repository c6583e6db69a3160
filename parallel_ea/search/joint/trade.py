"""The move `trade`: someone's days on an engagement go to another person, for as many of theirs.

It makes one member out of two in a single step. Where cells are full, other moves get there only
through much worse plans.
"""

from parallel_ea.compiled.bits import count_bits, highest_bit, lowest_bit
from parallel_ea.compiled.jit import inline, signed
from parallel_ea.compiled.problem import Problem
from parallel_ea.model.arrays import NONE
from parallel_ea.search.frames import Frame, days_with
from parallel_ea.search.moves.choices import draw_colleague, draw_destination
from parallel_ea.search.moves.target import MoveTarget
from parallel_ea.search.moves.weeks import transfer
from parallel_ea.search.proposal import Proposal, open_days, start_patch
from parallel_ea.search.rng import coin_flip
from parallel_ea.search.state import State, week_days


@inline
def trade(
    problem: Problem, state: State, proposal: Proposal, target: MoveTarget, slots: Frame
) -> bool:
    """With a colleague, or with someone on another engagement."""
    run, given, taken = state.run, target.engagement, target.engagement
    if coin_flip(run):
        days = target.week_days
        taken = draw_destination(problem, run, target.row, days, slots, target.week, given)
    other = draw_colleague(problem, state, target, taken)
    if other == NONE:
        return False
    mine = start_patch(state, proposal, target.employee, target.origin)
    theirs = start_patch(state, proposal, other, target.origin)
    their_open = open_days(state, other, target.origin)
    if taken == given:
        rest = target.week_days & their_open & ~days_with(theirs, given)
        if not rest:
            return False
        taken = signed(theirs[lowest_bit(rest) if coin_flip(run) else highest_bit(rest)])
    elif given == NONE or coin_flip(run):
        _hand_over(state, target.origin, theirs, their_open, taken, mine, target.open, given)
        return True
    _hand_over(state, target.origin, mine, target.open, given, theirs, their_open, taken)
    return True


@inline
def _hand_over(
    state: State,
    origin: int,
    giver: Frame,
    givers_days: int,
    given: int,
    taker: Frame,
    takers_days: int,
    in_return: int,
) -> None:
    """Week by week, within their open days. The taker's free days make up what they lack."""
    left = days_with(giver, given) & givers_days
    while left:
        week = week_days(state, origin, lowest_bit(left))
        for source in in_return, signed(NONE):
            count = min(
                count_bits(days_with(giver, given) & week & givers_days),
                count_bits(days_with(taker, source) & week & takers_days),
            )
            if count:
                transfer(state.run, giver, week & givers_days, given, source, count)
                transfer(state.run, taker, week & takers_days, source, given, count)
        left &= ~week
