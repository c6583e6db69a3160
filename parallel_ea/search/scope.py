"""What a run works on: the whole firm, or one part of it, renumbered as a small firm of its own.

A part's arrays are then as small as the part, whatever the size of the firm.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.problem import Problem, pair_bits
from parallel_ea.compiled.records import read_only
from parallel_ea.model.arrays import NONE, Ints, expand
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.search.spec import Part


class Scope(NamedTuple):
    problem: Problem
    weeks: range
    # The firm's numbers for the problem's. A part has one more engagement, for all the others.
    employees: Ints
    engagements: Ints
    local: Ints  # the problem's number for each of the firm's engagements, and last for NONE


def whole_scope(problem: Problem) -> Scope:
    engagements = np.arange(len(problem.engagements), dtype=np.int16)
    local = np.append(engagements, np.int16(NONE))
    weeks, employees = range(len(problem.cell_at)), np.arange(len(problem.employees))
    return Scope(problem, weeks, employees, engagements, local)


def part_scope(instance: Instance, whole: Problem, part: Part) -> Scope:
    employees, engagements = part.employees.astype(np.int64), part.engagements.astype(np.int16)
    local = np.full(len(whole.engagements) + 1, len(engagements), np.int16)
    local[engagements], local[NONE] = np.arange(len(engagements)), NONE

    known = whole.cell_at[part.weeks.start : part.weeks.stop, engagements]
    week, engagement = np.nonzero(known != NONE)
    cell_at = np.full((len(known), len(engagements) + 1), NONE, np.int32)
    cell_at[week, engagement] = np.arange(len(week))
    cells = whole.cells[known[week, engagement]]
    counts = (cells["end_need"] - cells["first_need"]).astype(np.int64)
    _, needs = expand(cells["first_need"].astype(np.int64), counts)
    cells["engagement"], cells["end_need"] = engagement, np.cumsum(counts)
    cells["first_need"] = cells["end_need"] - counts

    def bits(pairs: Pairs) -> Ints:
        first, end = np.searchsorted(pairs.keys, Pairs.key([employees, employees + 1], 0))
        row, at = expand(first, end - first)
        ours = local[Pairs(pairs.keys[at]).engagement].astype(np.int64)
        return pair_bits(len(employees), len(engagements) + 1, row, ours)

    problem = whole._replace(
        employees=whole.employees[employees],
        engagements=whole.engagements[np.append(engagements, 0)],
        needs=whole.needs[needs],
        cells=cells,
        cell_at=cell_at,
        first_cell=np.searchsorted(week, np.arange(len(known) + 1)).astype(np.uint32),
        levels=whole.levels[employees],
        familiar=bits(instance.history),
        banned=bits(instance.bans),
    )
    return Scope(read_only(problem), part.weeks, employees, engagements, local)
