"""Put a generated audit practice together."""

from datetime import timedelta

import numpy as np

from parallel_ea.generator import audits
from parallel_ea.generator.audits import AUDIT, DAY_HOURS, IT_AUDIT, MANAGER, PARTNER, SENIOR, TAX
from parallel_ea.generator.firm import FIRST_MONDAY, check_sizes, draw_travel
from parallel_ea.generator.names import employee_names, engagement_names
from parallel_ea.generator.staff import draw_absences
from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.bans import DatedBans
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.instance import MAX_ENGAGEMENTS, Instance, Mismatch, Pairs
from parallel_ea.model.needs import Needs
from parallel_ea.model.objectives import Weights
from parallel_ea.model.part_days import PartDays
from parallel_ea.model.roles import Roles
from parallel_ea.model.windows import Windows
from parallel_ea.privacy import PUBLIC

LOAD = 0.74
"""Demand over what the staff could do without any leave."""
_GRADE_SHARES = 0.2, 0.28, 0.25, 0.16, 0.11
_HOURLY_COSTS = np.array([0, 25, 36, 55, 85, 140])
"""By grade."""
_OFFICES, _CITIES = 2, 5


def generate_practice(
    employees: int = 25, weeks: int = 16, engagements: int | None = None, seed: int = 0
) -> Instance:
    """A synthetic audit practice. One seed always gives the same one.

    Managers and partners are booked by the hour, and each audit has one of each.

    Args:
        employees: The number of people, in five grades.
        weeks: The number of weeks to plan.
        engagements: The number of audits. By default, as many of a usual size as fill the time.
        seed: Chooses the practice.
    """
    check_sizes(employees, weeks, 1 if engagements is None else engagements, 1, seed)
    rng = np.random.default_rng(seed)
    usual = LOAD * 5 * DAY_HOURS * employees * weeks / audits.USUAL_HOURS
    count = engagements or int(np.clip(round(usual), 3, MAX_ENGAGEMENTS))
    calendar = Calendar(FIRST_MONDAY, FIRST_MONDAY + timedelta(weeks=int(weeks), days=-3))
    levels = _draw_levels(employees, rng)
    grade = levels[:, AUDIT]
    hourly = grade >= MANAGER
    regular = np.where(~hourly & (rng.random(employees) < 0.1), 6, DAY_HOURS)
    needs, windows = _draw_work(count, usual / count, calendar, rng)
    history = _draw_history(grade, count, rng)
    roles, bans = _draw_rotation(grade, history, calendar, rng)
    return Instance(
        _origin=PUBLIC,
        employees=employee_names(employees, rng),
        engagements=engagement_names(count, rng),
        skills=audits.SKILLS,
        calendar=calendar,
        regular_hours=regular,
        max_hours=regular + 1.5,
        levels=levels,
        priority=rng.choice([1, 1, 1.5], count),
        needs=needs,
        absent=draw_absences(employees, calendar, rng),
        pinned=np.full((employees, calendar.days), NONE, np.int32),
        travel=draw_travel(employees, count, rng, _OFFICES, _CITIES),
        history=history,
        weights=Weights(overtime=7, cost=0.02),
        mismatch=Mismatch(max_under=1, max_over=1),
        cost=_HOURLY_COSTS[grade].astype(float),
        dated_bans=bans,
        hourly=hourly,
        part_days=_draw_part_days(hourly, calendar, rng),
        roles=roles,
        windows=windows,
        level_names=audits.GRADES,
    )


def _draw_levels(employees: int, rng: np.random.Generator) -> Ints:
    """Even the smallest practice has a partner. Some seniors and managers are specialists too."""
    ranks = (rng.permutation(employees) + 0.6) / employees
    grade = 1 + np.searchsorted(np.cumsum(_GRADE_SHARES), ranks)
    grade[ranks.argmax()] = PARTNER
    levels = np.full((employees, len(audits.SKILLS)), NONE)
    levels[:, AUDIT] = grade
    for skill, level in (IT_AUDIT, SENIOR), (TAX, MANAGER):
        levels[np.flatnonzero(grade == level)[::3], skill] = level
    return levels


def _draw_work(
    count: int, size: float, calendar: Calendar, rng: np.random.Generator
) -> tuple[Needs, Windows]:
    load, needs, windows = np.zeros(calendar.weeks), [], []
    for engagement in range(count):
        own_needs, own_windows = audits.draw_audit(size * rng.gamma(8, 1 / 8), load, rng)
        needs += [(engagement, *need) for need in own_needs]
        windows += [(engagement, *window) for window in own_windows]
    where, week, skill, level, hours = np.transpose(needs)
    columns = np.reshape(windows, (-1, 7)).T
    owner, first, last, *kind = columns[:5].astype(np.int64)
    dates = calendar.mondays[first], calendar.mondays[last] + np.timedelta64(4, "D")
    flexible = Windows.of(owner, *dates, kind[0], kind[1], columns[5], columns[6])
    return Needs.of(week, where, skill, level, hours), flexible


def _draw_history(grade: Ints, count: int, rng: np.random.Generator) -> Pairs:
    """Most clients were audited last year too, by people who are still here."""
    employee, engagement = [], []
    for level in np.unique(grade[grade > audits.TRAINEE]):
        known = np.flatnonzero(rng.random(count) < (0.8 if level >= SENIOR else 0.4))
        employee += rng.choice(np.flatnonzero(grade == level), len(known)).tolist()
        engagement += known.tolist()
    return Pairs.of(employee, engagement)


def _draw_rotation(
    grade: Ints, history: Pairs, calendar: Calendar, rng: np.random.Generator
) -> tuple[Roles, DatedBans]:
    """Some clients keep last year's partner by name. Others must change a partner or senior."""
    who, where, lot = history.employee, history.engagement, rng.random(len(history))
    is_partner, may_rotate = grade[who] == PARTNER, np.bincount(grade)[grade[who]] > 1
    stays = is_partner & (lot < 0.3)
    leaves = may_rotate & (lot > 0.88) & (is_partner | (grade[who] == SENIOR))
    since = np.where(is_partner, calendar.dates[0], rng.choice(calendar.dates, len(who)))
    bans = DatedBans.of(who[leaves], where[leaves], since[leaves], [None] * leaves.sum())
    engagement, employee = (np.append([NONE, NONE], column[stays]) for column in (where, who))
    level, always = np.append(MANAGER, [PARTNER] * (len(employee) - 1)), [None] * len(employee)
    return Roles.of(engagement, [AUDIT] * len(employee), level, employee, always, always), bans


def _draw_part_days(hourly: Bools, calendar: Calendar, rng: np.random.Generator) -> PartDays:
    """Meetings, training and sales."""
    employee, day = np.nonzero(hourly[:, None] & (rng.random((len(hourly), calendar.days)) < 0.05))
    return PartDays.of(employee, calendar.dates[day], rng.choice([2, 3, 4], len(day)))
