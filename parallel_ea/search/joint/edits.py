"""What a move does to the flow: members' days and roles' holders. And whether that gains enough."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.jit import inline, signed
from parallel_ea.compiled.joins import holds_roles, is_among
from parallel_ea.compiled.lookups import old_hundredths
from parallel_ea.compiled.problem import Problem
from parallel_ea.compiled.records import Record, Records, record_type, records
from parallel_ea.model.arrays import Ints
from parallel_ea.search.joint.graph import FAR, settle
from parallel_ea.search.joint.members import (
    FAIR_SHARE,
    FIRST_NEED,
    RunningFlow,
    find_member,
    finish_change,
    idle_cost,
    set_days,
    set_holder,
    touch_rerouted,
    worked,
)
from parallel_ea.search.knapsack import knapsack_value, list_items, new_items
from parallel_ea.search.state import MOST_DELTAS

MOST_CLAIMS = 16
EDIT = record_type(employee=np.int32, cell=np.int32, week=np.int32, before=np.int32, days=np.int32)
CLAIM = record_type(role=np.int32, employee=np.int32, old_holder=np.int32)
TOTALS = record_type(edits=np.int64, claims=np.int64, gain=np.int64, trimmed=np.int64)


class Edits(NamedTuple):
    totals: Record
    edits: Records
    claims: Records
    prices: Ints  # by need, as one employee sees them
    items: Records


def new_edits(problem: Problem) -> Edits:
    return Edits(
        totals=records(TOTALS, 1)[0],
        edits=records(EDIT, MOST_DELTAS + 4 * len(problem.cell_at)),
        claims=records(CLAIM, MOST_CLAIMS),
        prices=np.zeros(len(problem.needs), np.int64),
        items=new_items(problem),
    )


@inline
def add_edit(edits: Edits, employee: int, cell: int, week: int, before: int, days: int) -> None:
    edit = edits.edits[edits.totals.edits]
    edit.employee, edit.cell, edit.week, edit.before, edit.days = employee, cell, week, before, days
    edits.totals.edits += 1


@inline
def add_claim(edits: Edits, role: int, employee: int) -> None:
    if edits.totals.claims < MOST_CLAIMS:
        claim = edits.claims[edits.totals.claims]
        claim.role, claim.employee = role, employee
        edits.totals.claims += 1


@inline
def price_ceiling(flow: RunningFlow, edits: Edits) -> int:
    """For edits of days alone: nobody adds more than they could earn at the needs' prices."""
    problem, coupling = flow.problem, flow.coupling
    ceiling = 0
    for edit in edits.edits[: edits.totals.edits]:
        employee, cell = signed(edit.employee), problem.cells[edit.cell]
        for need in range(signed(cell.first_need), signed(cell.end_need)):
            price = max(0, flow.graph.nodes[FIRST_NEED + need].price)
            edits.prices[need] = (
                price if holds_roles(coupling, flow.holders, employee, need) else FAR
            )
        old = old_hundredths(problem, employee, cell)
        count = list_items(problem, employee, cell, edits.prices, edits.items, old)
        ceiling += knapsack_value(problem, employee, signed(edit.days), edits.items, count, old)
        ceiling -= knapsack_value(problem, employee, signed(edit.before), edits.items, count, old)
        if edit.days > edit.before:
            ceiling += FAIR_SHARE * (edit.days - edit.before)
        elif flow.totals.idle_cost:
            ceiling += flow.members[find_member(flow, employee, edit.cell)].idle
    return ceiling


@inline
def try_edits(flow: RunningFlow, edits: Edits, threshold: int) -> bool:
    """Make them if they gain more than `threshold`. Their `gain` is then exact."""
    gain, hope = 0, 0  # for what the flow leaves without hours, which then costs nothing
    for claim in edits.claims[: edits.totals.claims]:
        claim.old_holder, hope = flow.holders[claim.role], FAR // 4
        set_holder(flow, signed(claim.role), signed(claim.employee))
    for edit in edits.edits[: edits.totals.edits]:
        where = signed(edit.employee), signed(edit.cell), signed(edit.week)
        cost = set_days(flow, *where, signed(edit.days))
        gain, hope = gain - cost, hope + max(cost, 0)
    for place in range(flow.totals.touched):
        hope += flow.members[flow.touched[place]].idle
    keeps = settle(flow.graph, threshold - gain - hope)
    if keeps:
        gain += flow.graph.totals.gain + _tidy(flow, edits)
        keeps, edits.totals.gain = gain > threshold, gain
    for place in range(0 if keeps else edits.totals.claims):
        claim = edits.claims[edits.totals.claims - 1 - place]
        flow.holders[claim.role] = claim.old_holder
    finish_change(flow, keeps)
    return keeps


@inline
def _tidy(flow: RunningFlow, edits: Edits) -> int:
    """End the visits that are left without hours. Returns the gain, with that in idle days.

    One that is the move's only edit may stay, so that the next move can make use of it.
    """
    coupling = flow.coupling
    touch_rerouted(flow)
    gain = 0
    for place in range(flow.totals.touched):
        index = signed(flow.touched[place])
        member = flow.members[index]
        where = signed(member.employee), signed(member.cell)
        gain += member.idle - idle_cost(flow, index)
        if coupling.hourly[member.employee] and member.days and not worked(flow, index):
            is_new = edits.totals.edits == 1 and not member.old_days
            if not is_new or is_among(coupling.baseline_visits, coupling, *where):
                gain -= set_days(flow, *where, signed(member.week), signed(0))
    return gain
