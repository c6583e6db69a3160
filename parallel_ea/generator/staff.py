"""The people of a generated firm: their grades, skills and leave."""

import numpy as np

from parallel_ea.model.arrays import NONE, Bools, Floats, Ints
from parallel_ea.model.calendar import Calendar

GRADE_SHARES = np.array([0.38, 0.31, 0.19, 0.12])
"""The pyramid, from level 1 to level 4."""
_WORK_DAYS_A_YEAR = 260
_BREAKS = ((3.0, 5, 13), (5.5, 1, 4))
"""Holidays and short absences: how many a year, and their fewest and most days."""


def popularity(count: int) -> Floats:
    """Shares that fall off by rank, so that a few are common and many are scarce."""
    weights = 1 / (np.arange(count) + 2.0)
    return weights / weights.sum()


def draw_levels(employees: int, skill_shares: Floats, rng: np.random.Generator) -> Ints:
    """Seniors have more skills, and each person is at their grade in most of theirs."""
    skills = len(skill_shares)
    ranks = (rng.permutation(employees) + 0.5) / employees
    grades = 1 + np.searchsorted(np.cumsum(GRADE_SHARES), ranks)
    levels = np.full((employees, skills), NONE)
    for own, grade in zip(levels, grades, strict=True):
        count = min(skills, grade + rng.integers(2, 5))
        chosen = rng.choice(skills, count, replace=False, p=skill_shares)
        own[chosen] = np.maximum(1, grade - (rng.random(count) < 0.2))
    for skill in np.flatnonzero((levels == NONE).all(axis=0)):
        expert = rng.integers(employees)
        levels[expert, skill] = grades[expert]
    return levels


def draw_absences(employees: int, calendar: Calendar, rng: np.random.Generator) -> Bools:
    """Leave is likeliest in high summer and at the end of the year."""
    month = calendar.dates.astype("datetime64[M]").astype(int) % 12 + 1
    appeal = np.where(np.isin(month, (7, 8, 12)), 2.5, 1.0)
    absent = np.zeros((employees, calendar.days), bool)
    for per_year, shortest, longest in _BREAKS:
        count = rng.poisson(per_year * absent.size / _WORK_DAYS_A_YEAR)
        people = rng.permutation(employees)[np.arange(count) % employees]
        starts = rng.choice(calendar.days, count, p=appeal / appeal.sum())
        lengths = rng.integers(shortest, longest + 1, count)
        for person, start, length in zip(people, starts, lengths, strict=True):
            absent[person, start : start + length] = True
    return absent
