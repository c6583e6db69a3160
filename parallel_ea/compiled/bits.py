"""Processor instructions that Numba does not offer. A set of up to 64 days is one integer."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from parallel_ea.compiled.jit import inline

_ZERO_IS_ALLOWED = ir.Constant(ir.IntType(1), 0)


@intrinsic
def count_bits(_: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda _c, builder, _s, args: builder.ctpop(args[0])


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    """Its position; 64 if there is none."""

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], _ZERO_IS_ALLOWED)

    return types.int64(types.int64), build


@intrinsic
def highest_bit(_: Any, bits: Any) -> Any:
    """Its position; -1 if there is none."""

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.sub(args[0].type(63), builder.ctlz(args[0], _ZERO_IS_ALLOWED))

    return types.int64(types.int64), build


@intrinsic
def shift_down(_: Any, bits: Any, places: Any) -> Any:
    """`>>` that fills with zeros. Unsigned integers would turn sums into floats."""
    return types.int64(types.int64, types.int64), lambda _c, builder, _s, args: builder.lshr(*args)


@intrinsic
def multiply_add(_: Any, value: Any, factor: Any, addend: Any) -> Any:
    """Modulo 2**64. Numba's own arithmetic lets the compiler assume that nothing overflows."""

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.add(builder.mul(args[0], args[1]), args[2])

    return types.int64(types.int64, types.int64, types.int64), build


@inline
def bit_range(first: int, last: int) -> int:
    """Both ends included, and within 0 to 63."""
    return (-1 << first) & shift_down(-1, 63 - last)


@inline
def scramble(value: int) -> int:
    """The finaliser of splitmix64: every bit of the result depends on every bit of `value`."""
    value = multiply_add(value ^ shift_down(value, 30), -4658895280553007687, 0)
    value = multiply_add(value ^ shift_down(value, 27), -7723592293110705685, 0)
    return value ^ shift_down(value, 31)
