"""What compiled code asks of a problem."""

from parallel_ea.compiled.jit import inline, unsigned
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record
from parallel_ea.model.arrays import NONE, Ints


@inline
def has_pair(bits: Ints, employee: int, engagement: int) -> bool:
    return bits[unsigned(employee), unsigned(engagement >> 6)] >> (engagement & 63) & 1 != 0


@inline
def travel_cost(problem: Problem, employee: int, engagement: int) -> int:
    home = problem.employees[unsigned(employee)].home
    return problem.travel[home, problem.engagements[unsigned(engagement)].site]


@inline
def reward(problem: Problem, employee: int, engagement: int) -> int:
    """What a hundredth of an hour earns at the right level."""
    bonus = problem.rates.familiarity * has_pair(problem.familiar, employee, engagement)
    return problem.engagements[unsigned(engagement)].coverage + bonus


@inline
def mismatch_step(problem: Problem, employee: int, need: Record) -> int:
    """The place in the mismatch tables, or NONE if the employee may not serve the need."""
    level = problem.levels[unsigned(employee), need.skill]
    above = level - need.level
    step = min(max(above + problem.rates.levels_under, 0), len(problem.mismatch) - 1)
    return NONE if (level == NONE) | (-above > problem.rates.max_under) else step
