"""Vectors of single-precision numbers, one lane for each of some employees, kept in registers.

They take `+`, `-`, `*`, `larger` and `smaller`, lane by lane.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from parallel_ea.model.arrays import Floats

LANES = 16
Lanes: TypeAlias = Any

_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _LanesType(types.Type):
    pass


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _LanesType("lanes")


def lane_table(rows: int) -> Floats:
    """Zeros, with each row in one cache line."""
    room = np.zeros((rows + 1) * LANES, np.float32)
    first = -room.ctypes.data // room.itemsize % LANES
    return room[first : first + rows * LANES].reshape(rows, LANES)


@intrinsic
def spread(_: Any, value: Any) -> Any:
    """The same number in every lane."""
    return _LANES(types.float32), lambda _c, builder, _s, args: _repeat(builder, args[0])


@intrinsic
def lanes_at(_: Any, table: Any, row: Any) -> Any:
    """A row of a table with LANES columns."""

    def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        array = context.make_array(table)(context, builder, args[0])
        if context.enable_boundscheck:
            rows = builder.extract_value(array.shape, 0)
            cgutils.do_boundscheck(context, builder, args[1], rows)
        start = builder.gep(array.data, [builder.mul(args[1], args[1].type(LANES))])
        return builder.load(builder.bitcast(start, _VECTOR.as_pointer()), align=4, typ=_VECTOR)

    return _LANES(table, types.intp), build


@intrinsic
def lanes_above(_: Any, lanes: Any, threshold: Any) -> Any:
    """A bit for each lane."""

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        above = builder.fcmp_ordered(">", args[0], _repeat(builder, args[1]))
        return builder.zext(builder.bitcast(above, ir.IntType(LANES)), ir.IntType(64))

    return types.int64(_LANES, types.float32), build


def _lane_by_lane(emit: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic
    def operation(_: Any, one: Any, other: Any) -> Any:
        return _LANES(_LANES, _LANES), lambda _c, builder, _s, args: emit(builder, *args)

    return operation


def _define(symbol: Any, operation: Any) -> None:
    def implementation(one, other):  # type: ignore[no-untyped-def]
        return (lambda one, other: operation(one, other)) if one == other == _LANES else None

    overload(symbol, inline="always")(implementation)


_define(operator.add, _lane_by_lane(ir.IRBuilder.fadd))
_define(operator.sub, _lane_by_lane(ir.IRBuilder.fsub))
_define(operator.mul, _lane_by_lane(ir.IRBuilder.fmul))
larger = _lane_by_lane(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
smaller = _lane_by_lane(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))


def _repeat(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))
