"""What an hour of each employee costs."""

import numpy as np

from parallel_ea.formats.cells import as_text, shown
from parallel_ea.formats.tables.numbers import MONEY
from parallel_ea.formats.tables.table import Table
from parallel_ea.formats.units import DAY, unit_in
from parallel_ea.model.arrays import Floats


def read_cost(employees: Table, weight: float) -> Floats:
    cost = employees.numbers("cost", MONEY, empty=np.nan)
    is_stated, heading = ~np.isnan(cost), employees.heading_of("cost")
    per, day = unit_in(as_text(heading)).per, employees.context.spelling.hours_per_day
    if per == DAY:
        cost = cost / day
        employees.note(f"{shown(heading)} is for a day of {day:g} hours")
    elif per and weight:
        employees.refuse(
            is_stated, lambda _: f"{shown(heading)} is for a {per}; give it for an hour or a day"
        )
    if is_stated.any() and weight:
        employees.warn(~is_stated, lambda _: "cost is empty, so this person's hours cost nothing")
    elif is_stated.any():
        employees.findings.assume("costs play no part in the score, since weights.cost is 0")
    return np.where(is_stated, cost, 0)
