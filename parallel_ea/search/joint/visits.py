"""The moves of someone booked by the hour. Visits that end up without hours end by themselves.

visit    they begin a visit, perhaps in place of one of their own or a colleague's
skip     they end a visit, or make it in another week
enter    they visit an engagement in all its weeks, and take on roles there; those who held them
         leave, and may take over another engagement in return
exit     they end all visits to an engagement
"""

from parallel_ea.compiled.coupling import Coupling
from parallel_ea.compiled.jit import inline, signed, subroutine
from parallel_ea.compiled.joins import may_hold, may_visit
from parallel_ea.compiled.lookups import has_pair
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record
from parallel_ea.model.arrays import NONE
from parallel_ea.search.frames import Frame
from parallel_ea.search.joint.edits import Edits, add_claim, add_edit
from parallel_ea.search.joint.graph import NO_ARC
from parallel_ea.search.joint.members import NO_MEMBER, RunningFlow, find_member, week_node
from parallel_ea.search.moves.kinds import ENTER, EXIT, SKIP, VISIT
from parallel_ea.search.rng import below, coin_flip
from parallel_ea.search.sampler import draw_candidate


@inline
def propose_visits(
    flow: RunningFlow, edits: Edits, run: Record, move: int, employee: int, week: int, slots: Frame
) -> None:
    problem, coupling = flow.problem, flow.coupling
    own = _draw_own(flow, run, employee, week)
    near = min(
        max(week + (1 + below(run, 2)) * (2 * below(run, 2) - 1), 0), len(problem.cell_at) - 1
    )
    if move in (SKIP, EXIT):
        if own != NONE and move == EXIT:
            _leave(problem, coupling, edits, employee, own)
        elif own != NONE:
            add_edit(edits, employee, problem.cell_at[week, own], week, 1, 0)
            if coin_flip(run) and may_visit(problem, coupling, employee, own, near):
                add_edit(edits, employee, problem.cell_at[near, own], near, 0, 1)
        return
    engagement = NONE if below(run, 3) else _draw_own(flow, run, employee, near)
    if engagement == NONE:
        engagement = draw_candidate(problem, run, slots, week, NONE)
    if engagement == NONE or not may_visit(problem, coupling, employee, engagement, week):
        return
    cell = signed(problem.cell_at[week, engagement])
    other = _draw_visitor(flow, run, cell, employee) if coin_flip(run) else NONE
    if move == VISIT and find_member(flow, employee, cell) == NO_MEMBER:
        add_edit(edits, employee, cell, week, 0, 1)
        if other != NONE:
            add_edit(edits, other, cell, week, 1, 0)
        if own != NONE and not below(run, 4):
            add_edit(edits, employee, problem.cell_at[week, own], week, 1, 0)
    elif move == ENTER:
        displaced = _enter(flow, edits, run, employee, engagement)
        if not edits.totals.claims and flow.visits[employee, engagement] and below(run, 8):
            edits.totals.edits = 0  # for a member this seldom changes anything, and it is slow
            return
        other = other if displaced == NONE else displaced
        if other != NONE and coupling.hourly[other] and below(run, 4):
            _leave(problem, coupling, edits, other, engagement)
            if own != NONE and own != engagement and coin_flip(run):
                _enter(flow, edits, run, other, own)
                _leave(problem, coupling, edits, employee, own)


@subroutine
def _enter(flow: RunningFlow, edits: Edits, run: Record, employee: int, engagement: int) -> int:
    """Returns someone whose role they take, or NONE."""
    problem, coupling = flow.problem, flow.coupling
    span, displaced = coupling.spans[engagement], signed(NONE)
    if has_pair(problem.banned, employee, engagement):
        return displaced
    for index in coupling.roles_in_order[span.first_role : span.end_role]:
        role, holder = coupling.roles[index], signed(flow.holders[index])
        if holder != employee and may_hold(problem, employee, role):
            fits = problem.levels[employee, role.skill] == role.level
            if below(run, 8) < (6 if fits else 2):
                add_claim(edits, index, employee)
                displaced = displaced if holder == NONE else holder
    for week in range(signed(span.first_week), signed(span.end_week)):
        if may_visit(problem, coupling, employee, engagement, week):
            add_edit(edits, employee, problem.cell_at[week, engagement], week, 0, 1)
    return displaced


@inline
def _leave(
    problem: Problem, coupling: Coupling, edits: Edits, employee: int, engagement: int
) -> None:
    span = coupling.spans[engagement]
    for week in range(signed(span.first_week), signed(span.end_week)):
        if problem.cell_at[week, engagement] != NONE:
            add_edit(edits, employee, problem.cell_at[week, engagement], week, 1, 0)


@inline
def _draw_own(flow: RunningFlow, run: Record, employee: int, week: int) -> int:
    """An engagement that they visit in that week, or NONE."""
    problem = flow.problem
    arc, seen = flow.graph.nodes[week_node(flow, employee, week)].first_arc, 0
    drawn = signed(NONE)
    while arc != NO_ARC:
        index = flow.graph.arcs[arc].head - flow.totals.first_member_node
        if index >= 0:
            seen += 1
            if not below(run, seen):
                drawn = signed(problem.cells[flow.members[index].cell].engagement)
        arc = flow.graph.arcs[arc].next
    return drawn


@inline
def _draw_visitor(flow: RunningFlow, run: Record, cell: int, but: int) -> int:
    coupling = flow.coupling
    at, seen, drawn = flow.first_member[cell], 0, signed(NONE)
    while at != NO_MEMBER:
        employee = signed(flow.members[at].employee)
        if coupling.hourly[employee] and employee != but:
            seen += 1
            drawn = drawn if below(run, seen) else employee
        at = flow.members[at].next
    return drawn
