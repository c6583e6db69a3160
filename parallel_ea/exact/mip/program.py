"""A linear program to maximise, put together from whole grids of variables and rows."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from ortools.math_opt.model_pb2 import ModelProto

from parallel_ea.model.arrays import NONE, Bools, Floats, Ints


class Program:
    """Variables and rows are numbered in grids that hold NONE where there is none."""

    def __init__(self) -> None:
        self.variables = self.rows = self.terms = 0
        self._model = ModelProto(name="staffing", objective={"maximize": True})
        self._labels: list[tuple[str, Ints, Ints]] = []
        self._terms: list[tuple[Ints, Ints, Floats]] = []

    def add_variables(
        self,
        name: str,
        axes: tuple[Ints, Ints],
        where: Bools,
        *,
        gain: ArrayLike,
        lower: ArrayLike = 0,
        upper: ArrayLike = 1,
        integer: bool = False,
    ) -> Ints:
        """`axes` say what the grid's rows and columns stand for, which goes into the names."""
        numbers = _numbered(where, self.variables)
        added = numbers[where].tolist()
        self.variables += len(added)
        self._model.variables.ids.extend(added)
        self._model.variables.lower_bounds.extend(_chosen(lower, where).tolist())
        self._model.variables.upper_bounds.extend(_chosen(upper, where).tolist())
        self._model.variables.integers.extend([integer] * len(added))
        self._model.objective.linear_coefficients.ids.extend(added)
        self._model.objective.linear_coefficients.values.extend(_chosen(gain, where).tolist())
        down, across = np.nonzero(where)
        self._labels.append((name, axes[0][down], axes[1][across]))
        return numbers

    def add_rows(self, where: Bools, at_most: ArrayLike = 0) -> Ints:
        numbers = _numbered(where, self.rows)
        added = numbers[where].tolist()
        self.rows += len(added)
        self._model.linear_constraints.ids.extend(added)
        self._model.linear_constraints.lower_bounds.extend([-np.inf] * len(added))
        self._model.linear_constraints.upper_bounds.extend(_chosen(at_most, where).tolist())
        return numbers

    def add_terms(self, rows: Ints, variables: Ints, coefficient: ArrayLike = 1) -> None:
        """The three broadcast against each other. No variable may enter one row twice."""
        rows, variables = np.broadcast_arrays(rows, variables)
        where = (rows != NONE) & (variables != NONE) & (np.asarray(coefficient) != 0)
        self._terms.append((rows[where], variables[where], _chosen(coefficient, where)))
        self.terms += int(where.sum())

    def to_proto(self, *, named: bool = False) -> ModelProto:
        model = ModelProto()
        model.CopyFrom(self._model)
        if self._terms:
            rows, variables, coefficients = map(np.concatenate, zip(*self._terms, strict=True))
            order = np.lexsort((variables, rows))
            model.linear_constraint_matrix.row_ids.extend(rows[order].tolist())
            model.linear_constraint_matrix.column_ids.extend(variables[order].tolist())
            model.linear_constraint_matrix.coefficients.extend(coefficients[order].tolist())
        if named:
            model.variables.names.extend(self._names())
            model.linear_constraints.names.extend(f"row_{row}" for row in range(self.rows))
        return model

    def _names(self) -> Iterator[str]:
        for name, down, across in self._labels:
            for first, second in zip(down.tolist(), across.tolist(), strict=True):
                yield f"{name}_{first}_{second}"


def _numbered(where: Bools, first: int) -> Ints:
    numbers = np.full(where.shape, NONE, np.int32)
    numbers[where] = np.arange(first, first + np.count_nonzero(where))
    return numbers


def _chosen(values: ArrayLike, where: Bools) -> Floats:
    return np.broadcast_to(np.asarray(values, float), where.shape)[where]
