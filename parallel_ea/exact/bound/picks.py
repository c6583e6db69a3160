"""From the engagements that chains book, round after round, to candidates for the search."""

import numpy as np
from numpy.typing import NDArray

from parallel_ea.exact.bound.effort import Effort
from parallel_ea.exact.bound.pieces import PICKS
from parallel_ea.model.arrays import NONE, Ints
from parallel_ea.model.candidates import SLOTS

LEAST_MOMENTS, MOST_MOMENTS, MOST_PICKS = SLOTS // PICKS, 128, 1 << 20
"""A large firm keeps only what fits into the slots, since counting more would take too long."""
SETTLED_FROM_ROUNDS = 100
ROUGH_SPAN, SPAN, SPAN_IF_COUNTED = 0.55, 0.85, 0.95
"""The share of the rounds that picks come from. Of few rounds, the early ones are too rough."""


class Picks:
    """Those of some moments that are spread over the later rounds, by group of employees."""

    def __init__(self, effort: Effort, employees: int, weeks: int) -> None:
        room = min(MOST_PICKS // max(employees * weeks * PICKS, 1), MOST_MOMENTS)
        self._is_counted = room >= 2 * LEAST_MOMENTS
        self._room = room if self._is_counted else LEAST_MOMENTS
        self._span = SPAN_IF_COUNTED if self._is_counted else SPAN
        if effort.expected_rounds < SETTLED_FROM_ROUNDS:
            self._span = ROUGH_SPAN
        self._kept: list[dict[int, Ints]] = [{} for _ in range(effort.groups)]
        self._shape = employees, weeks

    def keep(self, group: int, picks: Ints, progress: float) -> None:
        kept, moment = self._kept[group], int(progress * self._room / self._span)
        for old in [earlier for earlier in kept if earlier <= moment - self._room]:
            del kept[old]
        kept[moment] = picks

    def slots(self, groups: list[Ints]) -> NDArray[np.int16]:
        """As in `Candidates`. `groups` has the employees of each."""
        # A round's picks for a week are moved as one number.
        one = np.dtype(f"i{2 * PICKS}")
        picks = np.full((*self._shape, self._room), NONE, one)
        for employees, kept in zip(groups, self._kept, strict=True):
            if kept:
                rounds = np.concatenate([each.view(one) for each in kept.values()], axis=2)
                picks[employees, :, : len(kept)] = rounds
        if not self._is_counted:
            return picks.view(np.int16)
        rows = picks.view(np.int16).reshape(-1, self._room * PICKS)
        return shared_out(rows).reshape(*self._shape, SLOTS)


def shared_out(picks: NDArray[np.int16]) -> NDArray[np.int16]:
    """Each row's slots go by the root of how often each was picked, so rare picks get one too."""
    picks = np.sort(picks, axis=1, kind="stable")
    opens = np.ones(picks.shape, bool)
    opens[:, 1:] = picks[:, 1:] != picks[:, :-1]
    first = np.flatnonzero(opens)
    engagement, row = picks.ravel()[first], first // picks.shape[1]
    weight = np.sqrt(np.diff(first, append=picks.size)) * (engagement != NONE)
    total = np.bincount(row, weight, len(picks))
    marks = (np.cumsum(total) - total)[:, None] + np.outer(total, (np.arange(SLOTS) + 0.5) / SLOTS)
    slots = np.append(engagement, np.int16(NONE))[np.searchsorted(np.cumsum(weight), marks)]
    slots[total == 0] = NONE
    return slots
