"""The one plan that cooperating workers improve. Each step costs only what its part's size does."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from parallel_ea.cooperation.cutting import Cutter, Period, Region
from parallel_ea.cooperation.shared_hours import SharedHours
from parallel_ea.model.arrays import NONE, Floats, Ints, find
from parallel_ea.model.baseline import Changes
from parallel_ea.model.formulas import OF_BOOKINGS, OF_WORK, Per, Rows
from parallel_ea.model.hours import work_of_plan
from parallel_ea.model.instance import Pairs
from parallel_ea.model.objectives import LOOKAHEAD, Objectives
from parallel_ea.model.plan import Bookings, Plan
from parallel_ea.model.practice.changes import OldWork, Tally
from parallel_ea.model.practice.staffing import Practice, Staffing
from parallel_ea.model.practice.weekly_hours import NO_HOURS, WeeklyHours
from parallel_ea.model.score import count_bookings, count_objectives, with_work
from parallel_ea.search.spec import Outcome, Part
from parallel_ea.search.tuning import tuning_for

NO_WORK = np.zeros((1, len(OF_WORK)))


class Snapshot(NamedTuple):
    bookings: Bookings
    objectives: Objectives
    score: float
    changes: Changes
    hours: WeeklyHours | None


class SharedPlan:
    hours = None  # only a snapshot has them

    def __init__(self, practice: Practice, plan: Plan) -> None:
        """`plan` has the best hours for its bookings."""
        instance = self._instance = practice.instance
        self._practice, self._old = practice, practice.old_work
        changeable = ~instance.primitives.closed & (instance.primitives.fixed == NONE)
        changeable &= practice.is_joined | ~instance.hourly[:, None]
        changeable &= ~practice.settled_days
        self.cutter = Cutter(practice.by_day, changeable, tuning_for(practice).cuts_weeks)
        first = practice.decided(plan)
        self.bookings, self.changes = first.bookings, Changes()
        self._changed: Ints = np.zeros(len(self.bookings), np.int64)
        if self._old:
            hours = practice.staffing_of(plan).hours
            self._moved = self._old.of_cells(hours)
            self._set_tally(self._old, self._old.tally(self.bookings, hours))
        self._taken_days = np.zeros(self.bookings.shape, bool)
        self._taken_cells = np.zeros((instance.calendar.weeks, len(instance.engagements)), bool)
        self._out: Counter[int] = Counter()  # how often each region is out, by its owned days
        self._hours = SharedHours(practice, first.hours) if practice.is_joined else None
        self._work = NO_WORK if self._hours else work_of_plan(instance, practice.open_rows(plan))
        self._set_totals(np.array(count_objectives(instance, plan)))
        self._saved = self.bookings.copy()
        self._unsaved: list[tuple[Ints, slice]] | None = []  # None: too much to list
        self._unsaved_days = 0

    def take(self, period: Period, rng: np.random.Generator, workers: int = 1) -> list[Region]:
        """Nobody else gets their days and cells until each is released.

        If the calendar stays whole, there is one for each worker. Some may then be the same.
        """
        regions = self.cutter.cut(period, self.bookings, self._taken_days, self._taken_cells, rng)
        regions = self._hours.share_out(regions) if self._hours else regions
        for region in regions:
            self._mark(region, True)
        if self.cutter.is_whole and regions:
            copies = np.bincount(np.arange(max(workers, len(regions))) % len(regions)).tolist()
            regions = [
                r._replace(load=r.load / n)
                for r, n in zip(regions, copies, strict=True)
                for _ in range(n)
            ]
        self._out.update(id(region.owned) for region in regions)
        return regions

    def release(self, region: Region) -> None:
        self._out[key := id(region.owned)] -= 1
        if not self._out[key]:
            del self._out[key]
            self._mark(region, False)

    def part(self, region: Region) -> Part:
        hours = self._hours.of(region) if self._hours else NO_HOURS
        start = Staffing(self.bookings[region.employees], hours)
        return Part(
            *region[:3], start, region.owned, self._changed[region.employees], region.limits
        )

    def merge(self, region: Region, outcome: Outcome, only_if_better: bool = False) -> bool:
        """Neighbours may have changed meanwhile, so what joins the part to them is recounted."""
        days = self._days(region)
        own = self.bookings[region.employees, days]
        differs = region.owned & (outcome.bookings != own)
        changed = differs.any(axis=1)
        rows, before = region.employees[changed], own[changed]
        after = np.where(differs[changed], outcome.bookings[changed], before)
        amounts, tally = self._change_in_bookings(rows, days, after), None
        if self._hours and outcome.hours:
            old, new = (np.where(region.owned, grid, NONE) for grid in (own, outcome.bookings))
            was = Staffing(old, self._hours.of(region))
            of_hours = self._hours.change(region, was, Staffing(new, outcome.hours))
            amounts = of_hours.amounts + with_work(tuple(amounts), NO_WORK)
        else:
            assert outcome.work is not None
            amounts = np.array(with_work(tuple(amounts), outcome.work - self._work[outcome.cells]))
        gain = self._instance.weights.score(Objectives(*amounts))
        if self._old:
            tally = self._tally_with(self._old, region, outcome)
            given = self._old.bookings[rows, days]
            tally.by_person[rows] += (after != given).sum(axis=1) - (before != given).sum(axis=1)
            gain += self._practice.net_score_of(Objectives(), self._old.changes(tally))
            gain -= self._practice.net_score_of(Objectives(), self.changes)
        if only_if_better and gain <= 0:
            return False
        self.bookings[rows, days] = after
        if self._hours and outcome.hours:
            self._hours.take(region, outcome.hours, of_hours)
        else:
            self._work[outcome.cells] = outcome.work
        self._set_totals(self._amounts + amounts)
        if self._old and tally:
            self._set_tally(self._old, tally)
            if outcome.moved is not None:
                self._moved[outcome.cells] = outcome.moved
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
        hours = self._hours.whole if self._hours else None
        return Snapshot(self._saved, self.objectives, self.score, self.changes, hours)

    def _days(self, region: Region) -> slice:
        return slice(*self._instance.calendar.first_day[[region.weeks.start, region.weeks.stop]])

    def _mark(self, region: Region, taken: bool) -> None:
        days = region.employees, self._days(region)
        self._taken_days[days] = np.where(region.owned, taken, self._taken_days[days])
        self._taken_cells[region.weeks.start : region.weeks.stop, region.engagements] = taken

    def _set_totals(self, amounts: Floats) -> None:
        self._amounts = amounts.round(9)
        self.objectives = Objectives(*self._amounts.tolist())
        self.score = self._instance.weights.score(self.objectives)

    def _set_tally(self, old: OldWork, tally: Tally) -> None:
        self._tally, self.changes = tally, old.changes(tally)
        self._changed = tally.by_person

    def _tally_with(self, old: OldWork, region: Region, outcome: Outcome) -> Tally:
        """A new one, with the outcome's hours."""
        if self._hours and outcome.hours:
            without = self._tally.plus(old.of_hours(self._hours.of(region)), -1)
            return without.plus(old.of_hours(outcome.hours))
        assert outcome.moved is not None
        more = float((outcome.moved - self._moved[outcome.cells]).sum())
        return self._tally.plus(Tally(0 * self._changed, 0, more))

    def _change_in_bookings(self, rows: Ints, days: slice, after: Bookings) -> Floats:
        """In the objectives that do not depend on hours, if these days were as in `after`."""
        instance, settled = self._instance, self._practice.settled_pairs
        near = slice(max(days.start - LOOKAHEAD, 0), days.stop + LOOKAHEAD)
        old = self.bookings[rows, near]
        new = old.copy()
        new[:, days.start - near.start : days.stop - near.start] = after
        amounts, pairs = [], []
        for grid in old, new:
            row, day = np.nonzero(grid != NONE)
            booked = rows[row], near.start + day, grid[row, day]
            amounts.append(count_bookings(instance, *booked, settled))
            starts = np.diff(grid, axis=1, prepend=np.int16(NONE))[row, day] != 0
            pairs.append(np.sort(Pairs.key(rows[row[starts]], grid[row[starts], day[starts]])))
        change = np.subtract(amounts[1], amounts[0])
        # A pair that is also booked further away neither joins nor leaves its team.
        for sign, ours, others in (1, pairs[0], pairs[1]), (-1, pairs[1], pairs[0]):
            only = Pairs(ours[(np.diff(ours, prepend=-1) > 0) & (find(others, ours) == NONE)])
            there = self.bookings[only.employee] == only.engagement[:, None].astype(np.int16)
            stays = there[:, : near.start].any(axis=1) | there[:, near.stop :].any(axis=1)
            stays &= find(settled.keys, only.keys) == NONE
            members = Rows(employee=only.employee, engagement=only.engagement)
            for place, formula in enumerate(OF_BOOKINGS.values()):
                if formula.per is Per.MEMBER:
                    change[place] += sign * (formula.rates(instance, members) * stays).sum()
        return change
