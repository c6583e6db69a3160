"""What served hours can hide: work done at another level, and roles that nobody holds."""

import numpy as np
import pandas as pd

from parallel_ea.analysis.sources import Location, Planned, loaded
from parallel_ea.analysis.text import named_frame
from parallel_ea.model.arrays import NONE, Bools
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan
from parallel_ea.model.score import holders_in, need_of_rows, served_hours, served_roles


def mismatches(result: Planned | Location) -> pd.DataFrame:
    """The hours that `result` gives to needs above or below a person's `own_level`, most first."""
    result = loaded(result)
    instance, plan = result.instance, result.plan.rows(result.plan.hours > 0)
    plan = plan.rows(is_mismatched(instance, plan))
    own = instance.levels[plan.employee, plan.skill]
    keys = {"engagement": plan.engagement, "skill": plan.skill, "level": plan.level}
    rows = pd.DataFrame(keys | {"employee": plan.employee, "own_level": own, "hours": plan.hours})
    frame = rows.groupby(list(rows)[:-1], as_index=False).agg(hours=("hours", "sum")).round(2)
    frame = named_frame(instance, **{str(name): column for name, column in frame.items()})
    return frame.sort_values("hours", ascending=False, kind="stable", ignore_index=True)


def is_mismatched(instance: Instance, plan: Plan) -> Bools:
    """By row. One of a replan's past may fit no need, or have a skill that its person has lost."""
    found = need_of_rows(instance, plan) != NONE
    own = instance.levels[plan.employee[found], plan.skill[found]]
    found[found] = (own != plan.level[found]) & (own != NONE)
    return found


def role_holders(result: Planned | Location) -> pd.DataFrame:
    """Each role in `result`, with its weeks and hours. It has no `employee` if nobody serves it."""
    result = loaded(result)
    instance, plan = result.instance, result.plan.rows(result.plan.hours > 0)
    cover, needs, need = instance.role_cover, instance.all_needs, need_of_rows(instance, plan)
    is_served = np.bincount(served_roles(instance, plan)[1], minlength=len(cover)) > 0
    holder = np.where(is_served, holders_in(instance, plan), NONE)
    served = served_hours(instance, plan, need)
    by_need = instance.even_demand(100 * served) / 100, served
    hours = [np.bincount(cover.role, each[cover.need], len(cover)).round(2) for each in by_need]
    first, mondays = cover.first_need, instance.calendar.mondays
    frame = named_frame(
        instance,
        engagement=needs.engagement[first],
        skill=needs.skill[first],
        level=needs.level[first],
        first_week=mondays[needs.week[first]],
        last_week=mondays[needs.week[cover.last_need]],
        employee=holder,
        needed=hours[0],
        served=hours[1],
    )
    order = np.lexsort((first, -needs.level[first], needs.skill[first], needs.engagement[first]))
    return frame.iloc[order].reset_index(drop=True)
