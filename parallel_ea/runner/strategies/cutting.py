"""Cuts a plan into parts that share no cell and no day of any employee.

Flows never cross a week, so windows of weeks meet only through continuity and team size. Groups
of engagements within a window do not meet at all: each owns the days that are booked on it.
"""

from itertools import pairwise

import numpy as np

from parallel_ea.model.arrays import NONE, Bools, Floats, Ints, find
from parallel_ea.model.candidates import ANY, SLOTS, Candidates
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.model.objectives import LOOKAHEAD
from parallel_ea.model.plan import Bookings
from parallel_ea.search.spec import Part

NARROWEST_WINDOWS = (1, 2)
"""In weeks; each round draws one. Even these cost less than cutting a window into groups."""
WIDEST_SHIFT = 10
SMALLEST_GROUP = 3
SMOOTHINGS = 4


class Cutter:
    def __init__(
        self, instance: Instance, changeable: Bools, candidates: Candidates | None
    ) -> None:
        self._instance, self._candidates = instance, candidates
        calendar = instance.calendar
        load = np.bincount(calendar.week_of_day, changeable.sum(axis=0), calendar.weeks)
        has_needs = np.bincount(instance.needs.cell_week, minlength=calendar.weeks) > 0
        self._load = load * np.where(has_needs, 1, 0.1)

    def cut(self, bookings: Bookings, most: int, rng: np.random.Generator) -> list[Part]:
        """At least one part, and fewer than `most` only if the plan is too small."""
        windows = self._windows(most, rng)
        padded = np.pad(bookings, ((0, 0), (LOOKAHEAD, LOOKAHEAD)), constant_values=NONE)
        stays = _Stays(bookings)
        groups = np.diff(np.arange(len(windows) + 1) * most // len(windows))
        return [
            part
            for weeks, count in zip(windows, rng.permutation(groups), strict=True)
            for part in self._parts(padded, stays, weeks, count, rng)
        ]

    def _windows(self, most: int, rng: np.random.Generator) -> list[range]:
        """Of about equal load, with all cuts shifted by one random amount."""
        busy = np.flatnonzero(self._load)
        if not len(busy):
            return [range(len(self._load))]
        count = int(np.clip(len(busy) // rng.choice(NARROWEST_WINDOWS), 1, most))
        shift = rng.uniform(-0.5, 0.5) * min(1 / count, WIDEST_SHIFT / len(busy))
        shares = np.arange(1, count) / count + shift
        cuts = np.searchsorted((np.cumsum(self._load) - self._load / 2) / self._load.sum(), shares)
        edges = np.unique([busy[0], *np.clip(cuts, busy[0], busy[-1] + 1), busy[-1] + 1])
        return [range(start, stop) for start, stop in pairwise(edges.tolist())]

    def _parts(
        self, padded: Bookings, stays: "_Stays", weeks: range, count: int, rng: np.random.Generator
    ) -> list[Part]:
        calendar = self._instance.calendar
        first, end = calendar.first_day[[weeks.start, weeks.stop]]
        around = padded[:, first : end + 2 * LOOKAHEAD]
        booked = around[:, LOOKAHEAD:-LOOKAHEAD]
        wished = self._wishes(weeks, calendar.week_of_day[first:end], rng) if count > 1 else booked
        group = self._groups(weeks, booked, wished, count, rng)
        owner = group[np.where(booked != NONE, booked, wished)]
        elsewhere, days = stays.beyond(around)
        parts = []
        for number in range(group.max() + 1):
            owned, engagements = owner == number, group[:-1] == number
            is_in = owned.any(axis=1)
            if number and not is_in.any():
                continue
            rows = np.flatnonzero(is_in)
            ours = is_in[elsewhere.employee] & engagements[elsewhere.engagement]
            pairs = Pairs(elsewhere.keys[ours])
            parts.append(
                Part(weeks, rows, engagements, around[rows], owned[rows], pairs, days[ours])
            )
        return parts

    def _wishes(self, weeks: range, week_of_day: Ints, rng: np.random.Generator) -> Ints:
        """For each employee and day, an engagement that they might move to."""
        needs, employees = self._instance.needs, len(self._instance.employees)
        shape = employees, len(week_of_day)
        if self._candidates is not None:
            drawn = rng.integers(SLOTS, size=shape)
            slots = self._candidates.slots[week_of_day, np.c_[:employees], drawn]
            return np.where(slots == ANY, NONE, slots)
        cells = slice(*np.searchsorted(needs.cell_week, [weeks.start, weeks.stop]))
        anywhere = rng.choice(np.append(needs.cell_engagement[cells], NONE), (employees, 1))
        return np.broadcast_to(anywhere, shape)

    def _groups(
        self, weeks: range, booked: Bookings, wished: Ints, count: int, rng: np.random.Generator
    ) -> Ints:
        """A group for each engagement and, last, for NONE. Most wishes stay within a group."""
        group = np.zeros(len(self._instance.engagements) + 1, int)
        if count == 1:
            return group
        employee = np.broadcast_to(np.c_[: len(booked)], (2, *booked.shape)).ravel()
        engagement = np.concatenate([booked.ravel(), wished.ravel()])
        employee, engagement = employee[engagement != NONE], engagement[engagement != NONE]
        count = min(count, len(np.unique(engagement)) // SMALLEST_GROUP)
        if count > 1:
            group = rng.integers(count, size=len(group))
            _bisect(group, range(count), employee, engagement, rng)
        return group


class _Stays:
    """The number of booked days of each pair."""

    def __init__(self, bookings: Bookings) -> None:
        employee, day = np.nonzero(bookings != NONE)
        self._keys, self._days = np.unique(
            Pairs.key(employee, bookings[employee, day]), return_counts=True
        )

    def beyond(self, stretch: Bookings) -> tuple[Pairs, Ints]:
        """The pairs that have days outside a stretch of the bookings, and how many."""
        within, days = _Stays(stretch), self._days.copy()
        days[find(self._keys, within._keys)] -= within._days
        return Pairs(self._keys[days > 0]), days[days > 0]


def _bisect(
    group: Ints, numbers: range, employee: Ints, engagement: Ints, rng: np.random.Generator
) -> None:
    """Split linked engagements among `numbers`, keeping those that share people together."""
    if len(numbers) == 1 or not len(engagement):
        group[engagement] = numbers[0]
        return
    # Averaging random positions over shared employees draws related engagements close.
    position: Floats = rng.random(len(group))[engagement]
    for _ in range(SMOOTHINGS):
        position = _mean_by(engagement, _mean_by(employee, position))
    distinct, first, links = np.unique(engagement, return_index=True, return_counts=True)
    order, half = np.argsort(position[first], kind="stable"), len(numbers) // 2
    share = (np.cumsum(links[order]) - links[order] / 2) / len(engagement)
    low = np.isin(engagement, distinct[order[share < half / len(numbers)]])
    _bisect(group, numbers[:half], employee[low], engagement[low], rng)
    _bisect(group, numbers[half:], employee[~low], engagement[~low], rng)


def _mean_by(key: Ints, values: Floats) -> Floats:
    """For each element, the mean of those with its key."""
    return np.bincount(key, values)[key] / np.bincount(key)[key]
