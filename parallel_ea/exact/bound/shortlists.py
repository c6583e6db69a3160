"""Each employee's most promising cells, which are all that a quick round looks at."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.bits import scramble
from parallel_ea.compiled.jit import Record, Records, inline, record_type, signed
from parallel_ea.exact.bound.frequencies import add_frequency
from parallel_ea.exact.bound.patterns import INFINITY
from parallel_ea.exact.bound.relaxation import Relaxation
from parallel_ea.model.arrays import Ints

LENGTH = 16
"""For each employee and week."""
NEAR_MISSES = 4
NEAR_MISS_WEIGHT = 0.125
RANKED = record_type(rank=np.int64, cell=np.uint32)


class Shortlists(NamedTuple):
    cells: Ints  # by employee, in order
    length: Ints  # by employee
    ranked: Records  # by week, best first, for the employee at hand
    is_listed: Ints  # by cell, for the employee at hand


def new_shortlists(relaxation: Relaxation) -> Shortlists:
    employees, weeks = relaxation.availability.shape
    return Shortlists(
        cells=np.zeros((employees, weeks * LENGTH), np.uint32),
        length=np.zeros(employees, np.uint32),
        ranked=np.full((weeks, LENGTH), np.array((-INFINITY, 0), RANKED)),
        is_listed=np.zeros(len(relaxation.cells), np.uint8),
    )


@inline
def rank_stage(ranked: Records, stage: Record, employee: int, margin: int) -> None:
    """Booked cells go ahead. Noise keeps employees who are alike from choosing alike."""
    noise = (scramble(signed(stage.cell) << 32 | employee) & 255) * (margin >> 9)
    rank = INFINITY if stage.required else stage.slack + noise + (4 * margin if stage.booked else 0)
    place = LENGTH
    while place and ranked[place - 1].rank < rank:
        if place < LENGTH:
            ranked[place] = ranked[place - 1]
        place -= 1
    if place < LENGTH:
        ranked[place].rank, ranked[place].cell = rank, stage.cell


@inline
def keep_ranked(
    relaxation: Relaxation, lists: Shortlists, frequencies: Records, employee: int, weight: float
) -> None:
    """Make the ranked cells the employee's shortlist, and clear them for the next employee."""
    for week in range(len(lists.ranked)):
        for place in range(LENGTH):
            ranked = lists.ranked[week, place]
            if ranked.rank == -INFINITY:
                break
            lists.is_listed[ranked.cell], ranked.rank = 1, -INFINITY
            if weight and place < NEAR_MISSES:
                add_frequency(
                    frequencies[week, employee],
                    relaxation.cells[ranked.cell].engagement,
                    weight * NEAR_MISS_WEIGHT,
                )
    length = 0
    for cell in range(len(relaxation.cells)):
        if lists.is_listed[cell]:
            lists.is_listed[cell], lists.cells[employee, length] = 0, cell
            length += 1
    lists.length[employee] = length
