"""Where a move sends an employee, and whom else it involves."""

from parallel_ea.compiled.bits import highest_bit, lowest_bit
from parallel_ea.compiled.jit import inline, signed, unsigned
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record
from parallel_ea.model.arrays import NONE
from parallel_ea.model.objectives import LOOKAHEAD
from parallel_ea.search.crews import nth_member
from parallel_ea.search.frames import Frame
from parallel_ea.search.moves.target import MoveTarget
from parallel_ea.search.rng import below
from parallel_ea.search.sampler import draw_candidate
from parallel_ea.search.state import State


@inline
def draw_destination(
    problem: Problem, run: Record, row: Frame, days: int, slots: Frame, week: int, but: int
) -> int:
    """Mostly a candidate; else what the employee does just before or after; rarely time off."""
    kind = below(run, 64)
    if kind < 16:
        step = 1 + below(run, 2) * below(run, LOOKAHEAD)
        near = row[lowest_bit(days) - step if kind & 1 else highest_bit(days) + step]
        if near != but:
            return near
    return NONE if kind == 63 else draw_candidate(problem, run, slots, week, but)


@inline
def draw_colleague(problem: Problem, state: State, target: MoveTarget, engagement: int) -> int:
    """Someone else who is on the engagement in the target's week, or NONE."""
    if engagement == NONE:
        return NONE
    cell = problem.cell_at[unsigned(target.week), unsigned(engagement)]
    if cell == NONE or state.crews[unsigned(cell)].size == 0:
        return NONE
    crew = state.crews[unsigned(cell)]
    member = signed(nth_member(state, crew, below(state.run, crew.size)))
    return NONE if member == target.employee else member
