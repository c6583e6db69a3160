"""What compiled code asks of a problem."""

from parallel_ea.compiled.bits import bit_range
from parallel_ea.compiled.jit import inline, signed, unsigned
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record
from parallel_ea.model.arrays import NONE, Ints

NEVER = -(2**20)


@inline
def has_pair(bits: Ints, employee: int, engagement: int) -> bool:
    return bits[unsigned(employee), unsigned(engagement >> 6)] >> (engagement & 63) & 1 != 0


@inline
def banned_days(problem: Problem, employee: int, engagement: int, first_day: int) -> int:
    """Those of 64 days that are under a dated ban. The day has the firm's number."""
    days, details = signed(0), problem.employees[unsigned(employee)]
    for index in range(details.first_ban, details.end_ban):
        ban = problem.dated_bans[index]
        first, last = max(ban.first_day - first_day, 0), min(ban.last_day - first_day, 63)
        if ban.engagement == engagement and first <= last:
            days |= bit_range(first, last)
    return days


@inline
def last_settled_day(problem: Problem, employee: int, engagement: int) -> int:
    """With the firm's number, or NEVER."""
    details = problem.employees[unsigned(employee)]
    for index in range(details.first_settled, details.end_settled):
        if problem.settled[index].number == problem.engagements[unsigned(engagement)].number:
            return signed(problem.settled[index].last_day)
    return signed(NEVER)


@inline
def team_cost(problem: Problem, employee: int, engagement: int) -> int:
    return problem.rates.team_size * (last_settled_day(problem, employee, engagement) == NEVER)


@inline
def old_hundredths(problem: Problem, employee: int, cell: Record) -> int:
    """Those that it costs to take from a member."""
    for index in range(cell.first_old, cell.end_old):
        if problem.old_hours[index].key == problem.employees[unsigned(employee)].key:
            return problem.old_hours[index].hundredths
    return 0


@inline
def travel_cost(problem: Problem, employee: int, engagement: int) -> int:
    home = problem.employees[unsigned(employee)].home
    return problem.travel[home, problem.engagements[unsigned(engagement)].site]


@inline
def reward(problem: Problem, employee: int, engagement: int) -> int:
    """What a hundredth of an hour earns at the right level."""
    bonus = problem.rates.familiarity * has_pair(problem.familiar, employee, engagement)
    cost = problem.employees[unsigned(employee)].cost
    return problem.engagements[unsigned(engagement)].coverage + bonus - cost


@inline
def mismatch_step(problem: Problem, employee: int, need: Record) -> int:
    """The place in the mismatch tables, or NONE if the employee may not serve the need."""
    level = problem.levels[unsigned(employee), need.skill]
    above = level - need.level
    step = min(max(above + problem.rates.levels_under, 0), len(problem.mismatch) - 1)
    is_too_far = unsigned(above + problem.rates.max_under) > problem.rates.levels_allowed
    return NONE if (level == NONE) | is_too_far else step
