"""How far a plan is from its baseline. The parts of a plan can each be counted alone."""

from typing import NamedTuple

import numpy as np

from parallel_ea.model.arrays import NONE, Floats, Ints, find, hundredths, sum_by
from parallel_ea.model.baseline import Baseline, Changes, OldHours
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Bookings, Plan
from parallel_ea.model.practice.weekly_hours import WeeklyHours, visits_in
from parallel_ea.model.score import cell_of_rows


class Tally(NamedTuple):
    by_person: Ints  # days and visits
    hand_overs: int = 0
    hours: float = 0.0  # in changes

    def plus(self, other: "Tally", sign: int = 1) -> "Tally":
        return Tally(
            self.by_person + sign * other.by_person,
            self.hand_overs + sign * other.hand_overs,
            self.hours + sign * other.hours,
        )


class OldWork:
    """The open rows of a baseline. A new visit for a role that is handed over is no change."""

    def __init__(self, instance: Instance, baseline: Baseline, booked: Plan, old: Plan) -> None:
        self._instance, self._baseline, self._people = instance, baseline, len(instance.employees)
        self.bookings, self.visits = booked.day_bookings(instance), visits_in(instance, booked)
        self.rows = old

        keys = cell_of_rows(instance, old) * self._people + old.employee
        keys, member = np.unique(keys, return_inverse=True)
        had = hundredths(np.bincount(member, old.hours))
        taken, added = (baseline.change_cost * share for share in baseline.hour_costs)
        self.hours = OldHours(
            keys[(keys >= 0) & (had > 0)], had[(keys >= 0) & (had > 0)], taken, added
        )

        cover, needs = instance.role_cover, instance.all_needs
        need = cover.need[np.isin(cover.role, baseline.hand_overs)]
        self.is_handed_over = np.zeros(len(needs.cell_week), bool)
        self.is_handed_over[needs.cell_of(needs.week[need], needs.engagement[need])] = True

    def tally(self, bookings: Bookings, hours: WeeklyHours) -> Tally:
        days = np.count_nonzero(bookings != self.bookings, axis=1)
        all_taken = self._baseline.hour_costs[0] * int(self.hours.hundredths.sum()) / 100
        return Tally(days + self._by_person(self.visits), 0, all_taken).plus(self.of_hours(hours))

    def of_hours(self, hours: WeeklyHours) -> Tally:
        """What they add to the tally of a plan that has none."""
        visits = hours.visits(self._instance)
        is_kept = find(self.visits, visits) != NONE
        is_new = ~is_kept & ~self.is_handed_over[visits // self._people]
        served = self._instance.role_cover.over(hours.need)[1]
        return Tally(
            self._by_person(visits[is_new]) - self._by_person(visits[is_kept]),
            int(np.isin(self._baseline.hand_overs, served).sum()),
            float(self.of_cells(hours).sum()),
        )

    def of_cells(self, hours: WeeklyHours) -> Floats:
        """The same for `Tally.hours` alone, by cell."""
        keys, member = np.unique(hours.member_keys(self._instance), return_inverse=True)
        worked = sum_by(member, hours.hundredths, len(keys))
        moved = self.of_work(worked, np.minimum(worked, self.hours.of(keys))) / 100
        return np.bincount(keys // self._people, moved, len(self.is_handed_over)).astype(float)

    def of_work(self, worked: np.ndarray, kept: np.ndarray) -> Floats:
        """The same for any hours, of which some are the old ones."""
        taken, added = self._baseline.hour_costs
        return added * (worked - kept) - taken * kept

    def moved(self, hours: WeeklyHours) -> tuple[Ints, Floats]:
        """The members whose hours are not the old ones, and by how much."""
        keys = np.append(hours.member_keys(self._instance), self.hours.members)
        keys, member = np.unique(keys, return_inverse=True)
        more = sum_by(member, np.append(hours.hundredths, -self.hours.hundredths), len(keys))
        return keys[more != 0], abs(more[more != 0]) / 100

    def changes(self, tally: Tally) -> Changes:
        people = float(self._baseline.person_costs[tally.by_person > 0].sum())
        count = int(tally.by_person.sum()) + tally.hand_overs
        return Changes(count, round(people + tally.hours, 9))

    def _by_person(self, members: Ints) -> Ints:
        return np.bincount(members % self._people, minlength=self._people)
