"""The best holders of contested roles: the joint flow as a MIP, one connected group at a time."""

from collections import defaultdict

import numpy as np
from ortools.linear_solver import pywraplp

from parallel_ea.errors import SolveError
from parallel_ea.model.arrays import Ints

SOURCE, SINK = 0, 1
MOST_ARCS = 60_000
"""Of a group. A larger one can take the MIP many minutes, and is left out."""


def best_holders(arcs: Ints, claims: Ints, contested: Ints) -> dict[int, int]:
    """By role, for the `contested` ones and all that are connected to them.

    `arcs` has four rows: tail, head, capacity and cost. `claims` has three: an arc, and the role
    and its holder without whom that arc carries nothing.
    """
    role_node = arcs[:2].max() + 1 + claims[1]
    inner = arcs[:2, (arcs[0] != SOURCE) & (arcs[1] != SINK)]
    group = _components(np.hstack([inner, [arcs[1, claims[0]], role_node]]), role_node.max() + 1)
    of_arc, found = group[arcs[:2].max(axis=0)], dict[int, int]()
    for each in np.unique(group[role_node[np.isin(claims[1], contested)]]):
        if len(own := np.flatnonzero(of_arc == each)) <= MOST_ARCS:
            found |= _solve(own, arcs[:, own], claims[:, group[role_node] == each])
    return found


def _components(edges: Ints, nodes: int) -> Ints:
    """By node: the lowest that it is connected to."""
    lowest = np.arange(nodes)
    while ((ends := lowest[edges])[0] != ends[1]).any():
        np.minimum.at(lowest, ends.max(axis=0), ends.min(axis=0))
        lowest = lowest[lowest]
    return lowest


def _solve(numbers: Ints, arcs: Ints, claims: Ints) -> dict[int, int]:
    solver, flows = pywraplp.Solver.CreateSolver("SCIP"), {}
    balance: dict[int, pywraplp.Constraint] = defaultdict(lambda: solver.Constraint(0, 0))
    for arc, tail, head, capacity, cost in zip(numbers.tolist(), *arcs.tolist(), strict=True):
        flows[arc] = solver.NumVar(0, capacity, "")
        solver.Objective().SetCoefficient(flows[arc], cost)
        for node, sign in (tail, -1), (head, 1):
            if node not in (SOURCE, SINK):
                balance[node].SetCoefficient(flows[arc], sign)
    holds: dict[int, dict[int, pywraplp.Variable]] = defaultdict(
        lambda: defaultdict(lambda: solver.BoolVar(""))
    )
    for arc, role, employee in claims.T.tolist():
        solver.Add(flows[arc] <= flows[arc].ub() * holds[role][employee])
    for rivals in holds.values():
        solver.Add(sum(rivals.values()) == 1)
    solver.SetSolverSpecificParametersAsString("propagating/probing/maxprerounds = 0")  # slow
    exact = pywraplp.MPSolverParameters()
    exact.SetDoubleParam(exact.RELATIVE_MIP_GAP, 0)
    if solver.Solve(exact) != solver.OPTIMAL:
        raise SolveError("SCIP could not work out who should hold the roles of a plan")
    return {
        role: max(rivals, key=lambda who: rivals[who].solution_value())
        for role, rivals in holds.items()
    }
