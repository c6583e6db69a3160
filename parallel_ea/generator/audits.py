"""The work of a generated practice: each audit has planning, fieldwork and completion."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from parallel_ea.model.arrays import Floats

SKILLS = "Audit", "IT audit", "Tax"
AUDIT, IT_AUDIT, TAX = range(len(SKILLS))
GRADES = "Trainee", "Associate", "Senior", "Manager", "Partner"
TRAINEE, ASSOCIATE, SENIOR, MANAGER, PARTNER = range(1, 6)
DAY_HOURS = 7.5
USUAL_HOURS = 470
"""Of an audit of size 1."""
_BUSIEST_WEEK = 7


class AuditNeed(NamedTuple):
    week: int
    skill: int
    level: int
    hours: float


class Window(NamedTuple):
    first_week: int
    last_week: int
    skill: int
    level: int
    hours: float
    max_weekly: float


def draw_audit(
    size: float, load: Floats, rng: np.random.Generator
) -> tuple[list[AuditNeed], list[Window]]:
    """Its fieldwork takes the quietest of a few dates. `load` is by week, and gets its hours."""
    weeks = len(load)
    length = int(np.clip(round(3 * size**0.5 * rng.uniform(0.8, 1.2)), 1, max(1, weeks - 2)))
    season = 1 + 0.15 * np.cos(2 * np.pi * (np.arange(weeks) - _BUSIEST_WEEK) / 52)
    starts = rng.integers(0, weeks - length + 1, 4)
    start = int(min(starts, key=lambda at: (load / season)[at : at + length].sum()))
    needs = [n for n in _needs(size * 3 / length, start, length, rng) if 0 <= n.week < weeks]
    for need in needs:
        load[need.week] += need.hours
    windows = [
        window._replace(
            first_week=max(window.first_week, 0), last_week=min(window.last_week, weeks - 1)
        )
        for window in _windows(size, start, length, rng)
        if window.last_week >= 0 and window.first_week < weeks
    ]
    return needs, windows


def _needs(effort: float, start: int, length: int, rng: np.random.Generator) -> Iterator[AuditNeed]:
    def hours(usual: float, step: float) -> float:
        return step * max(1, round(usual * effort * rng.uniform(0.75, 1.25) / step))

    for level, usual in (TRAINEE, 32), (ASSOCIATE, 44), (SENIOR, 28):
        each = hours(usual, DAY_HOURS)
        yield from (AuditNeed(start + nth, AUDIT, level, each) for nth in range(length))
    yield AuditNeed(start + length, AUDIT, SENIOR, hours(15, DAY_HOURS))
    for level, before, during, after in (MANAGER, 7, 12, 14), (PARTNER, 3, 4, 8):
        yield AuditNeed(start - 1, AUDIT, level, hours(before, 1))
        yield from (AuditNeed(start + nth, AUDIT, level, hours(during, 1)) for nth in range(length))
        yield AuditNeed(start + length, AUDIT, level, hours(after, 1))


def _windows(size: float, start: int, length: int, rng: np.random.Generator) -> Iterator[Window]:
    def days(usual: float) -> float:
        return DAY_HOURS * max(1, round(usual * size))

    yield Window(start - 4, start - 1, AUDIT, SENIOR, days(2), np.nan)
    if rng.random() < 0.6:
        yield Window(start - 4, start - 1, AUDIT, ASSOCIATE, days(1.5), np.nan)
    if rng.random() < 0.5:
        yield Window(start - 2, start + length - 1, IT_AUDIT, SENIOR, days(3), 2 * DAY_HOURS)
    if rng.random() < 0.5:
        yield Window(start, start + length + 1, TAX, MANAGER, max(2, round(8 * size)), np.nan)
