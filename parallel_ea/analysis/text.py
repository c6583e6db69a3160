"""Data frames as text, for a person or for a CSV file."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from parallel_ea.analysis.sources import names_of
from parallel_ea.formats.export import escape_formula
from parallel_ea.formats.points import gap_text
from parallel_ea.model.instance import Instance

SHARES = ("covered", "utilisation", "share", "chance")
"""Columns with these names hold fractions, and are shown as percentages."""
_FORMS = dict.fromkeys(SHARES, ".1%") | {
    "change": "+z,.1f",
    "points": "+z,.1f",
    "difference": "+z,.1f",
}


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


def named_frame(instance: Instance, **columns: Any) -> pd.DataFrame:
    """The indices under `employee`, `engagement` and `skill` become names."""
    for column in columns.keys() & {"employee", "engagement", "skill"}:
        columns[column] = names_of(getattr(instance, f"{column}s"), columns[column])
    return pd.DataFrame(columns)


def with_level_names(frame: pd.DataFrame, instance: Instance) -> pd.DataFrame:
    """For people to read. Each column of levels gets the firm's words, if it has any."""
    if not instance.level_names:
        return frame

    def word(level: Any) -> str | None:
        return None if pd.isna(level) else instance.level_name(int(level))

    columns = [str(name) for name in frame if str(name).endswith("level")]
    return frame.assign(**{c: frame[c].astype(object).map(word).astype(object) for c in columns})


def heading(column: str) -> str:
    return column.replace("_", " ").capitalize()


def shown(column: pd.Series) -> list[str]:
    """Numbers are rounded for reading."""
    name = str(column.name)
    if column.dtype.kind not in "fi":
        return [as_text(value) for value in column]
    if name == "gap":
        return ["" if pd.isna(gap) else gap_text(gap) for gap in column]
    form = _FORMS.get(name) or ("," if column.dtype.kind == "i" else "z,.1f")
    form = "g" if name.startswith("weight") else form
    return ["" if pd.isna(value) else rounded(value, form) for value in column]


def rounded(value: float, form: str = ",.1f") -> str:
    """A half goes away from zero, as in a spreadsheet or a browser. `format` would go to even."""
    return format(value * (1 + 1e-14) if isinstance(value, float) else value, form)


def as_text(value: object) -> str:
    match value:
        case bool() | np.bool_():
            return "yes" if value else "no"
        case list():
            return ", ".join(map(as_text, value))
        case date():
            return value.isoformat()[:10]
        case None | float():  # pandas writes a missing name as NaN
            return ""
    return str(value)
