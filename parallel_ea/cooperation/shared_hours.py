"""The hours of a shared plan whose cells are joined.

Its parts have all weeks of their engagements, so roles and windows lie within one part. Parts meet
only in people's time: each gets the hours that it uses, and what is spare goes to one of them.
"""

from typing import NamedTuple

import numpy as np

from parallel_ea.cooperation.cutting import Region
from parallel_ea.model.arrays import NONE, Floats, Ints
from parallel_ea.model.practice.staffing import Practice, Staffing
from parallel_ea.model.practice.weekly_hours import WeeklyHours


class HoursChange(NamedTuple):
    """What a part's new hours add to the plan."""

    amounts: Floats  # of each objective, but for those that follow from the grid
    worked: Ints  # the region's employees by weeks


class SharedHours:
    def __init__(self, practice: Practice, hours: WeeklyHours) -> None:
        self._practice = practice
        self._pieces: dict[int | None, WeeklyHours] = {None: hours}  # by the region's number
        self._worked = practice.hourly_work(hours)

    @property
    def whole(self) -> WeeklyHours:
        return WeeklyHours(*map(np.concatenate, zip(*self._pieces.values(), strict=True)))

    def of(self, region: Region) -> WeeklyHours:
        return self._pieces[region.number]

    def share_out(self, regions: list[Region]) -> list[Region]:
        """No other region may be out. Each comes back with its people by the hour, and limits."""
        instance, hours = self._practice.instance, self.whole
        owner = np.full(len(instance.engagements), NONE)
        for place, region in enumerate(regions):
            owner[region.engagements] = place
        owner = owner[instance.all_needs.engagement[hours.need]]
        order = np.argsort(owner, kind="stable")
        rest, *rows = np.split(order, np.searchsorted(owner[order], np.arange(len(regions))))
        self._pieces = {None: hours.rows(rest)}
        regular, most = self._practice.weekly_limits
        # Overtime falls to the last regions. Shares of it would leave scraps of time.
        regular_left = np.maximum(regular - self._practice.hourly_work(hours.rows(rest)), 0)
        first_day = np.minimum(instance.calendar.first_day[:-1], instance.calendar.days - 1)
        shared = []
        for region, chosen in zip(regions, rows, strict=True):
            self._pieces[region.number] = own = hours.rows(chosen)
            who = np.union1d(region.employees, own.employee)
            owned = np.zeros((len(who), region.owned.shape[1]), bool)
            owned[np.searchsorted(who, region.employees)] = region.owned
            used, has_spare = self._practice.hourly_work(own, who), owned[:, first_day]
            own_regular = np.minimum(regular_left[who], used)
            regular_left[who] -= own_regular
            limits = (
                own_regular + np.maximum(regular[who] - self._worked[who], 0) * has_spare,
                used + (most[who] - self._worked[who]) * has_spare,
            )
            shared.append(region._replace(employees=who, owned=owned, limits=limits))
        return shared

    def change(self, region: Region, before: Staffing, after: Staffing) -> HoursChange:
        """Both have only the region's employees and engagements."""
        practice, who = self._practice, region.employees
        old, new = (practice.hourly_work(each.hours, who) for each in (before, after))
        worked = self._worked[who] + new - old
        amounts = practice.amounts_of_hours(after, worked, who)
        amounts -= practice.amounts_of_hours(before, self._worked[who], who)
        return HoursChange(amounts, worked)

    def take(self, region: Region, hours: WeeklyHours, change: HoursChange) -> None:
        self._pieces[region.number], self._worked[region.employees] = hours, change.worked
