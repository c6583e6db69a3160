"""Engagements that are won, dropped or moved, and needs that change."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
from pydantic import Field

from parallel_ea.errors import InputError
from parallel_ea.formats.findings import amount, counted
from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.calendar import WEEK, monday_of
from parallel_ea.model.columns import NO_END, NO_START, joined, rows_of
from parallel_ea.model.dropping import without_work
from parallel_ea.model.instance import Instance
from parallel_ea.model.needs import Needs
from parallel_ea.scenarios.change import (
    Change,
    End,
    Factor,
    Hours,
    Name,
    Notice,
    Section,
    Start,
    days_of,
    index_of,
    place_of,
    refuse_taken,
    skill_and_level,
)

MOST_WEEKS = 600


class NeedHours(Section):
    skill: Name | None = None
    level: Name | None = None
    start: Start
    end: End | None = None  # None: one week
    weekly_hours: Hours

    def set_for(self, firm: Instance, engagement: int) -> Instance:
        needs, (skill, level) = firm.needs, skill_and_level(firm, self.skill, self.level)
        end = self.end or self.start + timedelta(6 - self.start.weekday())
        weeks = np.unique(firm.calendar.week_of_day[days_of(firm, self.start, end)])
        is_old = (needs.engagement == engagement) & (needs.skill == skill) & (needs.level == level)
        same = engagement, skill, level, self.weekly_hours
        new = Needs.of(weeks, *(np.full(len(weeks), value) for value in same))
        kept = rows_of(needs, ~(is_old & np.isin(needs.week, weeks)))
        return firm.replace(needs=_sorted(joined(kept, new)))


class Need(Change, NeedHours):
    """In place of what those weeks asked for."""

    engagement: Name

    def applied_to(self, firm: Instance, notice: Notice) -> Instance:
        return self.set_for(firm, index_of(self.engagement, firm.engagements, "engagement"))


class Win(Change):
    """A new engagement. For a tentative one, its name alone makes it certain."""

    engagement: Name
    like: Name | None = None
    start: Start | None = None
    needs: list[NeedHours] = Field(default_factory=list)
    location: Name | None = None
    priority: Factor | None = None
    probability: float = Field(1, ge=0, le=1, strict=True)

    @property
    def is_new(self) -> bool:
        return bool(self.model_fields_set - {"engagement", "probability"})

    def applied_to(self, firm: Instance, notice: Notice) -> Instance:
        if not self.is_new:
            probability = firm.probability.astype(float)
            probability[self._tentative(firm)] = self.probability
            return firm.replace(probability=probability)
        refuse_taken(self.engagement, firm.engagements, "engagement")
        if not (self.like or "needs" in self.model_fields_set):
            raise InputError("give its needs, or with like an engagement whose work it copies")
        if self.start and not self.like:
            raise InputError("start moves the work that like copies: give each need its own start")
        like = index_of(self.like, firm.engagements, "engagement") if self.like else None
        firm, new = self._with_name(firm, like), len(firm.engagements)
        if like is not None:
            firm = _with_work_of(firm, like, new)
        if self.start:
            firm = Move(engagement=self.engagement, start=self.start).applied_to(firm, notice)
        for need in self.needs:
            firm = need.set_for(firm, new)
        return firm

    def _tentative(self, firm: Instance) -> int:
        try:
            return index_of(self.engagement, firm.engagements, "engagement")
        except InputError as error:
            raise InputError(f"{error} (a new one needs like or needs)") from None

    def _with_name(self, firm: Instance, like: int | None) -> Instance:
        travel = firm.travel
        site, priority = (NONE, 1.0) if like is None else (travel.site[like], firm.priority[like])
        if self.location:
            site = place_of(firm, self.location, travel.sites, "engagements")
        if self.location and site == len(travel.sites):
            distances = np.pad(travel.distances, ((0, 0), (0, 1)))
            travel = replace(travel, sites=(*travel.sites, self.location), distances=distances)
        return firm.replace(
            engagements=(*firm.engagements, self.engagement),
            priority=np.append(firm.priority, priority if self.priority is None else self.priority),
            probability=np.append(firm.probability, self.probability),
            travel=replace(travel, site=np.append(travel.site, site)),
        )


class Drop(Change):
    engagement: Name

    def applied_to(self, firm: Instance, notice: Notice) -> Instance:
        engagement = index_of(self.engagement, firm.engagements, "engagement")
        return without_work(firm, np.arange(len(firm.engagements)) == engagement)


class Move(Change):
    """Its needs, windows and roles, by whole weeks."""

    engagement: Name
    weeks: int | None = Field(default=None, ge=-MOST_WEEKS, le=MOST_WEEKS, strict=True)
    start: Start | None = None

    def applied_to(self, firm: Instance, notice: Notice) -> Instance:
        engagement = index_of(self.engagement, firm.engagements, "engagement")
        weeks, name = self._weeks(firm, engagement), firm.engagements[engagement]
        needs, windows, roles = firm.needs, firm.windows, firm.roles
        needs = replace(needs, week=needs.week + weeks * (needs.engagement == engagement))
        needs = rows_of(needs, (needs.week >= 0) & (needs.week < firm.calendar.weeks))
        is_pinned = firm.pinned == engagement
        moved = firm.replace(
            needs=_sorted(needs),
            windows=replace(windows, **_later(windows, windows.engagement == engagement, weeks)),
            roles=replace(roles, **_later(roles, roles.engagement == engagement, weeks)),
            pinned=np.where(is_pinned, NONE, firm.pinned),
        )
        if not (moved.all_needs.engagement == engagement).any():
            raise InputError(f"all of {name} would lie outside the calendar")
        if (lost := firm.hours_in_demand - moved.hours_in_demand) > 0:
            notice(f"{amount(lost)} hours of {name} fall outside the calendar, and are left out")
        if is_pinned.any():
            notice(f"{name} loses its pins, on {counted(int(is_pinned.sum()), 'day')}")
        return moved

    def _weeks(self, firm: Instance, engagement: int) -> int:
        own: Ints = firm.all_needs.week[firm.all_needs.engagement == engagement]
        if not len(own):
            raise InputError(f"{firm.engagements[engagement]} has no work to move")
        if (self.weeks is None) == (self.start is None):
            raise InputError("give either weeks, such as 4 or -2, or its new start")
        if self.start is None:
            return self.weeks or 0
        return int((monday_of(self.start) - firm.calendar.mondays[own.min()]) // WEEK)


def _with_work_of(firm: Instance, like: int, new: int) -> Instance:
    """Its roles too, but not who holds them."""
    tables = {name: getattr(firm, name) for name in ("needs", "windows", "roles")}
    copies = {name: rows_of(table, table.engagement == like) for name, table in tables.items()}
    for copy in copies.values():
        copy.engagement[:] = new
    copies["roles"].employee[:] = NONE
    both: dict[str, Any] = {name: joined(table, copies[name]) for name, table in tables.items()}
    return firm.replace(needs=_sorted(both.pop("needs")), **both)


def _later(table: object, chosen: Bools, weeks: int) -> dict[str, np.ndarray]:
    columns = {name: getattr(table, name).copy() for name in ("start", "end")}
    for dates in columns.values():
        dates[chosen & (dates != NO_START) & (dates != NO_END)] += weeks * WEEK
    return columns


def _sorted(needs: Needs) -> Needs:
    return Needs.of(needs.week, needs.engagement, needs.skill, needs.level, needs.hundredths / 100)
