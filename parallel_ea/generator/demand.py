"""The needs of a generated firm: engagements in phases, with a busy season."""

import numpy as np

from parallel_ea.generator.staff import GRADE_SHARES
from parallel_ea.model.arrays import Floats, Ints
from parallel_ea.model.needs import Needs

LOAD = 1.15
"""Demand over what the staff could do without any leave."""
_WEEK_HOURS = 40
_USUAL_TEAM = 3
_LONGEST_PHASE = 12
_HOURS_BY_LEVEL = np.array([1.2, 1.2, 0.85, 0.5])
"""Juniors are needed for longer than partners."""
_BUSIEST_WEEK = 8


def draw_needs(
    employees: int, weeks: int, engagements: int, skill_shares: Floats, rng: np.random.Generator
) -> Needs:
    """The more engagements share the work, the shorter each of them is."""
    total = LOAD * _WEEK_HOURS * employees * weeks
    usual_weeks = np.clip(total / (engagements * _USUAL_TEAM * _WEEK_HOURS), 1, 0.75 * weeks)
    season = 1 + 0.25 * np.cos(2 * np.pi * (np.arange(weeks) - _BUSIEST_WEEK) / 52)
    busy = np.zeros(weeks)
    keys, sizes = [], []
    for engagement in rng.permutation(engagements):
        length = int(np.clip(round(usual_weeks * rng.gamma(5, 1 / 5)), 1, weeks))
        active = _draw_weeks(length, busy / season, rng)
        skill, level, effort = _draw_roles(skill_shares, rng)
        busy[active] += effort.sum()
        is_needed = rng.random((len(active), len(skill))) < 0.85
        is_needed[:, 0] = True
        week, role = np.nonzero(is_needed)
        keys.append([active[week], np.full(len(week), engagement), skill[role], level[role]])
        sizes.append(effort[role] * rng.uniform(0.7, 1.3, len(role)))
    size = np.concatenate(sizes)
    step = 4 if total / len(size) >= 12 else 1
    hours = step * np.maximum(1, np.rint(size * total / size.sum() / step))
    week, engagement, skill, level = np.concatenate(keys, axis=1)
    return Needs.of(week, engagement, skill, level, hours)


def _draw_weeks(length: int, load: Floats, rng: np.random.Generator) -> Ints:
    """Each phase takes the quieter of a few dates, as a firm that sells its time would."""
    active = np.zeros(len(load), bool)
    while (left := length - int(active.sum())) > 0:
        phase = min(left, int(rng.integers(3, _LONGEST_PHASE + 1)))
        starts = np.clip(rng.integers(1 - phase, len(load), 2), 0, len(load) - phase)
        start = min(starts, key=lambda start: load[start : start + phase].sum())
        active[start : start + phase] = True
    return np.flatnonzero(active)


def _draw_roles(skill_shares: Floats, rng: np.random.Generator) -> tuple[Ints, Ints, Floats]:
    """The skill, level and relative effort of each role in an engagement's team."""
    count = rng.integers(3, 8)
    topics = rng.choice(len(skill_shares), rng.integers(2, 6), p=skill_shares)
    level = 1 + rng.choice(len(GRADE_SHARES), count, p=GRADE_SHARES)
    effort = rng.lognormal(0, 0.3) * rng.uniform(0.6, 1.4, count) * _HOURS_BY_LEVEL[level - 1]
    return topics[np.arange(count) % len(topics)], level, effort
