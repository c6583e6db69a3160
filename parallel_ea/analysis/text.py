"""Data frames as text, for a person or for a CSV file."""

from datetime import date

import numpy as np
import pandas as pd

from parallel_ea.formats.export import escape_formula

SHARES = ("covered", "utilisation", "share")
"""Columns with these names hold fractions, and are shown as percentages."""
_FORMS = dict.fromkeys(SHARES, ".1%") | {"change": "+z,.1f", "points": "+z,.1f", "weight": "g"}


def csv_text(frame: pd.DataFrame, header: bool = True) -> str:
    """No cell of it is a formula to a spreadsheet."""
    return frame.apply(_csv_column).to_csv(index=False, header=header, lineterminator="\r\n")


def _csv_column(column: pd.Series) -> pd.Series:
    if column.dtype.kind != "O":
        return column
    try:
        index, values = column.factorize()
    except TypeError:  # lists of names
        index, values = column.map(as_text).factorize()
    texts = np.array([*(escape_formula(as_text(value)) for value in values), ""], object)
    return pd.Series(texts[index], column.index, object)


def heading(column: str) -> str:
    return column.replace("_", " ").capitalize()


def shown(column: pd.Series) -> list[str]:
    """Numbers are rounded for reading."""
    if column.dtype.kind not in "fi":
        return [as_text(value) for value in column]
    form = _FORMS.get(str(column.name)) or ("," if column.dtype.kind == "i" else "z,.1f")
    return ["" if pd.isna(value) else format(value, form) for value in column]


def as_text(value: object) -> str:
    match value:
        case list():
            return ", ".join(map(as_text, value))
        case date():
            return value.isoformat()[:10]
        case None | float():  # pandas writes a missing name as NaN
            return ""
    return str(value)
