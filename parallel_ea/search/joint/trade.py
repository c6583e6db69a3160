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
    """With a colleague, or with someone on another engagement. Free days make up what they lack."""
    run, given, taken = state.run, target.engagement, target.engagement
    if coin_flip(run):
        days = target.week_days
        taken = draw_destination(problem, run, target.row, days, slots, target.week, given)
    other = draw_colleague(problem, state, target, taken)
    if given == NONE or other == NONE:
        return False
    theirs = start_patch(state, proposal, other, target.origin)
    their_open = open_days(state, other, target.origin)
    if taken == given:
        rest = target.week_days & their_open & ~days_with(theirs, given)
        if not rest:
            return False
        taken = signed(theirs[lowest_bit(rest) if coin_flip(run) else highest_bit(rest)])
    mine = start_patch(state, proposal, target.employee, target.origin)
    left = days_with(mine, given) & target.open
    while left:
        week = week_days(state, target.origin, lowest_bit(left))
        for source in taken, signed(NONE):
            count = min(
                count_bits(days_with(mine, given) & week & target.open),
                count_bits(days_with(theirs, source) & week & their_open),
            )
            if count:
                transfer(run, mine, week & target.open, given, source, count)
                transfer(run, theirs, week & their_open, source, given, count)
        left &= ~week
    return True
