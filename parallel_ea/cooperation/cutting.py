"""Cuts a plan into regions that share no cell and no day of any employee.

Flows never cross a week, so periods of weeks meet only through continuity and team size. Groups
of engagements within a period do not meet at all: each owns the days that are booked on it.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from parallel_ea.cooperation.grouping import group_engagements
from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.candidates import SLOTS, Candidates
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import LOOKAHEAD
from parallel_ea.model.plan import Bookings
from parallel_ea.model.rates import hourly_worth

WIDEST_SHIFT, WIDEST_NEEDED = 10, 4
"""In weeks."""
LEAST_EMPLOYEES, LEAST_IN_WHOLE = 200, 100
"""For each group. Smaller ones lose more good moves than their workers make up for."""
MOST_DAYS = 50_000
"""Of all the employees in a part together. Larger parts search more slowly, and show later."""


class Period(NamedTuple):
    weeks: range
    groups: int  # how many regions it is to be cut into
    load: float  # its days that may change


class Region(NamedTuple):
    weeks: range
    employees: Ints
    engagements: Ints
    owned: Bools  # those employees by the days of those weeks
    load: float
    number: int = 0  # among those that were cut together
    limits: tuple[Ints, Ints] | None = None  # as in `Part`


class Cutter:
    def __init__(self, instance: Instance, changeable: Bools, cuts_weeks: bool = True) -> None:
        self._instance = instance
        calendar = instance.calendar
        load = np.bincount(calendar.week_of_day, changeable.sum(axis=0), calendar.weeks)
        self._first_cell = np.searchsorted(instance.needs.cell_week, np.arange(calendar.weeks + 1))
        self._load = load * np.where(np.diff(self._first_cell) > 0, 1, 0.1)
        self.load, self.weeks = float(self._load.sum()), max(1, int(np.sum(self._load > 0)))
        self.candidates: Candidates | None = None
        self._narrowest = narrowest_period(instance)
        # Then each pass has one period, whose regions begin and end together.
        self.is_whole = not cuts_weeks or self.weeks < 2 * self._narrowest

    def periods(self, least_parts: int, most_groups: int, rng: np.random.Generator) -> list[Period]:
        """All weeks, in periods of about equal load whose cuts are shifted by one random amount."""
        busy = np.flatnonzero(self._load)
        if self.is_whole:
            groups = min(least_parts, most_groups, len(self._instance.employees) // LEAST_IN_WHOLE)
            return [Period(range(len(self._load)), max(1, groups), self.load)]
        # Only the number of workers can make it worth cutting a period into groups.
        count = max(least_parts, -(-int(self.load) // MOST_DAYS))
        most = len(busy) // (self._narrowest + int(rng.integers(2)))
        count = min(count, max(most, min(len(busy) // self._narrowest, 2), 1))
        shift = rng.uniform(-0.5, 0.5) * min(1 / count, WIDEST_SHIFT / len(busy))
        shares = np.arange(1, count) / count + shift
        cuts = np.searchsorted((np.cumsum(self._load) - self._load / 2) / self.load, shares)
        edges = np.unique([busy[0], *np.clip(cuts, busy[0], busy[-1] + 1), busy[-1] + 1]).tolist()
        loads = np.add.reduceat(self._load, edges[:-1])
        most_groups = max(1, min(most_groups, len(self._instance.employees) // LEAST_EMPLOYEES))
        groups = np.rint(least_parts * loads / self.load).clip(1, most_groups).astype(int)
        if 4 * len(loads) >= 3 * least_parts:  # still more than there are workers
            groups[:] = 1
        return [
            Period(range(*weeks), *size)
            for weeks, *size in zip(pairwise(edges), groups.tolist(), loads.tolist(), strict=True)
        ]

    def cut(
        self,
        period: Period,
        bookings: Bookings,
        taken_days: Bools,
        taken_cells: Bools,
        rng: np.random.Generator,
    ) -> list[Region]:
        """Around the days and cells that other regions have taken. There may be nothing left."""
        calendar, needs = self._instance.calendar, self._instance.needs
        if not (weeks := self._free_weeks(period.weeks, taken_days)):
            return []
        days = slice(*calendar.first_day[[weeks.start, weeks.stop]])
        booked = bookings[:, days]
        wanted = np.zeros(len(self._instance.engagements) + 1, bool)  # the last is for NONE
        wanted[needs.cell_engagement[slice(*self._first_cell[[weeks.start, weeks.stop]])]] = True
        wanted[bookings[:, max(days.start - 1, 0) : days.stop + 1]] = True
        wanted[:NONE] &= ~taken_cells[weeks.start : weeks.stop].any(axis=0)
        wanted[NONE] = True
        free = wanted[booked] & ~taken_days[:, days]
        load = period.load * len(weeks) / len(period.weeks) / max(free.size, 1)
        engagements = np.flatnonzero(wanted[:NONE])
        if period.groups == 1:
            rows = np.flatnonzero(free.any(axis=1))
            whole = Region(weeks, rows, engagements, free[rows], load * free.sum())
            return [whole] if len(rows) else []
        wished = self._wishes(weeks, engagements, rng)[:, calendar.week_of_day[days] - weeks.start]
        group = group_engagements(len(wanted), booked, wished, wanted, period.groups, rng)
        owner = np.where(free, group[np.where(booked != NONE, booked, wished)], NONE)
        return [
            Region(
                weeks,
                rows,
                engagements[group[engagements] == number],
                owned,
                load * owned.sum(),
                number,
            )
            for number, rows, owned in _by_owner(owner)
        ]

    def _free_weeks(self, weeks: range, taken_days: Bools) -> range:
        """A period may reach into a neighbour that is still being searched."""
        first_day = self._instance.calendar.first_day
        free = [
            week
            for week in weeks
            if 2 * np.count_nonzero(days := taken_days[:, first_day[week] : first_day[week + 1]])
            <= days.size
        ]
        return range(free[0], free[-1] + 1) if free else range(0)

    def _wishes(self, weeks: range, engagements: Ints, rng: np.random.Generator) -> Ints:
        """For each employee and week, an engagement that they might move to, or NONE."""
        employees = len(self._instance.employees)
        wished = rng.choice(np.append(engagements, NONE), (employees, 1)).repeat(len(weeks), axis=1)
        if self.candidates is not None:
            slots = self.candidates.slots[:, weeks.start : weeks.stop]
            for slot in rng.permutation(SLOTS)[:8]:  # many are empty
                wished = np.where(slots[..., slot] == NONE, wished, slots[..., slot])
        return wished


def narrowest_period(instance: Instance) -> int:
    """In weeks. Nobody joins a team within a period that is too short to repay the cost."""
    weights = instance.weights
    joining = weights.team_size + LOOKAHEAD * weights.continuity
    day = hourly_worth(instance) * int(instance.regular_hundredths.max(initial=0)) / 100
    return int(np.clip(round(joining / day), 1, WIDEST_NEEDED)) if day else 1


def _by_owner(owner: Ints) -> list[tuple[int, Ints, Bools]]:
    """For each owner, the rows in which it has days, and those days."""
    row, day = np.nonzero(owner != NONE)
    keys = np.unique(owner[row, day].astype(np.int64) * len(owner) + row)
    numbers, rows = np.divmod(keys, len(owner))
    owned = owner[rows] == numbers[:, None]
    starts = np.flatnonzero(np.diff(numbers, prepend=NONE))
    return [
        (int(numbers[first]), rows[first:end], owned[first:end])
        for first, end in pairwise([*starts, len(keys)])
    ]
