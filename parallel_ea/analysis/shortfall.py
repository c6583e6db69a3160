"""Each need that a plan leaves unmet, and why."""

import numpy as np
import pandas as pd

from parallel_ea.analysis.sources import Location, Planned, loaded, names_of
from parallel_ea.analysis.trials import Trials
from parallel_ea.model.arrays import NONE, Bools, Floats, Ints
from parallel_ea.model.formulas import Per
from parallel_ea.model.instance import Instance
from parallel_ea.model.rates import hourly_rates, points
from parallel_ea.model.score import daily_hours, served_hours

STATES = ("banned", "absent", "booked", "free")
"""Each person who may serve a need is in the first of these that fits their whole week."""
TRIED = 3
"""This many of the free people, the most promising, are tried on each need."""


def shortfall(result: Planned | Location) -> pd.DataFrame:
    """Each need that `result` leaves unmet: its hours, its cause, and who could serve it."""
    result = loaded(result)
    instance, needs = result.instance, result.instance.needs
    trials, hours = Trials(instance, result.plan), daily_hours(instance, result.plan)
    missing = np.round(needs.hundredths / 100 - served_hours(instance, result.plan), 2)
    unmet = np.flatnonzero(missing > 0)
    counts = np.zeros((len(STATES), len(unmet)), np.int64)
    pays = np.zeros(len(unmet), bool)
    for week in np.unique(needs.week[unmet]).tolist():
        rows = needs.week[unmet] == week
        states = _states(trials, hours, week, unmet[rows])
        counts[:, rows] = states.sum(axis=1)
        pays[rows] = _pays(trials, week, unmet[rows], missing[unmet[rows]], states[-1])
    return pd.DataFrame(
        {
            "engagement": names_of(instance.engagements, needs.engagement[unmet]),
            "week": instance.calendar.mondays[needs.week[unmet]],
            "skill": names_of(instance.skills, needs.skill[unmet]),
            "level": needs.level[unmet],
            "needed": needs.hundredths[unmet] / 100,
            "missing": missing[unmet],
            "cause": _causes(instance, unmet, counts, pays),
            **dict(zip(STATES, counts, strict=True)),
        }
    )


def by_cause(unmet: pd.DataFrame) -> pd.DataFrame:
    """The rows of `shortfall`, added up."""
    causes = unmet.groupby("cause").agg(needs=("missing", "size"), missing=("missing", "sum"))
    causes["share"] = causes["missing"] / causes["missing"].sum()
    return causes.sort_values("missing", ascending=False).reset_index()


def _states(trials: Trials, hours: Floats, week: int, need: Ints) -> Bools:
    """STATES by employees by needs. Free are those with an open day, or hours to spare there."""
    instance, days = trials.instance, trials.days_of(week)
    engagement, bookings = instance.needs.engagement[need], trials.bookings[:, days]
    has = instance.levels[:, instance.needs.skill[need]]
    able = instance.mismatch.allows(has, instance.needs.level[need])
    banned = able & instance.bans.has(np.c_[: len(has)], engagement)
    absent = able & ~banned & instance.absent[:, days].all(axis=1, keepdims=True)
    present = able & ~banned & ~absent
    spare = hours[:, days] < instance.max_hundredths[:, None] / 100 - 1e-6
    spare_there = (spare[..., None] & (bookings[..., None] == engagement)).any(axis=1)
    free = present & (spare_there | _open_days(trials, week).any(axis=1, keepdims=True))
    return np.array([banned, absent, present & ~free, free])


def _pays(trials: Trials, week: int, need: Ints, missing: Floats, free: Bools) -> Bools:
    """Whether booking some open days of a free person would raise the score."""
    instance, open_days = trials.instance, _open_days(trials, week)
    everyone, engagement = np.c_[: len(free)], instance.needs.engagement[need]
    hours = np.minimum(missing, (open_days.sum(axis=1) * instance.regular_hours)[:, None])
    earnings = free * hours * hourly_rates(instance, everyone, need)
    pairs = {"employee": everyone, "engagement": engagement}
    day = np.minimum(instance.calendar.first_day[week], instance.calendar.days - 1)
    promise = earnings + points(instance, Per.BOOKING, **pairs, day=day)
    promise += points(instance, Per.MEMBER, **pairs) * (trials.days_on(everyone, engagement) == 0)
    best = np.argsort(np.where(earnings > 0, -promise, np.inf), axis=0)[:TRIED]
    rank, column = np.nonzero(np.take_along_axis(earnings, best, axis=0) > 0)
    who = best[rank, column]
    change, _ = trials.best_days(week, who, engagement[column], open_days[who])
    return np.bincount(column[change > 1e-6], minlength=len(need)) > 0


def _open_days(trials: Trials, week: int) -> Bools:
    days = trials.days_of(week)
    return (trials.bookings[:, days] == NONE) & ~trials.instance.absent[:, days]


def _causes(instance: Instance, need: Ints, counts: Ints, pays: Bools) -> np.ndarray:
    banned, absent, booked, free = counts > 0
    causes = {
        "nobody has the skill": (instance.levels == NONE).all(axis=0)[instance.needs.skill[need]],
        "nobody has the level": ~counts.any(axis=0),
        "no work days": np.diff(instance.calendar.first_day)[instance.needs.week[need]] == 0,
        "worth booking": pays,
        "costs more than it earns": free,
        "booked elsewhere": booked,
        "absent or banned": absent & banned,
        "absent": absent,
    }
    return np.select(list(causes.values()), list(causes), "banned")
