"""What an hour of each employee costs."""

import numpy as np

from parallel_ea.formats.tables.numbers import MONEY
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import Floats


def read_cost(employees: Table, weight: float) -> Floats:
    cost = employees.numbers("cost", MONEY, empty=np.nan)
    is_stated = ~np.isnan(cost)
    if is_stated.any() and weight:
        employees.warn(~is_stated, lambda _: "cost is empty, so this person's hours cost nothing")
    elif is_stated.any():
        employees.findings.assume("costs play no part in the score, since weights.cost is 0")
    return np.where(is_stated, cost, 0)
