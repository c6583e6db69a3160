"""The one plan that cooperating workers improve. Each step costs only what its part's size does."""

from typing import NamedTuple

import numpy as np

from parallel_ea.cooperation.cutting import Cutter, Region, Window
from parallel_ea.model.arrays import NONE, Floats, Ints, find
from parallel_ea.model.formulas import OF_BOOKINGS, Per, Rows
from parallel_ea.model.hours import work_of_plan
from parallel_ea.model.instance import Instance, Pairs
from parallel_ea.model.objectives import LOOKAHEAD, Objectives
from parallel_ea.model.plan import Baseline, Bookings, Plan
from parallel_ea.model.score import count_bookings, with_work
from parallel_ea.search.spec import Outcome, Part


class Snapshot(NamedTuple):
    bookings: Bookings
    objectives: Objectives
    score: float
    changes: int
    hours: None = None  # they follow from the bookings


class SharedPlan:
    hours = None

    def __init__(self, instance: Instance, plan: Plan, baseline: Baseline | None = None) -> None:
        """`plan` has the best hours for its bookings."""
        self._instance, self._baseline = instance, baseline
        changeable = ~instance.absent & (instance.pinned == NONE)
        self.cutter = Cutter(instance, changeable & ~baseline.frozen if baseline else changeable)
        self.bookings = plan.bookings(instance)
        self._taken_days = np.zeros(self.bookings.shape, bool)
        self._taken_cells = np.zeros((instance.calendar.weeks, len(instance.engagements)), bool)
        self._work = work_of_plan(instance, plan)
        employee, day = np.nonzero(self.bookings != NONE)
        of_bookings = count_bookings(instance, employee, day, self.bookings[employee, day])
        self._set_totals(np.array(of_bookings), self._work.sum(axis=0))
        self.changes = baseline.changes(self.bookings) if baseline else 0
        self._saved = self.bookings.copy()
        self._unsaved: list[tuple[Ints, slice]] | None = []  # None: too much to list
        self._unsaved_days = 0

    def take(self, window: Window, rng: np.random.Generator) -> list[Region]:
        """Nobody else gets their days and cells until each is released."""
        regions = self.cutter.cut(window, self.bookings, self._taken_days, self._taken_cells, rng)
        for region in regions:
            self._mark(region, True)
        return regions

    def release(self, region: Region) -> None:
        self._mark(region, False)

    def part(self, region: Region) -> Part:
        weeks, employees, engagements, owned, _ = region
        return Part(weeks, employees, engagements, self.bookings[employees], owned)

    def merge(self, region: Region, outcome: Outcome, only_if_better: bool = False) -> bool:
        """Neighbours may have changed meanwhile, so what joins the part to them is recounted."""
        assert outcome.cells is not None and outcome.work is not None
        days = self._days(region)
        differs = region.owned & (outcome.bookings != self.bookings[region.employees, days])
        changed = differs.any(axis=1)
        rows, differs = region.employees[changed], differs[changed]
        before = self.bookings[rows, days]
        after = np.where(differs, outcome.bookings[changed], before)
        of_bookings = self._of_bookings + self._change_in_bookings(rows, days, after)
        of_work = self._of_work + (outcome.work - self._work[outcome.cells]).sum(axis=0)
        changes, cost = 0, 0.0
        if self._baseline:
            given, cost = self._baseline.bookings[rows, days], self._baseline.change_cost
            changes = int(np.count_nonzero(after != given) - np.count_nonzero(before != given))
        score = self._instance.weights.score(with_work(tuple(of_bookings), of_work[None]))
        if only_if_better and score - cost * changes <= self.score:
            return False
        self.bookings[rows, days], self._work[outcome.cells] = after, outcome.work
        self._set_totals(of_bookings, of_work)
        self.changes += changes
        self._unsaved_days += after.size + 1
        if self._unsaved is not None and self._unsaved_days < self.bookings.size:
            self._unsaved.append((rows, days))
        else:
            self._unsaved = None
        return True

    def snapshot(self) -> Snapshot:
        """Its bookings stay as they are until the next snapshot, which updates them in place."""
        for rows, days in [(slice(None),) * 2] if self._unsaved is None else self._unsaved:
            self._saved[rows, days] = self.bookings[rows, days]
        self._unsaved, self._unsaved_days = [], 0
        return Snapshot(self._saved, self.objectives, self.score, self.changes)

    def _days(self, region: Region) -> slice:
        return slice(*self._instance.calendar.first_day[[region.weeks.start, region.weeks.stop]])

    def _mark(self, region: Region, taken: bool) -> None:
        days = region.employees, self._days(region)
        self._taken_days[days] = np.where(region.owned, taken, self._taken_days[days])
        self._taken_cells[region.weeks.start : region.weeks.stop, region.engagements] = taken

    def _set_totals(self, of_bookings: Floats, of_work: Floats) -> None:
        self._of_bookings, self._of_work = of_bookings.round(9), of_work.round(9)
        self.objectives = with_work(tuple(self._of_bookings.tolist()), self._of_work[None])
        self.score = self._instance.weights.score(self.objectives)

    def _change_in_bookings(self, rows: Ints, days: slice, after: Bookings) -> Floats:
        """In the objectives that do not depend on hours, if these days were as in `after`."""
        instance = self._instance
        near = slice(max(days.start - LOOKAHEAD, 0), days.stop + LOOKAHEAD)
        old = self.bookings[rows, near]
        new = old.copy()
        new[:, days.start - near.start : days.stop - near.start] = after
        amounts, pairs = [], []
        for grid in old, new:
            row, day = np.nonzero(grid != NONE)
            amounts.append(count_bookings(instance, rows[row], near.start + day, grid[row, day]))
            starts = np.diff(grid, axis=1, prepend=np.int16(NONE))[row, day] != 0
            pairs.append(np.sort(Pairs.key(rows[row[starts]], grid[row[starts], day[starts]])))
        change = np.subtract(amounts[1], amounts[0])
        # A pair that is also booked further away neither joins nor leaves its team.
        for sign, ours, others in (1, pairs[0], pairs[1]), (-1, pairs[1], pairs[0]):
            only = Pairs(ours[(np.diff(ours, prepend=-1) > 0) & (find(others, ours) == NONE)])
            booked = self.bookings[only.employee] == only.engagement[:, None].astype(np.int16)
            stays = booked[:, : near.start].any(axis=1) | booked[:, near.stop :].any(axis=1)
            members = Rows(employee=only.employee, engagement=only.engagement)
            for place, formula in enumerate(OF_BOOKINGS.values()):
                if formula.per is Per.MEMBER:
                    change[place] += sign * (formula.rates(instance, members) * stays).sum()
        return change
