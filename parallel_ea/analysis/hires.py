"""What one more person would earn, estimated from the bound's prices for an hour of each need."""

from datetime import date

import numpy as np
import pandas as pd

from parallel_ea.analysis.text import named_frame
from parallel_ea.model.arrays import NONE, Floats, Ints, expand
from parallel_ea.model.formulas import Per
from parallel_ea.model.hiring import with_hire
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan
from parallel_ea.model.rates import hourly_rates, points
from parallel_ea.model.score import need_of_rows

_TOO_DEAR = 1e15


def prices_with_roles(instance: Instance, need_prices: Floats, plan: Plan) -> Floats:
    """The bound puts the worth of a role's hours on the role, which leaves its needs too cheap.

    They cost at least what the plan earns from them. A role that names someone is not for hire.
    """
    cover, work = instance.role_cover, plan.rows((plan.hours > 0) & ~instance.past.has(plan.date))
    need = need_of_rows(instance, work)
    earned = np.bincount(
        need, work.hours * hourly_rates(instance, work.employee, need), cover.needs
    )
    hours = np.maximum(np.bincount(need, work.hours, cover.needs), instance.even_demand() / 100)
    prices = np.maximum(need_prices, cover.is_covered * earned / np.maximum(hours, 0.01))
    return np.where(cover.reserved(cover.named) == NONE, prices, _TOO_DEAR)


def estimate_hires(instance: Instance, need_prices: Floats) -> pd.DataFrame:
    """For each skill and level that is asked for, the estimated gain in each week."""
    skill, level = np.unique([instance.all_needs.skill, instance.all_needs.level], axis=1)
    hired = (with_hire(instance, *kind) for kind in zip(skill, level, strict=True))
    gains = [_weekly_gains(firm, need_prices) for firm in hired]
    weeks = instance.calendar.mondays
    return named_frame(
        instance,
        skill=skill.repeat(len(weeks)),
        level=level.repeat(len(weeks)),
        week=np.tile(weeks, len(skill)),
        estimate=np.ravel(gains),
    )


def rank_hires(weeks: pd.DataFrame) -> pd.DataFrame:
    """The rows of `estimate_hires`, added up, with the weeks that count most."""
    rows = [
        (skill, level, kind["estimate"].sum(), _best_weeks(kind))
        for (skill, level), kind in weeks.groupby(["skill", "level"])
    ]
    frame = pd.DataFrame(rows, columns=["skill", "level", "estimate", "best_weeks"])
    return frame.sort_values("estimate", ascending=False, kind="stable", ignore_index=True)


def _best_weeks(kind: pd.DataFrame) -> list[date]:
    return sorted(kind[kind["estimate"] > 0].nlargest(3, "estimate")["week"].dt.date)


def _weekly_gains(instance: Instance, need_prices: Floats) -> Floats:
    """Cut each need into days of work, and give the hire the best days of each week.

    A need's price is what its hours are worth to the present staff, so only the rest is gain.
    """
    needs, hire = instance.all_needs, np.array(len(instance.employees) - 1)
    useful = np.flatnonzero(instance.levels[hire, needs.skill] != NONE)
    margin = hourly_rates(instance, hire, useful) - need_prices[useful]
    regular, longest = instance.regular_hours[hire], instance.max_hours[hire]
    overtime = -points(instance, Per.EXTRA_HOUR, employee=hire)
    day_length = np.where(margin > overtime, longest, regular)

    days = np.diff(np.maximum(instance.calendar.first_day, instance.past.days(instance.calendar)))
    piece, nth = expand(np.zeros_like(useful), days[needs.week[useful]])
    need = useful[piece]
    hours = np.clip(
        instance.even_demand()[need] / 100 - nth * day_length[piece], 0, day_length[piece]
    )
    gain = hours * margin[piece] - overtime * np.maximum(hours - regular, 0)
    day = instance.calendar.first_day[needs.week[need]] + nth
    gain += points(instance, Per.BOOKING, employee=hire, engagement=needs.engagement[need], day=day)
    return _sum_of_best(np.maximum(gain, 0), needs.week[need], days)


def _sum_of_best(values: Floats, group: Ints, counts: Ints) -> Floats:
    order = np.lexsort((-values, group))
    values, group = values[order], group[order]
    best = np.arange(len(group)) - np.searchsorted(group, group) < counts[group]
    return np.bincount(group[best], values[best], len(counts)).astype(float)
