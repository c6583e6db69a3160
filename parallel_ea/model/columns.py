"""The columns of small tables of rules, from whatever a caller gives."""

from collections.abc import Sequence
from dataclasses import fields
from datetime import date
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from parallel_ea.errors import InputError
from parallel_ea.model.arrays import Bools, Dates, Floats, Ints
from parallel_ea.model.calendar import as_dates

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Columns = TypeVar("Columns", bound="DataclassInstance")
NO_START, NO_END = np.datetime64(date.min), np.datetime64(date.max)
DATE_BITS = 22
"""Enough for the days from NO_START to any date."""
Days = ArrayLike | Sequence[date | str | None]


def no_indices() -> Ints:
    return np.zeros(0, np.int64)


def no_numbers() -> Floats:
    return np.zeros(0)


def no_dates() -> Dates:
    return as_dates([])


def indices(values: ArrayLike) -> Ints:
    """Not converted, so that the instance's check sees what is not a whole number."""
    return np.asarray(values, None if np.size(values) else np.int64)


def numbers(table: str, name: str, values: ArrayLike) -> Floats:
    """None becomes NaN."""
    try:
        return np.asarray(values, float)
    except (TypeError, ValueError):
        raise InputError(f"{table}: {name} must hold numbers") from None


def periods(table: str, start: Days, end: Days) -> tuple[Dates, Dates]:
    """None leaves a start or an end open."""
    try:
        first, last = (np.asarray(each, "datetime64[D]") for each in (start, end))
    except (TypeError, ValueError):
        raise InputError(f"{table}: start and end must hold dates, or None") from None
    return np.where(np.isnat(first), NO_START, first), np.where(np.isnat(last), NO_END, last)


def rows_of(table: Columns, chosen: Bools | Ints) -> Columns:
    """A copy, of any table whose fields are its columns."""
    return type(table)(*(getattr(table, column.name)[chosen] for column in fields(table)))


def joined(first: Columns, second: Columns) -> Columns:
    names = [column.name for column in fields(first)]
    return type(first)(*(np.append(getattr(first, n), getattr(second, n)) for n in names))


def with_dates(keys: ArrayLike, dates: ArrayLike) -> Ints:
    """A number for each key and date, in that order. Shifting by DATE_BITS gives the key back."""
    return (np.asarray(keys, np.int64) << DATE_BITS) + (as_dates(dates) - NO_START).astype(np.int64)
