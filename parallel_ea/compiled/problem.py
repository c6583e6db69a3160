"""An instance as the arrays that compiled code reads. Amounts are in the units of `Costs`."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.jit import Record, Records, inline, record_type, records, unsigned
from parallel_ea.model.arrays import NONE, Floats, Ints
from parallel_ea.model.costs import Costs
from parallel_ea.model.instance import Instance, Pairs

EMPLOYEE = record_type(regular=np.uint32, most=np.uint32, home=np.uint32, key=np.int64)
ENGAGEMENT = record_type(coverage=np.int64, site=np.uint32)
NEED = record_type(hundredths=np.int64, skill=np.uint32, level=np.int32)
CELL = record_type(first_need=np.uint32, end_need=np.uint32, engagement=np.uint32)
RATES = record_type(
    familiarity=np.int64,
    team_size=np.int64,
    continuity=np.int64,
    overtime=np.int64,
    levels_under=np.int64,  # how many steps the mismatch tables have below a match
    max_under=np.int64,
)


class Problem(NamedTuple):
    rates: Record
    employees: Records
    engagements: Records
    needs: Records
    cells: Records
    cell_at: Ints  # weeks by engagements, or NONE
    first_cell: Ints  # by week, and one more for the end
    levels: Ints
    mismatch: Ints  # by `mismatch_step`
    penalty: Floats  # the same, unweighted
    travel: Ints  # homes by sites
    familiar: Ints  # see `pair_bits`
    banned: Ints


def build_problem(costs: Costs) -> Problem:
    instance, needs, travel = costs.instance, costs.instance.needs, costs.instance.travel
    mismatch, weeks = instance.mismatch, instance.calendar.weeks
    cell_at = np.full((weeks, len(instance.engagements)), NONE, np.int32)
    cell_at[needs.cell_week, needs.cell_engagement] = np.arange(len(needs.cell_week))
    steps = np.arange(-len(mismatch.under), len(mismatch.over) + 1)
    rates = records(
        RATES,
        1,
        familiarity=costs.familiarity,
        team_size=costs.team_size,
        continuity=costs.continuity,
        overtime=costs.overtime,
        levels_under=len(mismatch.under),
        max_under=2**31 if mismatch.max_under is None else mismatch.max_under,
    )
    return Problem(
        rates=rates[0],
        employees=records(
            EMPLOYEE,
            len(instance.employees),
            regular=instance.regular_hundredths,
            most=instance.max_hundredths,
            home=travel.home % costs.travel.shape[0],
            key=np.random.default_rng(0).integers(2**62, size=len(instance.employees)) * 2 + 1,
        ),
        engagements=records(
            ENGAGEMENT,
            len(instance.engagements),
            coverage=costs.coverage,
            site=travel.site % costs.travel.shape[1],
        ),
        needs=records(
            NEED, len(needs), hundredths=needs.hundredths, skill=needs.skill, level=needs.level
        ),
        cells=records(
            CELL,
            len(needs.cell_week),
            first_need=needs.first_need[:-1],
            end_need=needs.first_need[1:],
            engagement=needs.cell_engagement,
        ),
        cell_at=cell_at,
        first_cell=np.searchsorted(needs.cell_week, np.arange(weeks + 1)).astype(np.uint32),
        levels=np.array(instance.levels, np.int32, order="C"),
        mismatch=costs.mismatch(steps, steps * 0),
        penalty=mismatch.penalty(steps, steps * 0),
        travel=np.array(costs.travel, order="C"),
        familiar=pair_bits(instance, instance.history),
        banned=pair_bits(instance, instance.bans),
    )


def most_needs(problem: Problem) -> int:
    """Of any one cell."""
    return int((problem.cells["end_need"] - problem.cells["first_need"]).max(initial=1))


def pair_bits(instance: Instance, pairs: Pairs) -> Ints:
    """A bit for each employee and engagement."""
    bits = np.zeros((len(instance.employees), len(instance.engagements) // 64 + 1), np.int64)
    np.bitwise_or.at(bits, (pairs.employee, pairs.engagement >> 6), 1 << (pairs.engagement & 63))
    return bits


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
