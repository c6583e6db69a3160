"""Why hours stay unserved, in the words that all kinds of firm share."""

import numpy as np
import pandas as pd

from parallel_ea.formats.findings import listed
from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan
from parallel_ea.model.score import need_of_rows

STATES = ("banned", "absent", "booked", "free")
"""Each person who may serve a need is in the first of these that fits their whole week."""
BANNED, ABSENT, BOOKED, FREE = range(len(STATES))


def causes_of(
    instance: Instance, skill: Ints, counts: Ints, has_days: Bools, pays: Bools, on_it: Ints
) -> np.ndarray:
    """`counts` are STATES by needs, and `on_it` is from `working_only_on`."""
    banned, absent, booked, free = counts > 0
    causes = {
        "nobody has the skill": (instance.levels == NONE).all(axis=0)[skill],
        "nobody has the level": ~counts.any(axis=0),
        "no work days": ~has_days,
        "worth booking": pays,
        "costs more than it earns": free,
        "already on it full time": booked & (on_it >= counts[BOOKED]),
        "booked elsewhere": booked,
        "absent or banned": absent & banned,
        "absent": absent,
    }
    return np.select(list(causes.values()), list(causes), "banned").astype(object)


def working_only_on(instance: Instance, plan: Plan, row: Ints, need: Ints, rows: int) -> Ints:
    """For each row, how many serve its needs and no others in their weeks."""
    week, worked = instance.all_needs.week, plan.rows(plan.hours > 0)
    served = need_of_rows(instance, worked)
    work = pd.DataFrame({"who": worked.employee, "week": week[served], "served": served})
    work = work.drop_duplicates()
    wanted = pd.DataFrame({"row": row, "week": week[need], "need": need})
    serving = wanted.merge(work, left_on="need", right_on="served")[["row", "who"]]
    weeks = serving.drop_duplicates().merge(wanted, on="row").merge(work, on=["who", "week"])
    only = (weeks["need"] == weeks["served"]).groupby([weeks["row"], weeks["who"]]).all()
    return np.bincount(only[only].index.get_level_values("row").astype(int), minlength=rows)


def ban_details(instance: Instance, row: Ints, employee: Ints, rows: int) -> np.ndarray:
    """For each row, who could serve it but is banned."""
    names: dict[int, list[str]] = {}
    for at, who in zip(row.tolist(), employee.tolist(), strict=True):
        names.setdefault(at, []).append(instance.employees[who])
    details = np.full(rows, "", object)
    for at, people in names.items():
        details[at] = f"ban on {listed(people, most=3)}"
    return details


def is_kept_out(banned: Bools, is_open: Bools, present: Bools) -> Bools:
    """Rows by a week's days. Whether a ban covers all that are open, or else all they are there."""
    wanted = np.where(is_open.any(axis=1, keepdims=True), is_open, present)
    return np.asarray(wanted.any(axis=1) & (banned | ~wanted).all(axis=1))
