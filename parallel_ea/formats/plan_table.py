"""A plan as an Arrow table, with the columns of assignment.parquet."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from parallel_ea.formats.named_plan import PlanNames
from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan


def plan_to_table(instance: Instance, plan: Plan) -> pa.Table:
    """Names are plain text."""
    table = coded_table(instance, plan)
    columns = [
        column.cast(pa.string()) if pa.types.is_dictionary(column.type) else column
        for column in table.columns
    ]
    return pa.Table.from_arrays(columns, names=table.column_names)


def coded_table(instance: Instance | PlanNames, plan: Plan) -> pa.Table:
    """Names are indices into a dictionary, which is far quicker to write and to read."""
    has_work = plan.skill != NONE
    days = plan.date.astype("datetime64[D]", copy=False).view(np.int64)
    columns = {
        "employee": _names(instance.employees, plan.employee),
        "date": _array(pa.date32(), days.astype(np.int32)),
        "engagement": _names(instance.engagements, plan.engagement),
        "skill": _names(instance.skills, plan.skill),
        "level": _array(pa.int64(), np.ascontiguousarray(plan.level, np.int64), has_work),
        "hours": _array(pa.float64(), np.ascontiguousarray(plan.hours, np.float64)),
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
    indices = _array(pa.int32(), index.astype(np.int32), index != NONE)
    return pa.DictionaryArray.from_arrays(indices, distinct)
