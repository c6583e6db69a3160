"""How often chains book each engagement over the rounds, which gives the search's candidates."""

import numpy as np

from parallel_ea.compiled.jit import Records, inline, record_type
from parallel_ea.model.candidates import ANY, SLOTS, Candidates

FREQUENCY = record_type(count=np.float32, engagement=np.int16)
MOST_COUNTED = 24
"""The most engagements that an employee's week keeps a count of."""


def new_frequencies(weeks: int, employees: int) -> Records:
    return np.zeros((weeks, employees, MOST_COUNTED), FREQUENCY)


@inline
def add_frequency(counted: Records, engagement: int, weight: float) -> None:
    """If every place is taken, a new engagement replaces the rarest."""
    rarest = 0
    for place in range(MOST_COUNTED):
        frequency = counted[place]
        if frequency.count == 0 or frequency.engagement == engagement:
            frequency.engagement, frequency.count = engagement, frequency.count + weight
            return
        rarest = place if frequency.count < counted[rarest].count else rarest
    counted[rarest].engagement, counted[rarest].count = engagement, weight


def candidates_from(frequencies: Records, exploration_rate: float) -> Candidates:
    """Slots in proportion to frequency. A share `exploration_rate`, and at least one, are ANY."""
    slots = np.empty((*frequencies.shape[:2], SLOTS), np.int16)
    chosen = SLOTS - max(1, round(exploration_rate * SLOTS))
    # The search skips ahead to another engagement's slot, which is fair only if they are mixed.
    order = np.arange(SLOTS) * 13 % SLOTS
    marks = np.minimum((order + 0.5) / chosen, 1).astype(np.float32)
    for week, unsorted in enumerate(frequencies):
        counted = np.take_along_axis(unsorted, np.argsort(-unsorted["count"], kind="stable"), 1)
        edges = np.cumsum(counted["count"], axis=1)
        place = (edges[:, None, :] < (edges[:, -1:] * marks)[:, :, None]).sum(axis=2)
        picked = np.take_along_axis(counted["engagement"], place, axis=1)
        slots[week] = np.where((edges[:, -1:] > 0) & (order < chosen), picked, ANY)
    return Candidates(slots)
