"""Of equally good hours, those that leave no booked day empty, and no tiny rows."""

import numpy as np

from parallel_ea.model.arrays import Bools, Ints, sum_by
from parallel_ea.model.costs import Costs
from parallel_ea.model.flow import Flows, Members, solve_flows
from parallel_ea.model.flow_batches import in_calls

TINY_ROW = 25
"""Fewer hundredths than this are no work that anyone could plan by."""
NUDGES = -1, 2, -1, 2
"""In turn, each tiny row is to go to another, or to grow at another's expense."""


def without_tiny_rows(costs: Costs, members: Members, work: Ints, must_work: Ints) -> Ints:
    """`work` is as from `best_work`. The cells that are not tidy are solved again."""
    member, _, given = work
    is_untidy = np.zeros(len(costs.instance.all_needs.cell_week), bool)
    is_untidy[members.cell[sum_by(member, given, len(members.cell)) < TINY_ROW * members.days]] = (
        True
    )
    is_untidy[members.cell[member[_are_tiny_rows(costs, *work[1:])]]] = True
    found = [work[:, ~is_untidy[members.cell[member]]]]
    for some in in_calls(members.cell, np.flatnonzero(is_untidy[members.cell])):
        member, need, given = _tidy(costs, members.rows(some), must_work[some])
        found.append(np.array([some[member], need, given]))
    return np.concatenate(found, axis=1)


def _tidy(costs: Costs, members: Members, must_work: Ints) -> Ints:
    """Nudge the arcs that carry tiny rows, and keep that in each cell where nothing is lost."""
    cell = np.unique(members.cell, return_inverse=True)[1]
    flows = solve_flows(costs, members, must_work=must_work)
    work, rank = np.array(flows[:3]), _rank(costs, cell, must_work, flows)
    nudges = np.zeros((3, 0), np.int64)
    for nudge in NUDGES:
        if not (tiny_rows := _are_tiny_rows(costs, flows.need, flows.hundredths)).any():
            break
        arcs = flows.member[tiny_rows], flows.need[tiny_rows]
        nudges = np.hstack([nudges, [*arcs, np.full_like(arcs[0], nudge)]])
        flows = solve_flows(costs, members, must_work=must_work, nudges=nudges)
        new = _rank(costs, cell, must_work, flows)
        better = np.asarray((new >= rank).all(axis=0) & (new > rank).any(axis=0))
        gained = np.array(flows[:3])[:, better[cell[flows.member]]]
        work = np.hstack([work[:, ~better[cell[work[0]]]], gained])
        rank = np.where(better, new, rank)
    return work


def _rank(costs: Costs, cell: Ints, must_work: Ints, flows: Flows) -> Ints:
    """By cell, with more being better: earnings, days with hours, and the lack of tiny rows."""
    cells, tiny_rows = cell[-1] + 1, _are_tiny_rows(costs, flows.need, flows.hundredths)
    busy = np.minimum(sum_by(flows.member, flows.hundredths, len(cell)), must_work)
    of_members = [sum_by(cell, values, cells) for values in (flows.earned, busy)]
    return np.array([*of_members, -np.bincount(cell[flows.member[tiny_rows]], minlength=cells)])


def _are_tiny_rows(costs: Costs, need: Ints, given: Ints) -> Bools:
    """All of a tiny need is none."""
    return given < np.minimum(TINY_ROW, costs.instance.all_needs.hundredths[need])
