"""A plan as an Arrow table, with the columns of assignment.parquet."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan


def plan_to_table(instance: Instance, plan: Plan) -> pa.Table:
    has_work = plan.skill != NONE
    columns = {
        "employee": _names(instance.employees, plan.employee),
        "date": _array(pa.date32(), plan.date.astype("datetime64[D]").astype(np.int32)),
        "engagement": _names(instance.engagements, plan.engagement),
        "skill": _names(instance.skills, plan.skill),
        "level": _array(pa.int64(), plan.level.astype(np.int64), has_work),
        "hours": _array(pa.float64(), plan.hours.astype(np.float64)),
    }
    return pa.Table.from_arrays(list(columns.values()), names=list(columns))


# Both build from buffers: `pyarrow.array` would import pandas, which a solve has no time for.
def _array(kind: pa.DataType, values: np.ndarray, present: Bools | None = None) -> pa.Array:
    bits = None if present is None else pa.py_buffer(np.packbits(present, bitorder="little"))
    return pa.Array.from_buffers(kind, len(values), [bits, pa.py_buffer(values)])


def _names(names: Sequence[str], index: Ints) -> pa.Array:
    encoded = [name.encode() for name in names]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    distinct = pa.Array.from_buffers(pa.string(), len(names), buffers)
    return distinct.take(_array(pa.int64(), index.astype(np.int64), index != NONE))
