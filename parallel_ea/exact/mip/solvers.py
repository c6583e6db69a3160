"""The solvers that OR-Tools bundles, each made to report what it has while it still runs."""

import re
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from ortools.math_opt import callback_pb2, model_parameters_pb2, parameters_pb2, result_pb2
from ortools.math_opt.core.python import solver as math_opt
from ortools.math_opt.model_pb2 import ModelProto

from parallel_ea.errors import SolveError
from parallel_ea.model.arrays import Floats, Ints

SMALLEST_GAIN, LARGEST_GAIN = 1e-3, 1e7
_TYPES = {
    "highs": parameters_pb2.SOLVER_TYPE_HIGHS,
    "scip": parameters_pb2.SOLVER_TYPE_GSCIP,
    "cp-sat": parameters_pb2.SOLVER_TYPE_CP_SAT,
}
_NORMAL_TERMINATIONS = (
    result_pb2.TERMINATION_REASON_OPTIMAL,
    result_pb2.TERMINATION_REASON_FEASIBLE,
    result_pb2.TERMINATION_REASON_NO_SOLUTION_FOUND,
)


class SolverCallbacks(NamedTuple):
    solution: Callable[[Ints, Floats], None]  # variables and their values; the others are 0
    bound: Callable[[float], None]


def scale_objective(model: ModelProto) -> float:
    """Solvers take tiny gains for 0, and then prove false bounds. Returns the factor."""
    values = model.objective.linear_coefficients.values
    gains = np.array(values)
    largest = np.abs(gains).max()
    smallest = np.abs(gains[np.abs(gains) > 1e-12 * largest]).min(initial=SMALLEST_GAIN)
    factor = max(1.0, min(SMALLEST_GAIN / smallest, LARGEST_GAIN / (largest or 1)))
    if factor > 1:
        values[:] = (gains * factor).tolist()
    return float(factor)


def run_solver(
    model: ModelProto, solver: str, seconds: float, callbacks: SolverCallbacks, scratch: Path
) -> bool:
    """Whether the last solution is proven optimal. Any solver may overrun `seconds`."""
    parameters = parameters_pb2.SolveParametersProto(relative_gap_tolerance=0)
    parameters.time_limit.FromTimedelta(timedelta(seconds=seconds))
    events, on_event, on_log = callback_pb2.CallbackRegistrationProto(), None, None
    if solver == "highs":
        on_log = _HighsLog(parameters, scratch / "solutions.txt", callbacks).read
    else:
        events.request_registration.append(callback_pb2.CALLBACK_EVENT_MIP_SOLUTION)
        on_event = _solution_callback(callbacks)
    result = math_opt.solve(
        model,
        _TYPES[solver],
        parameters_pb2.SolverInitializerProto(),
        parameters,
        model_parameters_pb2.ModelSolveParametersProto(),
        on_log,
        events,
        on_event,
        None,
    )
    if result.termination.reason not in _NORMAL_TERMINATIONS:
        raise SolveError(f"{solver} gave up ({result.termination.detail}): try another --solver")
    for best in result.solutions[:1]:
        if best.primal_solution.variable_values.ids:
            callbacks.solution(*_columns(best.primal_solution.variable_values))
    callbacks.bound(result.termination.objective_bounds.dual_bound)
    return bool(result.termination.reason == result_pb2.TERMINATION_REASON_OPTIMAL)


def _solution_callback(callbacks: SolverCallbacks) -> Callable[[Any], Any]:
    def on_solution(event: Any) -> Any:
        callbacks.solution(*_columns(event.primal_solution_vector))
        if event.mip_stats.HasField("dual_bound"):
            callbacks.bound(event.mip_stats.dual_bound)
        return callback_pb2.CallbackResultProto()

    return on_solution


def _columns(vector: Any) -> tuple[Ints, Floats]:
    return np.array(vector.ids, np.int64), np.array(vector.values, float)


class _HighsLog:
    """OR-Tools has no callbacks for HiGHS, which saves each solution just before it logs it."""

    _BOUND = re.compile(r"\s[\d.]+%\s+(-?\d[\d.e+-]*)\s+\S+\s+(?:[\d.]+%|Large|inf)\s")

    def __init__(self, parameters: Any, file: Path, callbacks: SolverCallbacks) -> None:
        parameters.highs.bool_options["mip_improving_solution_save"] = True
        parameters.highs.bool_options["mip_improving_solution_report_sparse"] = True
        parameters.highs.string_options["mip_improving_solution_file"] = str(file)
        file.write_bytes(b"")
        self._file, self._callbacks, self._offset = file, callbacks, 0

    def read(self, lines: list[str]) -> None:
        with self._file.open("rb") as solutions:
            solutions.seek(self._offset)
            unread = solutions.read()
        self._offset += len(unread)
        if unread:
            # After its heading, a solution has a line "[name] value index" for each variable.
            rows = unread.rpartition(b"# Columns")[2].splitlines()[1:]
            columns = np.array([row.split()[-2:] for row in rows], float).reshape(-1, 2)
            self._callbacks.solution(columns[:, 1].astype(np.int64), columns[:, 0])
        for bound in self._BOUND.findall("\n".join(lines)):
            self._callbacks.bound(float(bound))
