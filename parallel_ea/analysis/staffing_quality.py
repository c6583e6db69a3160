"""What served hours can hide: work done at another level, and roles that nobody holds."""

import numpy as np
import pandas as pd

from parallel_ea.analysis.sources import Location, Planned, loaded
from parallel_ea.analysis.text import named_frame
from parallel_ea.model.arrays import NONE, Bools
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan
from parallel_ea.model.score import need_of_rows, served_hours, served_roles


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
    """Each role in `result`, with its weeks and hours. It has no `employee` if nobody serves it.

    A role that changed hands in a replan's past has a row for each holder in turn.
    """
    result = loaded(result)
    instance, plan = result.instance, result.plan.rows(result.plan.hours > 0)
    cover, needs, mondays = instance.role_cover, instance.all_needs, instance.calendar.mondays
    served = served_hours(instance, plan)
    weeks = pd.DataFrame({"role": cover.role, "need": cover.need, "served": served[cover.need]})
    weeks["needed"] = instance.even_demand(100 * served)[cover.need] / 100
    weeks = weeks.merge(_main_servers(instance, plan), how="left").sort_values(["role", "need"])
    holder = weeks.groupby("role")["employee"].ffill().groupby(weeks["role"]).bfill()
    weeks["employee"] = holder.fillna(NONE).astype(np.int64)
    turns = weeks.groupby(weeks[["role", "employee"]].diff().ne(0).any(axis=1).cumsum())
    first, last = (turns["need"].agg(end).to_numpy() for end in ("first", "last"))
    frame = named_frame(
        instance,
        engagement=needs.engagement[first],
        skill=needs.skill[first],
        level=needs.level[first],
        first_week=mondays[needs.week[first]],
        last_week=mondays[needs.week[last]],
        employee=turns["employee"].first().to_numpy(),
        needed=turns["needed"].sum().round(2).to_numpy(),
        served=turns["served"].sum().round(2).to_numpy(),
    )
    order = np.lexsort((first, -needs.level[first], needs.skill[first], needs.engagement[first]))
    return frame.iloc[order].reset_index(drop=True)


def _main_servers(instance: Instance, plan: Plan) -> pd.DataFrame:
    """For each role and need with hours, the employee who gives most."""
    row, role = served_roles(instance, plan)
    work = plan.rows(row)
    keys = {"role": role, "need": need_of_rows(instance, work), "employee": work.employee}
    hours = pd.DataFrame(keys | {"hours": work.hours}).groupby([*keys], as_index=False).sum()
    most = hours.sort_values("hours", kind="stable").drop_duplicates(["role", "need"], keep="last")
    return most[[*keys]]
