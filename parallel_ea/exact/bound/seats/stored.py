"""The second stage's prices as a file. Any prices give a true bound, once they fit the firm."""

import io
from typing import NamedTuple
from zipfile import BadZipFile

import numpy as np

from parallel_ea.model.arrays import NONE, Floats, Ints

LARGEST, MOST_EPOCHS, MOST_PLACES = 2.0**50, 2**24, 64


class StoredPrices(NamedTuple):
    """As in `Multipliers`. Seats are in the order of their cells."""

    epochs: Ints
    hours: Floats
    days: Floats
    seated: Ints  # cells by places: an employee, or NONE
    wages: Floats
    tolls: Floats


def prices_bytes(prices: StoredPrices, firm: str) -> bytes:
    """`firm` is the digest of the tables and weights that they are for."""
    file = io.BytesIO()
    np.savez(file, allow_pickle=False, firm=firm, **prices._asdict())
    return file.getvalue()


def read_prices(data: bytes, like: StoredPrices, firm: str) -> StoredPrices:
    """Compiled code checks nothing, so this does. Raises ValueError with the cause."""
    try:
        with np.load(io.BytesIO(data)) as file:
            prices = StoredPrices(*(file[name] for name in StoredPrices._fields))
            made_for = str(file.get("firm", firm))  # up to format 3, only the shapes can tell
    except (BadZipFile, EOFError, KeyError, OSError, TypeError, ValueError):
        raise ValueError("is damaged") from None
    if any((a.dtype, a.ndim) != (b.dtype, b.ndim) for a, b in zip(prices, like, strict=True)):
        raise ValueError("is damaged")
    by_seat = np.count_nonzero(prices.seated != NONE), like.wages.shape[1]
    shapes = prices.hours.shape, prices.days.shape, len(prices.seated), prices.wages.shape
    wanted = like.hours.shape, like.days.shape, len(like.seated), by_seat
    if shapes != wanted or made_for != firm:
        raise ValueError("is for another firm")
    if not (
        prices.tolls.shape == by_seat
        and all((np.abs(array) < LARGEST).all() for array in prices)
        and all((a >= 0).all() for a in (prices.epochs, prices.hours, prices.days, prices.tolls))
        and not (prices.wages[:, 0].any() or prices.tolls[:, 0].any())
        and prices.epochs < MOST_EPOCHS
        and prices.seated.shape[1] <= MOST_PLACES
        and ((prices.seated >= NONE) & (prices.seated < len(like.days))).all()
    ):
        raise ValueError("is damaged")
    return prices
