"""A firm for the page's tests, whose names look like markup and formulas."""

from datetime import date

import numpy as np

from parallel_ea.model.arrays import NONE
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.needs import Needs
from tests.analysis.plans import small_firm

ADA, BOB = 0, 1
NORD, SUED = 0, 1
BOOKINGS = [[NORD] * 3 + [NONE] * 6, [NONE] * 9]


def odd_firm():
    """Two weeks whose last Friday is a holiday. The second person is absent on the first Friday."""
    absent = np.zeros((2, 9), bool)
    absent[BOB, 4] = True
    return small_firm().replace(
        employees=("Ada", "=A1"),
        engagements=("<b>Nord</b>", "Süd"),
        calendar=Calendar(date(2027, 1, 4), date(2027, 1, 15), holidays=(date(2027, 1, 15),)),
        levels=np.array([[2, 1], [2, NONE]]),
        needs=Needs.of([0, 0, 0, 1], [0, 0, 1, 0], [0, 1, 0, 0], [2, 2, 2, 2], [40, 8, 16, 32]),
        absent=absent,
        pinned=np.full((2, 9), NONE),
    )
