"""Checks of one array or table. Compiled code indexes them without any."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from parallel_ea.model.bans import Pairs
from parallel_ea.model.columns import NO_END, NO_START

# What the search can count. The limits for files are far lower.
MOST_HOURS = 10**6
MOST_LEVEL = 10**6
MOST_FACTOR = 10**12

_KINDS = {
    bool: ("b", "True or False"),
    int: ("iu", "whole numbers"),
    float: ("biuf", "numbers"),
}

Sizes = Mapping[str, int]
Limits = tuple[type, int, int | str]
WHO: Limits = int, 0, "employees"
WHERE: Limits = int, 0, "engagements"
HOURS: Limits = float, 0, 10**11
HUNDREDTHS: Limits = int, 0, 10**15
KIND: dict[str, Limits] = {"skill": (int, 0, "skills"), "level": (int, 0, MOST_LEVEL)}


class Array(NamedTuple):
    """What an array must be. An axis is the name of a size, such as "employees"."""

    axes: tuple[str, ...]
    kind: type
    least: int = 0
    most: int | str = 1  # or the name of the size that its values are indices into


def of_array(place: str, values: Any, array: Array, sizes: Sizes) -> Iterator[str]:
    shape, (kinds, wording) = tuple(sizes[axis] for axis in array.axes), _KINDS[array.kind]
    if not isinstance(values, np.ndarray):
        yield f"{place} must be an array of {wording}, not {type(values).__name__}"
    elif values.shape != shape:
        axes = " by ".join(array.axes)
        yield f"{place} has the shape {values.shape}, but must be {shape}: {axes}"
    elif values.dtype.kind not in kinds:
        yield f"{place} must hold {wording}, not {values.dtype}"
    elif array.kind is int and not np.can_cast(values.dtype, np.int64):
        yield f"{place} must hold signed whole numbers, not {values.dtype}"
    elif array.kind is not bool and values.size:
        most = sizes[array.most] - 1 if isinstance(array.most, str) else array.most
        # Written so that NaN fails.
        if not (array.least <= values.min().item() and values.max().item() <= most):
            at = np.argwhere(~((values >= array.least) & (values <= np.float64(most))))[0]
            why = f", as an index into the {array.most}" if isinstance(array.most, str) else ""
            yield (
                f"{place}{at.tolist()} is {values[tuple(at)]}: "
                f"it must be from {array.least} to {most:,}{why}"
            )


def of_table(name: str, table: Any, sizes: Sizes, columns: Mapping[str, Limits]) -> list[str]:
    """The first column says how many rows there are."""
    sizes = {**sizes, name: np.size(getattr(table, next(iter(columns))))}
    problems = [
        problem
        for at, limits in columns.items()
        for problem in of_array(f"{name}.{at}", getattr(table, at), Array((name,), *limits), sizes)
    ]
    dates = [getattr(table, at) for at in ("start", "date", "end") if hasattr(table, at)]
    if problems or not dates:
        return problems
    start, end, wanted = dates[0], dates[-1], (NO_END.dtype, (len(table),))
    if not all(isinstance(d, np.ndarray) and (d.dtype, d.shape) == wanted for d in dates):
        return [f"{name} must have dates in each row; build it with {type(table).__name__}.of"]
    rows = np.flatnonzero(~((start >= NO_START) & (start <= end) & (end <= NO_END)))
    return [f"{name}[{row}] is no period: from {start[row]} to {end[row]}" for row in rows[:1]]


def of_pairs(name: str, pairs: Pairs, sizes: Sizes) -> list[str]:
    if problems := of_table(name, pairs, sizes, {"keys": (int, 0, 2**62)}):
        return problems
    if not is_ascending(pairs.keys):
        return [f"{name} must be sorted, with no pair twice; build it with Pairs.of"]
    return [
        f"{name} has the index {index.max()}, but there are only {sizes[axis]} {axis}"
        for axis, index in (("employees", pairs.employee), ("engagements", pairs.engagement))
        if len(index) and index.max() >= sizes[axis]
    ]


def is_ascending(*columns: np.ndarray) -> bool:
    """Whether each row comes after the one before it, with the first column deciding first."""
    rises: Any = False
    for column in reversed(columns):
        rises = (column[1:] > column[:-1]) | ((column[1:] == column[:-1]) & rises)
    return bool(rises.all())
