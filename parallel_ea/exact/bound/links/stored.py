"""The second stage's prices as a file. Any prices give a true bound, once they fit the firm."""

import io
from typing import NamedTuple
from zipfile import BadZipFile

import numpy as np

from parallel_ea.model.arrays import NONE, Floats, Ints

LARGEST, MOST_EPOCHS, MOST_PLACES = 2.0**50, 2**24, 64

KEYS = "epochs", "hours", "days", "seated", "wages", "tolls"
"""The names that `StoredPrices` have in the file."""


class StoredPrices(NamedTuple):
    """As in `Multipliers`. Links are in the order of their cells."""

    epochs: Ints
    hours: Floats
    days: Floats
    linked: Ints  # cells by places: an employee, or NONE
    cell_multipliers: Floats
    week_multipliers: Floats


def prices_bytes(prices: StoredPrices, firm: str) -> bytes:
    """`firm` is the digest of the tables and weights that they are for."""
    file = io.BytesIO()
    np.savez(file, allow_pickle=False, firm=firm, **dict(zip(KEYS, prices, strict=True)))
    return file.getvalue()


def read_prices(data: bytes, like: StoredPrices, firm: str) -> StoredPrices:
    """Compiled code checks nothing, so this does. Raises ValueError with the cause."""
    try:
        with np.load(io.BytesIO(data)) as file:
            prices = StoredPrices(*(file[name] for name in KEYS))
            made_for = str(file.get("firm", firm))  # up to format 3, only the shapes can tell
    except (BadZipFile, EOFError, KeyError, OSError, TypeError, ValueError):
        raise ValueError("is damaged") from None
    if any((a.dtype, a.ndim) != (b.dtype, b.ndim) for a, b in zip(prices, like, strict=True)):
        raise ValueError("is damaged")
    by_link = np.count_nonzero(prices.linked != NONE), like.cell_multipliers.shape[1]
    shapes = (
        prices.hours.shape,
        prices.days.shape,
        len(prices.linked),
        prices.cell_multipliers.shape,
    )
    wanted = like.hours.shape, like.days.shape, len(like.linked), by_link
    if shapes != wanted or made_for != firm:
        raise ValueError("is for another firm")
    if not (
        prices.week_multipliers.shape == by_link
        and all((np.abs(array) < LARGEST).all() for array in prices)
        and all(
            (a >= 0).all()
            for a in (prices.epochs, prices.hours, prices.days, prices.week_multipliers)
        )
        and not (prices.cell_multipliers[:, 0].any() or prices.week_multipliers[:, 0].any())
        and prices.epochs < MOST_EPOCHS
        and prices.linked.shape[1] <= MOST_PLACES
        and ((prices.linked >= NONE) & (prices.linked < len(like.days))).all()
    ):
        raise ValueError("is damaged")
    return prices
