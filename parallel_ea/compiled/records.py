"""The arrays of records that compiled code works on. Importing this loads no compiler."""

from typing import Any, TypeAlias, TypeVar

import numpy as np

Record: TypeAlias = Any
"""One element of `Records`: compiled code reads its fields as attributes, and shares it."""
Records: TypeAlias = Any
T = TypeVar("T", bound=tuple)


def record_type(**fields: type) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


def records(kind: np.dtype, count: int, /, **columns: Any) -> Records:
    """Zeros, but for the given columns. Memory that is never touched costs nothing."""
    array = np.zeros(count, kind)
    for name, column in columns.items():
        array[name] = column
    return array


def read_only(arrays: T) -> T:
    """Workers share such arrays, and Numba would compile again for ones that can be written."""
    for array in arrays:
        if isinstance(array, np.ndarray):
            array.flags.writeable = False
    return arrays
