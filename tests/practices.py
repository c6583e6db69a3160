"""Small random practices with any mix of the rules, and ones that are written out."""

from datetime import date

import numpy as np
import pandas as pd

import parallel_ea as pea
from parallel_ea.errors import InputError
from parallel_ea.model.arrays import NONE
from parallel_ea.model.baseline import Baseline
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.part_days import PartDays
from parallel_ea.model.plan import Plan
from parallel_ea.model.practice.flow import best_joint_hours
from parallel_ea.model.practice.staffing import Practice
from parallel_ea.model.roles import Roles
from parallel_ea.model.rules.demand import overlapping_windows
from parallel_ea.model.score import count_objectives
from parallel_ea.model.windows import Windows
from tests.firms import random_bookings, random_firm

MONDAY = date(2027, 1, 4)


def random_practice(seed, employees=5, engagements=3, span=20):
    """The seed's remainder by 7 chooses the mix of hourly people, windows and roles."""
    firm, rng = random_firm(seed, employees, engagements, span, 2), np.random.default_rng(seed)
    for bit, add in enumerate([_with_hourly, _with_windows, _with_roles]):
        firm = add(firm, rng) if (seed % 7 + 1) >> bit & 1 else firm
    return firm


def _dates(firm, rng, count):
    span = (firm.calendar.end - firm.calendar.start).days
    offsets = np.sort(rng.integers(-3, span + 4, (2, count)), axis=0).astype("timedelta64[D]")
    return np.datetime64(firm.calendar.start) + offsets


def _with_hourly(firm, rng):
    hourly = rng.random(len(firm.employees)) < 0.4
    hourly[rng.integers(len(hourly))] = True
    who, day = np.nonzero(hourly[:, None] & (rng.random(firm.absent.shape) < 0.2))
    away = PartDays.of(who, firm.calendar.dates[day], rng.choice([1, 3.75, 8.5, 12], len(who)))
    return firm.replace(
        hourly=hourly, part_days=away, pinned=np.where(hourly[:, None], NONE, firm.pinned)
    )


def _with_windows(firm, rng):
    count = 2 * len(firm.engagements)
    where, skill, level = rng.integers([len(firm.engagements), 2, 5], size=(count, 3)).T
    hours, weekly = rng.choice([3, 7.5, 20.25, 60], count), rng.choice([np.nan, 4, 15], count)
    columns = [where, *_dates(firm, rng, count), skill, level, hours, weekly]
    while clashes := list(overlapping_windows(Windows.of(*columns))):
        columns = [np.delete(column, clashes) for column in columns]
    return firm.replace(windows=Windows.of(*columns))


def _with_roles(firm, rng):
    rows, needs = [], firm.all_needs
    for need in rng.integers(len(needs), size=8):
        where = NONE if rng.random() < 0.3 else needs.engagement[need]
        who = rng.integers(len(firm.employees)) if rng.random() < 0.3 else NONE
        dates = _dates(firm, rng, 1)[:, 0].tolist() if rng.random() < 0.4 else [None, None]
        row = where, needs.skill[need], needs.level[need], who, *dates
        try:
            firm = firm.replace(roles=Roles.of(*zip(*rows, row, strict=True)))
            rows.append(row)
        except InputError:  # it names someone who may not hold it
            continue
    return firm


def random_plan(firm, seed):
    """Valid, with the best hours for random bookings."""
    plan = Plan.of_grid(firm, random_bookings(firm, seed))
    more = Plan.of_grid(firm, random_bookings(firm, seed + 1))
    return best_joint_hours(firm, plan.joined(more.rows(firm.hourly[more.employee])))


def random_replan(firm, seed):
    rng, plan = np.random.default_rng(seed), random_plan(firm, seed)
    past = np.arange(firm.calendar.days) < rng.integers(firm.calendar.days)
    frozen = np.broadcast_to(past, firm.absent.shape).copy()
    return Practice(firm, Baseline(plan, frozen, rng.choice([0, 3, 25])))


def valid_score(firm, plan):
    assert broken_constraints(firm, plan) == []
    return firm.weights.score(count_objectives(firm, plan))


def tables(**changes):
    """Two partners by the hour and a senior, on two audits in two weeks. Rows are lists."""
    rows = {
        "employees": ["employee booking", ["Pia", "hour"], ["Pat", "hour"], ["Sam", "day"]],
        "skills": [
            "employee skill level",
            ["Pia", "Audit", 5],
            ["Pat", "Audit", 5],
            ["Sam", "Audit", 3],
        ],
        "engagements": ["engagement", ["Alder"], ["Birch"]],
        "needs": [
            "engagement week skill level hours",
            *(
                [client, week, "Audit", level, hours]
                for client in ("Alder", "Birch")
                for week in ("2027-01-04", "2027-01-11")
                for level, hours in ((5, 3), (3, 16))
            ),
        ],
        "roles": ["engagement skill level", ["", "Audit", 5]],
    } | changes
    frames = {
        name: pd.DataFrame(table[1:], columns=table[0].split())
        for name, table in rows.items()
        if isinstance(table, list)
    }
    return frames | {
        "settings": rows.get("settings", {"mismatch": {"max_under": 1, "max_over": 1}})
    }


def practice_of(**changes):
    return pea.read_instance(tables(**changes), warn=None)


def solved(firm, **options):
    return pea.solve(firm, **{"iterations": 30_000, "workers": 1} | options)
