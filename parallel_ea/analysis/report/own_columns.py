"""The firm's own columns, such as personnel numbers, beside the tables that other systems load."""

from collections import Counter
from collections.abc import Mapping
from itertools import count
from typing import Literal

import pandas as pd

from parallel_ea.formats.names import fold
from parallel_ea.model.instance import Instance

_TABLES: dict[str, Literal["employees", "engagements"]] = {
    "employee": "employees",
    "engagement": "engagements",
}
_RESERVED = "employee", "engagement", "week", "start", "end", "days", "hours"
"""Of all such tables, so that a column has the same heading in each."""


def own_columns(instance: Instance) -> dict[str, tuple[str, Mapping[str, str]]]:
    """By a heading that no other has: `employee` or `engagement`, and the text of each name."""
    given = [
        (owner, heading, texts)
        for owner, table in _TABLES.items()
        for heading, texts in instance._own_columns.handed_on(table).items()
    ]
    uses = Counter(map(fold, [*_RESERVED, *(heading for _, heading, _ in given)]))
    taken, columns = set(uses), {}
    for owner, heading, texts in given:
        if uses[fold(heading)] > 1:
            choices = (f"{owner} {heading}" + (f" ({n})" if n > 1 else "") for n in count(1))
            heading = next(choice for choice in choices if fold(choice) not in taken)
            taken.add(fold(heading))
        columns[heading] = owner, texts
    return columns


def with_own_columns(frame: pd.DataFrame, instance: Instance) -> pd.DataFrame:
    """`frame` has names under `employee` and `engagement`."""
    frame = frame.copy(deep=False)
    for heading, (owner, texts) in own_columns(instance).items():
        index, names = frame[owner].factorize()
        frame[heading] = pd.array([texts.get(name, "") for name in names], object).take(index)
    return frame
