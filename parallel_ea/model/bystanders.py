"""Someone whose days all stay has to be told of other hours too, which the flows do not know.

That is a fixed charge. It is spread over the hours that would change, and the flow is solved again.
"""

import numpy as np

from parallel_ea.model.arrays import Bools, Floats, Ints
from parallel_ea.model.plan import Plan
from parallel_ea.model.practice.changes import OldWork
from parallel_ea.model.practice.flow import best_joint_hours
from parallel_ea.model.practice.hours import wishing_for
from parallel_ea.model.practice.staffing import Practice, Staffing

ROUNDS = 3


def sparing_bystanders(practice: Practice, plan: Plan) -> Plan:
    """They keep their old hours, unless the new ones gain what it costs to tell a person."""
    old, baseline, instance = practice.old_work, practice.baseline, practice.instance
    if not (old and baseline and old.hours.taken):
        return plan
    charge, staffing = baseline.person_costs * baseline.change_cost, practice.staffing_of(plan)
    stays = (old.tally(*staffing).by_person == 0) & (charge > 0)
    moved, cells = _moved(old, staffing, stays)
    if not moved.any():
        return plan
    holder = practice.holders(plan)
    is_taken = np.isin(plan.engagement, instance.all_needs.cell_engagement[cells])
    is_taken &= ~practice.is_settled(plan)
    booked, others = wishing_for(practice, plan.rows(is_taken), old.rows), plan.rows(~is_taken)
    best, most = None, practice.least_net_score(staffing) - charge[moved > 0].sum()
    for _ in range(ROUNDS):
        hours = old.hours._replace(surcharge=stays * charge / np.maximum(moved, 0.01))
        fresh = best_joint_hours(instance, booked, others, holder=holder, visit_share=0, old=hours)
        staffing, before = practice.staffing_of(others.joined(fresh)), moved
        moved = _moved(old, staffing, stays)[0]
        if (net := practice.least_net_score(staffing) - charge[moved > 0].sum()) > most:
            best, most = staffing, net
        if not moved.any() or (moved == before).all():
            break
    return plan if best is None else practice.plan_of(best)


def _moved(old: OldWork, staffing: Staffing, stays: Bools) -> tuple[Floats, Ints]:
    """By employee, the hours more or less of those who stay. Also the cells that they are in."""
    members, hours = old.moved(staffing.hours)
    cell, who = np.divmod(members, len(stays))
    return np.bincount(who, hours * stays[who], len(stays)).astype(float), cell[stays[who]]
