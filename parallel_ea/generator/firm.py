"""Put a generated firm together."""

from datetime import date, timedelta

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats import limits
from parallel_ea.formats.defaults import FULL_DAY, OVERTIME_FACTOR
from parallel_ea.formats.geography import great_circle
from parallel_ea.formats.names import alphabetical
from parallel_ea.generator.demand import draw_needs
from parallel_ea.generator.names import CITIES, employee_names, engagement_names, skill_names
from parallel_ea.generator.staff import draw_absences, draw_levels, popularity
from parallel_ea.model.arrays import NONE, Ints
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.instance import MAX_ENGAGEMENTS, Instance, Pairs, Travel
from parallel_ea.model.needs import Needs
from parallel_ea.model.objectives import Weights
from parallel_ea.privacy import PUBLIC

WEIGHTS = Weights(
    familiarity=10, team_size=8, continuity=6, travel=0.1, coverage=10, mismatch=4, overtime=1
)
"""In the paper's order: familiarity and coverage highest, travel and overtime lowest."""
FIRST_MONDAY = date(2027, 1, 4)
_OFFICES = 6
_MOST_EMPLOYEE_WEEKS = 2_000_000
"""Keeps the needs within their limit."""


def generate(
    employees: int = 52, weeks: int = 80, engagements: int = 90, skills: int = 18, seed: int = 0
) -> Instance:
    """A synthetic firm, by default of the paper's size. One seed always gives the same firm.

    Args:
        employees: The number of people.
        weeks: The number of weeks to plan.
        engagements: The number of engagements. The more there are, the shorter each is.
        skills: The number of skills, each with four levels.
        seed: Chooses the firm.
    """
    check_sizes(employees, weeks, engagements, skills, seed)
    rng = np.random.default_rng(seed)
    calendar = Calendar(FIRST_MONDAY, FIRST_MONDAY + timedelta(weeks=int(weeks), days=-3))
    share_of = dict(zip(skill_names(skills), popularity(skills), strict=True))
    skill_list = alphabetical(share_of)
    skill_shares = np.array([share_of[skill] for skill in skill_list])
    levels = draw_levels(employees, skill_shares, rng)
    needs = draw_needs(employees, weeks, engagements, skill_shares, rng)
    return Instance(
        _origin=PUBLIC,
        employees=employee_names(employees, rng),
        engagements=engagement_names(engagements, rng),
        skills=tuple(skill_list),
        calendar=calendar,
        regular_hours=np.full(employees, FULL_DAY),
        max_hours=np.full(employees, FULL_DAY * OVERTIME_FACTOR),
        levels=levels,
        priority=np.ones(engagements),
        needs=needs,
        absent=draw_absences(employees, calendar, rng),
        pinned=np.full((employees, calendar.days), NONE, np.int32),
        travel=draw_travel(employees, engagements, rng, _OFFICES, len(CITIES)),
        history=_draw_history(levels, needs, rng),
        weights=WEIGHTS,
    )


def check_sizes(employees: int, weeks: int, engagements: int, skills: int, seed: int) -> None:
    ranges = {
        "employees": (employees, 1, limits.MAX_EMPLOYEES),
        "weeks": (weeks, 1, limits.MAX_DAYS // 7),
        "engagements": (engagements, 1, MAX_ENGAGEMENTS),
        "skills": (skills, 1, limits.MAX_SKILLS),
        "seed": (seed, 0, 2**64 - 1),
    }
    problems = [
        f"{name} is {value!r}: it must be a whole number from {least} to {most:,}"
        for name, (value, least, most) in ranges.items()
        if not (isinstance(value, int | np.integer) and least <= value <= most)
    ]
    if problems:
        raise InputError(*problems)
    if int(employees) * int(weeks) > _MOST_EMPLOYEE_WEEKS:
        raise InputError(f"employees times weeks must be at most {_MOST_EMPLOYEE_WEEKS:,}")


def draw_travel(
    employees: int, engagements: int, rng: np.random.Generator, offices: int, cities: int
) -> Travel:
    homes, home = _draw_places(list(CITIES)[:offices], employees, rng)
    sites, site = _draw_places(list(CITIES)[:cities], engagements, rng)
    here, there = (np.array([CITIES[city] for city in each]) for each in (homes, sites))
    return Travel(homes, sites, home, site, np.rint(great_circle(here, there)))


def _draw_places(
    cities: list[str], count: int, rng: np.random.Generator
) -> tuple[tuple[str, ...], Ints]:
    drawn = rng.choice(cities, count, p=popularity(len(cities)))
    used, index = np.unique(drawn, return_inverse=True)
    return tuple(used.tolist()), index


def _draw_history(levels: Ints, needs: Needs, rng: np.random.Generator) -> Pairs:
    """Most engagements recur, and some of last year's team are still with the firm."""
    holders = [np.flatnonzero(column != NONE) for column in levels.T]
    engagement, skill = np.divmod(
        np.unique(needs.engagement * len(holders) + needs.skill), len(holders)
    )
    recurs = rng.random(engagement.max() + 1) < 0.7
    places = np.repeat(np.arange(len(skill)), recurs[engagement] * rng.poisson(1.1, len(skill)))
    return Pairs.of([rng.choice(holders[topic]) for topic in skill[places]], engagement[places])
