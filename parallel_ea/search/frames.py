"""Frames: 64 days of one employee, compared and written all at once with vector instructions.

A frame points into a grid of 16-bit numbers and is indexed like an array. Sets of its days are
the bits of an integer, so continuity and days a week are a few shifts and a bit count.
"""

from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from parallel_ea.compiled.bits import count_bits
from parallel_ea.compiled.jit import inline

Frame: TypeAlias = Any

WIDTH = 64
MARGIN = 7
"""The days at either end that stay as they are: a changed day's week and lookahead fit in."""
INNER = (1 << (WIDTH - MARGIN)) - (1 << MARGIN)

_FRAME = types.CPointer(types.int16)
_DAYS = ir.VectorType(ir.IntType(16), WIDTH)
_FLAGS = ir.VectorType(ir.IntType(1), WIDTH)


@intrinsic
def frame_at(_: Any, grid: Any, row: Any, column: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        array = context.make_array(grid)(context, builder, args[0])

        def pointer(offset: int) -> Any:
            at = [args[1], builder.add(args[2], args[2].type(offset))]
            checked = context.enable_boundscheck
            return cgutils.get_item_pointer(context, builder, grid, array, at, boundscheck=checked)

        pointer(WIDTH - 1)  # only for its bounds check
        return pointer(0)

    return _FRAME(grid, types.intp, types.intp), build


@intrinsic
def days_with(_: Any, frame: Any, value: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        equal = builder.icmp_signed("==", _load(builder, args[0]), _repeat(builder, args[1]))
        return builder.bitcast(equal, ir.IntType(WIDTH))

    return types.int64(_FRAME, types.int16), build


@intrinsic
def days_unlike(_: Any, frame: Any, other: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        unlike = builder.icmp_signed("!=", _load(builder, args[0]), _load(builder, args[1]))
        return builder.bitcast(unlike, ir.IntType(WIDTH))

    return types.int64(_FRAME, _FRAME), build


@intrinsic
def fill_days(_: Any, frame: Any, days: Any, value: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> None:
        _store(builder, args[0], args[1], _repeat(builder, args[2]))

    return types.void(_FRAME, types.int64, types.int16), build


@intrinsic
def copy_days(_: Any, frame: Any, days: Any, source: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> None:
        _store(builder, args[0], args[1], _load(builder, args[2]))

    return types.void(_FRAME, types.int64, _FRAME), build


@inline
def breaks(booked: int) -> int:
    """Continuity: the days that are not booked, with a booked one among the next five."""
    soon = booked >> 1 | booked >> 2
    return count_bits((soon | soon >> 2 | booked >> 5) & ~booked)


def _load(builder: Any, frame: Any) -> Any:
    return builder.load(builder.bitcast(frame, _DAYS.as_pointer()), align=2, typ=_DAYS)


def _store(builder: Any, frame: Any, days: Any, values: Any) -> None:
    blend = builder.select(builder.bitcast(days, _FLAGS), values, _load(builder, frame))
    builder.store(blend, builder.bitcast(frame, _DAYS.as_pointer()), align=2)


def _repeat(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_DAYS(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))
