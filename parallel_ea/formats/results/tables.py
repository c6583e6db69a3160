"""The two logs of a result, `runs` and `trace`. Each is a folder of parts."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from parallel_ea.formats.results.store import LOGS, Store
from parallel_ea.model.arrays import Floats, Ints
from parallel_ea.model.objectives import OBJECTIVES, Objectives

RUNS, TRACE = LOGS
SCHEMAS = {
    RUNS: pa.schema(
        {
            "run": pa.int64(),
            "seed": pa.int64(),
            "status": pa.string(),
            "score": pa.float64(),
            **dict.fromkeys(OBJECTIVES, pa.float64()),
            "iterations": pa.int64(),
            "seconds": pa.float64(),
            "node": pa.string(),
            "started": pa.float64(),
            "changes": pa.int64(),
            "error": pa.string(),
        }
    ),
    TRACE: pa.schema(
        {
            "run": pa.int64(),
            "seconds": pa.float64(),
            "iterations": pa.int64(),
            "score": pa.float64(),
        }
    ),
}

RunStatus = Literal["finished", "stopped", "failed", "lost"]


class RunRow(NamedTuple):
    """A run that failed or was lost has no score, objectives or trace."""

    run: int
    seed: int
    status: RunStatus
    node: str
    started: float  # seconds into the solve
    seconds: float
    iterations: int = 0
    score: float | None = None
    objectives: Objectives | None = None
    changes: int | None = None
    trace: tuple[Floats, Ints, Floats] | None = None  # seconds, iterations, score
    error: str | None = None


def log_files(rows: Sequence[RunRow], part: int, ending: str = ".parquet") -> dict[str, bytes]:
    return {f"{log}/{part:06}{ending}": to_parquet(table) for log, table in _tables(rows).items()}


def _tables(rows: Sequence[RunRow]) -> dict[str, pa.Table]:
    """The trace comes first, so that a kill never leaves a logged run without one."""
    runs = [[_value(row, name) for row in rows] for name in SCHEMAS[RUNS].names]
    traces = [(np.full(len(row.trace[0]), row.run), *row.trace) for row in rows if row.trace]
    trace = [np.concatenate(column) for column in zip(*traces, strict=True)] or [np.zeros(0)] * 4
    return {TRACE: table_of(SCHEMAS[TRACE], trace), RUNS: table_of(SCHEMAS[RUNS], runs)}


def table_of(schema: pa.Schema, columns: Sequence[Any]) -> pa.Table:
    return pa.Table.from_arrays(list(map(_array, schema.types, columns)), schema=schema)


def _array(kind: pa.DataType, values: Any) -> pa.Array:
    """From buffers, because `pyarrow.array` would import pandas."""
    present = None
    if isinstance(values, list):
        present = pa.py_buffer(
            np.packbits(np.array([v is not None for v in values], bool), bitorder="little")
        )
    if kind == pa.string():
        texts = [(value or "").encode(errors="replace") for value in values]
        data = [np.cumsum([0, *map(len, texts)], dtype=np.int32), b"".join(texts)]
    elif kind == pa.bool_():
        data = [np.packbits(np.array(values, bool), bitorder="little")]
    else:
        filled = values if present is None else [value or 0 for value in values]
        data = [np.array(filled, np.int64 if kind == pa.int64() else np.float64)]
    return pa.Array.from_buffers(kind, len(values), [present, *map(pa.py_buffer, data)])


def _value(row: RunRow, column: str) -> object:
    return getattr(row.objectives, column, None) if column in OBJECTIVES else getattr(row, column)


def part_names(store: Store, log: str) -> list[str]:
    return [name for name in store.names(log) if not name.startswith((".", "_"))]


def read_log(store: Store, log: str) -> pa.Table:
    parts = map(from_parquet, store.read_all(f"{log}/{name}" for name in part_names(store, log)))
    # Parts from before an objective was added lack its column.
    return pa.concat_tables([_tables([])[log], *parts], promote_options="default").sort_by("run")


def without_runs(table: pa.Table, runs: set[int]) -> pa.Table:
    kept = [row for row, run in enumerate(table["run"].to_pylist()) if run not in runs]
    return table.take(_array(pa.int64(), np.array(kept)))


def to_parquet(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    # Without Arrow's own schema, a dictionary of names reads back as plain text.
    pq.write_table(table, sink, store_schema=False)
    return sink.getvalue().to_pybytes()


def from_parquet(data: bytes) -> pa.Table:
    return pq.ParquetFile(pa.BufferReader(data)).read(use_threads=False)
