"""The chance that each engagement happens. Only the samples of a sweep use it."""

import numpy as np

from parallel_ea.formats.cells import Cell, as_text
from parallel_ea.formats.tables.numbers import Quantity
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import Floats

_UP_TO_A_HUNDRED = Quantity(100, ("%",))
LEAST_PERCENTAGE = 5
"""A column whose largest number is 2 or 3 is more likely a rank."""


def read_probability(engagements: Table) -> Floats:
    is_word = engagements.sheet.test(engagements.codes("probability"), _is_word)
    if is_word.any():
        return _certain(engagements, int(is_word.argmax()))

    values = engagements.numbers("probability", _UP_TO_A_HUNDRED, empty=np.nan)
    given = values[~np.isnan(values)]
    if given.max(initial=0) >= LEAST_PERCENTAGE and not ((given > 0) & (given <= 1)).any():
        engagements.note("probabilities are in percent")
        values /= 100
    engagements.refuse(
        values > 1,
        lambda row: (
            f"probability {engagements.show('probability', row)} is above 1: write it "
            "like 0.6 or 60%"
        ),
    )
    return np.fmin(values, 1)


def _is_word(cell: Cell) -> bool:
    return as_text(cell)[:1].isalpha()


def _certain(engagements: Table, row: int) -> Floats:
    """Words such as High are no reason to refuse a solve, which has no use for the column."""
    cause = (
        f"{engagements.place(row)}: probability {engagements.show('probability', row)} is not a "
        "number, so that column is not read. For --samples, write it like 0.6 or 60%"
    )
    engagements.findings.warnings.append(cause)
    engagements.findings.sampling_problems.append(cause)
    return np.ones(len(engagements))
