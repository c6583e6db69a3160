"""A sweep's `sweep.parquet`: a row for each plan, all of it taken from the plans' summaries."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from parallel_ea.formats.results.summary import Summary
from parallel_ea.formats.results.tables import table_of
from parallel_ea.model.arrays import Bools, Floats, Ints
from parallel_ea.model.gap import gap_of
from parallel_ea.model.objectives import OBJECTIVES

TABLE = "sweep.parquet"
SIGNS = np.array([objective.sign for objective in OBJECTIVES.values()])
WEIGHT_COLUMNS = [f"weight_{name}" for name in OBJECTIVES]
ROW = np.dtype(
    [
        *((name, object) for name in ("name", "status", "scenario", "tables")),
        *((name, float) for name in ("score", "bound", "covered", "seconds")),  # NaN: none
        *((name, float, len(OBJECTIVES)) for name in ("amounts", "weights")),
        *((name, np.int64) for name in ("number", "sample", "firm", "runs", "iterations")),
    ]
)
Rows = NDArray[np.void]
SCHEMA = pa.schema(
    {
        **dict.fromkeys(["name", "status"], pa.string()),
        **dict.fromkeys(["score", "bound", "gap", "covered"], pa.float64()),
        **dict.fromkeys([*OBJECTIVES, *WEIGHT_COLUMNS], pa.float64()),
        "dominated": pa.bool_(),
        "scenario": pa.string(),
        "sample": pa.int64(),
        "runs": pa.int64(),
        "seconds": pa.float64(),
    }
)


def row_of(name: str, summary: Summary) -> tuple[Any, ...]:
    variant = summary.variant
    assert variant
    return (
        *(name, summary.status, variant["scenario"]),
        summary.fingerprint and summary.fingerprint["tables"],
        *(summary.score, summary.bound, summary.covered, summary.worker_seconds),
        [summary.objectives[objective] for objective in OBJECTIVES],
        [summary.options["weight"][objective] for objective in OBJECTIVES],
        *(variant["number"], variant["sample"] or 0, int(variant["firm"], 16)),
        *(summary.runs, summary.iterations or 0),
    )


def sweep_table(rows: Rows) -> pa.Table:
    scores, bounds = rows["score"].tolist(), with_nulls(rows["bound"])
    columns = [
        *(rows["name"].tolist(), rows["status"].tolist(), scores, bounds),
        *([*map(gap_of, scores, bounds)], with_nulls(rows["covered"])),
        *rows["amounts"].T,
        *rows["weights"].T,
        dominated(rows),
        *(rows["scenario"].tolist(), [sample or None for sample in rows["sample"].tolist()]),
        *(rows["runs"], rows["seconds"]),
    ]
    return table_of(SCHEMA, columns)


def firms(rows: Rows) -> Iterator[Ints]:
    """The rows of each firm that has more than one."""
    order = np.argsort(rows["firm"], kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(rows["firm"][order])) + 1)
    return (group for group in groups if len(group) > 1)


def dominated(rows: Rows) -> Bools:
    """Whether another plan for the same firm is as good in every objective, and better in one."""
    found = np.zeros(len(rows), bool)
    for group in firms(rows):
        found[group] = beaten(rows["amounts"][group] * SIGNS)
    return found


def beaten(gains: Floats) -> Bools:
    """By row: whether another has as much in every column, and more in one."""
    distinct, row = np.unique(gains, axis=0, return_inverse=True)
    columns = np.ascontiguousarray(distinct.T)
    # In this order, only a later one can have as much in all.
    is_beaten = [
        (columns[:, at + 1 :] >= own[:, None]).all(axis=0).any() for at, own in enumerate(distinct)
    ]
    return np.array(is_beaten, bool)[row.ravel()]


def with_nulls(values: Floats) -> list[Any]:
    return [None if np.isnan(value) else value for value in values.tolist()]
