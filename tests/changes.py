"""One small change to each part of a firm, and the same firm in another order."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from parallel_ea.model.arrays import NONE
from parallel_ea.model.bans import DatedBans
from parallel_ea.model.columns import joined, rows_of
from parallel_ea.model.instance import Pairs
from parallel_ea.model.ordering import Permutation
from parallel_ea.model.part_days import PartDays
from parallel_ea.model.roles import Roles
from parallel_ea.model.windows import Windows


def shuffled(firm, seed):
    rng = np.random.default_rng(seed)
    firm = Permutation(
        *(rng.permutation(len(getattr(firm, a))) for a in Permutation._fields)
    ).of_instance(firm)
    tables = {name: getattr(firm, name) for name in ("roles", "windows", "dated_bans", "part_days")}
    return firm.replace(**{n: rows_of(t, rng.permutation(len(t))) for n, t in tables.items()})


def _free_day(firm, hourly=False):
    is_free = ~firm.absent & (firm.pinned == NONE) & (firm.hourly == hourly)[:, None]
    return tuple(np.argwhere(is_free)[0])


def _with(values, at, value):
    changed = values.copy()
    changed[at] = value
    return changed


def _toggled(pairs, employee):
    return Pairs(np.setxor1d(pairs.keys, Pairs.key(employee, 0)))


def _part_day(firm):
    who, day = _free_day(firm, hourly=True)
    return joined(firm.part_days, PartDays.of([who], [firm.calendar.dates[day]], [0.5]))


def _ban(firm):
    who, day = _free_day(firm)
    dates = [firm.calendar.dates[day]]
    return joined(firm.dated_bans, DatedBans.of([who], [0], dates, dates))


def _role(firm):
    needs = firm.needs
    at = [needs.level.argmin()]
    role = Roles.of(needs.engagement[at], needs.skill[at], needs.level[at], [NONE], [None], [None])
    return joined(firm.roles, role)


def _window(firm):
    first = [firm.calendar.start]
    return joined(firm.windows, Windows.of([0], first, first, [0], [0], [5]))


def _calendar(firm):
    calendar, week = firm.calendar, timedelta(7)
    holidays = tuple(day + week for day in calendar.holidays)
    return replace(
        calendar, start=calendar.start + week, end=calendar.end + week, holidays=holidays
    )


_PARTS = {
    "employees": lambda f: ["Someone new", *f.employees[1:]],
    "engagements": lambda f: ["Something new", *f.engagements[1:]],
    "skills": lambda f: ["Another skill", *f.skills[1:]],
    "calendar": _calendar,
    "regular_hours": lambda f: f.regular_hours - 1,
    "max_hours": lambda f: f.max_hours + 1,
    "levels": lambda f: _with(f.levels, (_free_day(f)[0], 0), f.levels[_free_day(f)[0], 0] + 1),
    "priority": lambda f: f.priority * 2,
    "needs": lambda f: replace(f.needs, hundredths=f.needs.hundredths * 2),
    "absent": lambda f: _with(f.absent, _free_day(f), True),
    "pinned": lambda f: _with(f.pinned, _free_day(f), 0),
    "travel": lambda f: replace(f.travel, distances=f.travel.distances / 2),
    "history": lambda f: _toggled(f.history, 0),
    "bans": lambda f: _toggled(f.bans, _free_day(f)[0]),
    "weights": lambda f: {"coverage": f.weights.coverage * 2},
    "mismatch": lambda f: replace(f.mismatch, under=(0.5,)),
    "cost": lambda f: f.cost + 1,
    "dated_bans": _ban,
    "hourly": lambda f: _with(f.hourly, _free_day(f)[0], True),
    "part_days": _part_day,
    "roles": _role,
    "windows": _window,
}
CHANGES = {
    part: lambda firm, part=part, new=new: firm.replace(**{part: new(firm)})
    for part, new in _PARTS.items()
}
