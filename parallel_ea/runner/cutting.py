"""Cuts a plan into parts that share no cell and no day of any employee.

Flows never cross a week, so windows of weeks meet only through continuity and team size. Groups
of engagements within a window do not meet at all: each owns the days that are booked on it.
"""

import os
from itertools import pairwise

import numpy as np

from parallel_ea.model.arrays import NONE, Bools, Floats, Ints
from parallel_ea.model.candidates import TICKETS, Candidates
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.model.objectives import LOOKAHEAD
from parallel_ea.model.plan import Bookings
from parallel_ea.search.task import Part

NARROWEST_WINDOWS = eval(os.environ.get("NW", "(2, 5)"))
"""In weeks; each round draws one. Narrow windows hinder long stays, small groups hinder swaps."""
SMALLEST_GROUP = 3
SMOOTHINGS = int(os.environ.get("SM", 4))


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
        shift = rng.uniform(-0.5, 0.5) * min(1 / count, 2 * max(NARROWEST_WINDOWS) / len(busy))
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
        elsewhere = stays.beyond(first - LOOKAHEAD, end + LOOKAHEAD)
        parts = []
        for number in range(group.max() + 1):
            owned, engagements = owner == number, group[:-1] == number
            is_in = owned.any(axis=1)
            known = Pairs(
                elsewhere.keys[is_in[elsewhere.employee] & engagements[elsewhere.engagement]]
            )
            rows = np.flatnonzero(is_in)
            parts.append(Part(weeks, rows, engagements, around[rows], owned[rows], known))
        return parts

    def _wishes(self, weeks: range, week_of_day: Ints, rng: np.random.Generator) -> Ints:
        """For each employee and day, an engagement that they might move to."""
        needs, employees = self._instance.needs, len(self._instance.employees)
        shape = employees, len(week_of_day)
        if self._candidates is not None:
            drawn = rng.integers(TICKETS, size=shape)
            return self._candidates.tickets[week_of_day, np.c_[:employees], drawn]
        cells = slice(*np.searchsorted(needs.cell_week, [weeks.start, weeks.stop]))
        anywhere = rng.choice(np.append(needs.cell_engagement[cells], NONE), (employees, 1))
        return np.broadcast_to(anywhere, shape)

    def _groups(
        self, weeks: range, booked: Bookings, wished: Ints, count: int, rng: np.random.Generator
    ) -> Ints:
        """A group for each engagement, and a last one for NONE, such that most wishes stay within."""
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
    """The first and last booked day of each pair."""

    def __init__(self, bookings: Bookings) -> None:
        employee, day = np.nonzero(bookings != NONE)
        keys = Pairs.key(employee, bookings[employee, day])
        order = np.argsort(keys, kind="stable")
        starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        self._keys, self._first = keys[order[starts]], day[order[starts]]
        self._last = day[order[np.roll(starts, -1) - 1]]

    def beyond(self, first: int, end: int) -> Pairs:
        return Pairs(self._keys[(self._first < first) | (self._last >= end)])


def _bisect(
    group: Ints, numbers: range, employee: Ints, engagement: Ints, rng: np.random.Generator
) -> None:
    """Split linked engagements among `numbers`, keeping those that share people together."""
    if len(numbers) == 1 or not len(engagement):
        group[engagement] = numbers[0]
        return
    # Averaging random positions over shared employees draws related engagements close.
    position = rng.random(len(group))[engagement]
    for _ in range(SMOOTHINGS):
        position = _mean_by(engagement, _mean_by(employee, position))
    order = np.lexsort((engagement, position))
    half = len(numbers) // 2
    pivot = order[len(order) * half // len(numbers)]
    same = engagement == engagement[pivot]
    low = (position < position[pivot]) | (
        (position == position[pivot]) & (engagement < engagement[pivot])
    )
    if low.sum() + same.sum() / 2 < len(order) * half / len(numbers):
        low |= same
    _bisect(group, numbers[:half], employee[low], engagement[low], rng)
    _bisect(group, numbers[half:], employee[~low], engagement[~low], rng)


def _mean_by(key: Ints, values: Floats) -> Floats:
    """For each element, the mean of those with its key."""
    return np.bincount(key, values)[key] / np.bincount(key)[key]
