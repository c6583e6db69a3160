"""Random numbers from splitmix64, whose whole state is one field of the run's record."""

from parallel_ea.compiled.bits import multiply_add, scramble, shift_down
from parallel_ea.compiled.jit import inline
from parallel_ea.compiled.records import Record


@inline
def random_bits(run: Record) -> int:
    run.random = multiply_add(run.random, 1, -7046029254386353131)
    return scramble(run.random)


@inline
def below(run: Record, limit: int) -> int:
    return shift_down(shift_down(random_bits(run), 32) * limit, 32)


@inline
def coin_flip(run: Record) -> bool:
    return random_bits(run) < 0


@inline
def uniform(run: Record) -> float:
    """Above 0, and up to 1."""
    return (shift_down(random_bits(run), 11) + 1) * 2.0**-53
