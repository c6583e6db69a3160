"""Build the MIP and solve it in this process."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from parallel_ea.exact.mip import DEFAULT_SOLVER
from parallel_ea.exact.mip.formulation import Formulation
from parallel_ea.exact.mip.outcome import MipOutcome
from parallel_ea.exact.mip.solvers import SolverCallbacks, run_solver, scale_objective
from parallel_ea.model.arrays import Floats, Ints
from parallel_ea.model.instance import Instance
from parallel_ea.model.rates import most_spared_overtime

INFINITE = 1e20
"""SCIP writes this for a bound that it does not have yet."""


def solve_mip(
    instance: Instance,
    seconds: float = 60,
    solver: str = DEFAULT_SOLVER,
    *,
    memory: float = math.inf,
    report: Callable[[MipOutcome], None] = lambda outcome: None,
) -> MipOutcome:
    """`report` is called at each advance. The solver may overrun, and does not see Ctrl-C."""
    deadline = time.monotonic() + seconds
    formulation = Formulation(instance, memory)
    program = formulation.program
    outcome = MipOutcome(variables=program.variables, constraints=program.rows)

    def advance(**changes: Any) -> None:
        nonlocal outcome
        outcome = replace(outcome, **changes)
        report(outcome)

    def on_solution(variables: Ints, values: Floats) -> None:
        bookings = formulation.bookings(variables, values)
        plan = formulation.joins.plan(bookings, variables[values > 0.5])
        advance(status="feasible", bookings=bookings, plan=plan)

    def on_bound(scaled: float) -> None:
        bound = scaled / scale + most_spared_overtime(instance)
        if abs(scaled) < INFINITE and (outcome.bound is None or bound < outcome.bound):
            advance(bound=bound)

    if not program.variables:
        on_solution(np.zeros(0, np.int64), np.zeros(0))
        advance(status="optimal", bound=0.0)
        return outcome
    advance()
    model, callbacks = program.to_proto(), SolverCallbacks(on_solution, on_bound)
    scale = scale_objective(model)
    with TemporaryDirectory() as scratch:
        left = max(0, deadline - time.monotonic())
        if run_solver(model, solver, left, callbacks, Path(scratch)):
            advance(status="optimal")
    return outcome
