"""People who come, go, are away, or are kept off an engagement."""

from dataclasses import replace
from datetime import date
from typing import Literal

import numpy as np
from pydantic import Field

from parallel_ea.errors import InputError
from parallel_ea.formats.findings import counted
from parallel_ea.formats.names import parse_level
from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.bans import DatedBans
from parallel_ea.model.columns import joined
from parallel_ea.model.hiring import free_name, with_colleague, with_hire
from parallel_ea.model.instance import Instance
from parallel_ea.model.part_days import PartDays
from parallel_ea.scenarios.change import (
    Change,
    DailyHours,
    End,
    Factor,
    Name,
    Notice,
    Start,
    days_of,
    index_of,
    place_of,
    refuse_taken,
    skill_and_level,
)
from parallel_ea.scenarios.roles import handed_over

MOST_HIRES = 1000


class Hire(Change):
    """What is not given is as for `like`, or else for a typical employee of that kind."""

    employee: Name | None = None
    count: int = Field(1, ge=1, le=MOST_HIRES, strict=True)
    like: Name | None = None
    skill: Name | None = None
    level: Name | None = None
    skills: dict[Name, Name] = Field(default_factory=dict)
    start: Start | None = None
    end: End | None = None
    location: Name | None = None
    regular_hours: DailyHours | None = None
    booking: Literal["day", "hour"] | None = None
    cost: Factor | None = None

    def applied_to(self, firm: Instance, notice: Notice) -> Instance:
        for number in range(1, self.count + 1):
            name = self.employee or free_name(firm)
            name += f" {number}" if self.employee and self.count > 1 else ""
            refuse_taken(name, firm.employees, "employee")
            firm = self._with_details(self._with_person(firm, name))
        return firm

    def _with_person(self, firm: Instance, name: str) -> Instance:
        skills = dict(skill_and_level(firm, *each) for each in self.skills.items())
        if self.skill or not (self.like or skills):
            skills = dict([skill_and_level(firm, self.skill, self.level)]) | skills
        if self.like:
            firm = with_colleague(firm, name, index_of(self.like, firm.employees, "employee"))
        else:
            firm = with_hire(firm, *next(iter(skills.items())), name)
        own = firm.levels[-1]
        if skills:
            own[:], own[list(skills)] = NONE, list(skills.values())
        elif self.level:
            own[own != NONE] = parse_level(self.level, firm.level_names)
        return firm

    def _with_details(self, firm: Instance) -> Instance:
        """Its arrays are new, so they are filled in place."""
        firm.absent[-1] = ~days_of(firm, self.start, self.end)
        regular, most = firm.regular_hours.astype(float), firm.max_hours.astype(float)
        if self.regular_hours:
            most[-1] = min(24, round(most[-1] - regular[-1] + self.regular_hours, 2))
            regular[-1] = self.regular_hours
        if self.booking:
            firm.hourly[-1] = self.booking == "hour"
        cost = np.append(firm.cost[:-1], firm.cost[-1] if self.cost is None else self.cost)
        travel = firm.travel
        if self.location:
            travel.home[-1] = place_of(firm, self.location, travel.homes, "employees")
            if travel.home[-1] == len(travel.homes):
                distances = np.pad(travel.distances, ((0, 1), (0, 0)))
                travel = replace(travel, homes=(*travel.homes, self.location), distances=distances)
        return firm.replace(regular_hours=regular, max_hours=most, cost=cost, travel=travel)


class Lose(Change):
    """They stay in the firm's tables, as absent. The roles that name them are handed over."""

    employee: Name
    start: Start | None = None

    def applied_to(self, firm: Instance, notice: Notice) -> Instance:
        who = index_of(self.employee, firm.employees, "employee")
        firm, roles = _away(firm, who, days_of(firm, self.start, None), notice), firm.roles
        named = (roles.employee == who) & (roles.end >= np.datetime64(self.start or date.min))
        kinds = zip(roles.engagement[named], roles.skill[named], roles.level[named], strict=True)
        for engagement, skill, level in dict.fromkeys(kinds):
            firm = handed_over(firm, engagement, skill, level, self.start, NONE)
        return firm


class Absence(Change):
    employee: Name
    start: Start
    end: End | None = None  # None: one day
    hours: DailyHours | None = None  # of each day

    def applied_to(self, firm: Instance, notice: Notice) -> Instance:
        who = index_of(self.employee, firm.employees, "employee")
        days = days_of(firm, self.start, self.end or self.start)
        if self.hours is None:
            return _away(firm, who, days, notice)
        if not firm.hourly[who]:
            raise InputError(f"{firm.employees[who]} is booked by the day: leave out hours")
        dates = firm.calendar.dates[days]
        new = PartDays.of(np.full(len(dates), who), dates, np.full(len(dates), self.hours))
        return firm.replace(part_days=joined(firm.part_days, new))


class Ban(Change):
    employee: Name
    engagement: Name
    start: Start | None = None
    end: End | None = None

    def applied_to(self, firm: Instance, notice: Notice) -> Instance:
        who = index_of(self.employee, firm.employees, "employee")
        where = index_of(self.engagement, firm.engagements, "engagement")
        days = days_of(firm, self.start, self.end) & (firm.pinned[who] == where)
        start = self.start or firm.calendar.start
        bans = joined(firm.dated_bans, DatedBans.of([who], [where], [start], [self.end]))
        return firm.replace(dated_bans=bans, pinned=_unpinned(firm, who, days, notice))


def _away(firm: Instance, who: int, days: Bools, notice: Notice) -> Instance:
    absent = firm.absent.copy()
    absent[who, days] = True
    return firm.replace(absent=absent, pinned=_unpinned(firm, who, days, notice))


def _unpinned(firm: Instance, who: int, days: Bools, notice: Notice) -> Ints:
    pinned = firm.pinned.copy()
    if lost := int((pinned[who, days] != NONE).sum()):
        notice(f"{firm.employees[who]} is no longer pinned on {counted(lost, 'day')}")
    pinned[who, days] = NONE
    return pinned
