"""Candidates from what the bound's chains have booked."""

from collections import Counter

import numpy as np
import pytest

from parallel_ea.exact.bound.effort import Effort
from parallel_ea.exact.bound.picks import Picks, shared_out
from parallel_ea.exact.bound.pieces import PICKS
from parallel_ea.model.arrays import NONE
from parallel_ea.model.candidates import SLOTS


def test_slots_go_by_the_root_of_the_count():
    rows = [[NONE] * 12, [7] * 9 + [3, NONE, NONE], [NONE] * 12, [0] * 12, [NONE] * 12]
    slots = [Counter(row) for row in shared_out(np.array(rows, np.int16)).tolist()]
    assert slots == [{NONE: 32}, {7: 24, 3: 8}, {NONE: 32}, {0: 32}, {NONE: 32}]


@pytest.mark.parametrize("weeks", [1, 20_000])
def test_each_employee_gets_the_picks_of_their_later_rounds(weeks):
    picks, groups = Picks(Effort(None, 200, 200, 2, 1, True), 2, weeks), [[1], [0]]
    for number in range(1, 201):
        for group in range(2):
            engagement = 9 if number < 5 else group
            picks.keep(group, np.full((1, weeks, PICKS), engagement, np.int16), number / 200)
    slots = picks.slots(groups)
    assert slots.shape == (2, weeks, SLOTS)
    assert [set(np.unique(each)) for each in slots] == [{1}, {0}]
