"""The instance that kernels are first called with, to have them compiled."""

from datetime import date

import numpy as np

from parallel_ea.model.arrays import NONE
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.instance import Instance, Travel
from parallel_ea.model.needs import Needs


def smallest_instance() -> Instance:
    nowhere, monday = np.full(1, NONE), date(2024, 1, 1)
    return Instance(
        employees=("someone",),
        engagements=("something",),
        skills=("anything",),
        calendar=Calendar(monday, monday),
        regular_hours=np.full(1, 8.0),
        max_hours=np.full(1, 10.0),
        levels=np.zeros((1, 1), int),
        priority=np.ones(1),
        needs=Needs.of([0], [0], [0], [0], [8]),
        absent=np.zeros((1, 1), bool),
        pinned=np.full((1, 1), NONE),
        travel=Travel((), (), nowhere, nowhere, np.zeros((0, 0))),
    )
