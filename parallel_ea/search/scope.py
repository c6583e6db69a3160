"""What a run works on: the whole firm, or one part of it, renumbered as a small firm of its own.

A part's arrays are then as small as the part, whatever the size of the firm.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.coupling import Coupling, weekly_limits
from parallel_ea.compiled.firm import CompiledFirm
from parallel_ea.compiled.problem import Problem, pair_bits
from parallel_ea.compiled.records import read_only
from parallel_ea.model.arrays import NONE, Ints, expand, find
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.model.plan import Bookings
from parallel_ea.model.roles import NOBODY
from parallel_ea.search.spec import Part


class Scope(NamedTuple):
    problem: Problem
    coupling: Coupling
    is_whole: bool
    weeks: range
    # The firm's numbers for the problem's. A part has one more engagement, for all the others.
    employees: Ints
    engagements: Ints
    needs: Ints
    local: Ints  # the problem's number for each of the firm's engagements, and last for NONE

    def in_firm(self, days: Ints) -> Bookings:
        """A copy with the firm's numbers. Days on other engagements come out as NONE."""
        if self.is_whole:
            return days.astype(np.int16)
        return np.append(self.engagements, [NONE, NONE]).astype(np.int16)[days]


def whole_scope(firm: CompiledFirm) -> Scope:
    problem, coupling = read_only(firm.problem), read_only(firm.coupling)
    engagements = np.arange(len(problem.engagements), dtype=np.int16)
    local = np.append(engagements, np.int16(NONE))
    weeks, employees = range(len(problem.cell_at)), np.arange(len(problem.employees))
    needs = np.arange(len(coupling.demands))
    return Scope(problem, coupling, True, weeks, employees, engagements, needs, local)


def part_scope(instance: Instance, scope: Scope, part: Part) -> Scope:
    whole = scope.problem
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

    dated_bans = whole.dated_bans.copy()
    dated_bans["engagement"] = local[dated_bans["engagement"]]
    problem = whole._replace(
        dated_bans=dated_bans,
        employees=whole.employees[employees],
        engagements=whole.engagements[np.append(engagements, 0)],
        needs=whole.needs[needs],
        cells=cells,
        cell_at=cell_at,
        first_cell=np.searchsorted(week, np.arange(len(known) + 1)).astype(np.uint32),
        levels=whole.levels[employees],
        familiar=bits(instance.history),
        banned=bits(instance.primitives.banned),
    )
    own = Scope(
        read_only(problem), scope.coupling, False, part.weeks, employees, engagements, needs, local
    )
    return own._replace(coupling=_part_coupling(own, part.limits)) if part.limits else own


def _part_coupling(scope: Scope, limits: tuple[Ints, Ints]) -> Coupling:
    """For a part that has all weeks. Windows and roles keep their numbers."""
    whole, employees = scope.coupling, scope.employees
    roles, spans = whole.roles.copy(), whole.spans[np.append(scope.engagements, 0)]
    named = find(employees, roles["named"].astype(np.int64))
    roles["named"] = np.where((named == NONE) & (roles["named"] != NONE), NOBODY, named)
    roles["engagement"], spans[-1] = scope.local[roles["engagement"]], 0

    def keys(given: Ints) -> Ints:
        where, who = np.divmod(given, len(whole.hourly))
        where, who = find(cells, where), find(employees, who)
        return (where * len(employees) + who)[(where != NONE) & (who != NONE)]

    cells = scope.problem.cells["number"].astype(np.int64)
    coupling = whole._replace(
        demands=whole.demands[scope.needs],
        roles=roles,
        spans=spans,
        hourly=whole.hourly[employees],
        limits=weekly_limits(*limits),
        settled_visits=keys(whole.settled_visits),
        baseline_visits=keys(whole.baseline_visits),
        is_handed_over=whole.is_handed_over[cells[: len(whole.is_handed_over)]],
    )
    return read_only(coupling)
