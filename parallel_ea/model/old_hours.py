"""The hours for a replan's bookings: the old ones, unless others are worth the change."""

import numpy as np

from parallel_ea.model.arrays import NONE, Bools, Ints, hundredths
from parallel_ea.model.baseline import OldHours
from parallel_ea.model.bystanders import sparing_bystanders
from parallel_ea.model.final_hours import joined_cells
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan
from parallel_ea.model.practice.flow import best_joint_hours
from parallel_ea.model.practice.hours import plan_from, wishing_for
from parallel_ea.model.practice.staffing import Practice
from parallel_ea.model.rules.rule import SLACK
from parallel_ea.model.score import cell_of_rows, daily_hours, need_of_rows

TIE = 1e-6


def as_searched(practice: Practice, plan: Plan) -> Plan:
    """A valid plan with the hours that a search from it begins with."""
    if practice.is_joined:
        return plan
    return with_old_hours(practice, plan_from(practice, practice.decided(plan).bookings, None))


def with_old_hours(practice: Practice, plan: Plan, is_final: bool = False) -> Plan:
    """The same bookings. Where cells are not joined, the plan must have the best hours for them.

    A plan that `is_final` may give up a little of what the search found, to tell fewer people.
    """
    if not (old := practice.old_work):
        return plan
    rows = _with_old_weeks(practice, practice.open_rows(plan), old.rows, old.hours)
    if is_final:
        rows = practice.open_rows(sparing_bystanders(practice, rows.joined(practice.settled)))
    rows = _on_old_days(practice.instance, rows, old.rows)
    return _visits_on_old_days(practice, rows, old.rows).joined(practice.settled)


def _with_old_weeks(practice: Practice, plan: Plan, old: Plan, hours: OldHours) -> Plan:
    """Cells are solved again, with changed hours at their cost, and ties going to the old ones."""
    instance, cell = practice.instance, cell_of_rows(practice.instance, plan)
    is_taken = joined_cells(instance, plan)
    is_taken[_differing(instance, plan, old) // len(instance.employees)] = True
    is_taken[NONE] = False
    if not len(rows := plan.rows(is_taken[cell])):
        return plan
    holder = practice.holders(rows, old)
    booked, settled = wishing_for(practice, rows, old), practice.settled
    # The visits stand on every day, so a share for each would draw hours from other weeks.
    fresh = best_joint_hours(instance, booked, settled, holder=holder, visit_share=0, old=hours)
    other = plan.rows(~is_taken[cell]).joined(fresh)
    if not practice.is_joined:
        return other
    # The flow knows nothing of what visits and hand-overs cost.
    was, now = practice.staffing_of(plan), practice.staffing_of(other)
    is_as_good = practice.least_net_score(now) >= practice.least_net_score(was) - TIE
    return practice.open_rows(practice.plan_of(now)) if is_as_good or not plan.hours.any() else plan


def _on_old_days(instance: Instance, plan: Plan, old: Plan) -> Plan:
    """Who is booked by the day, and has the same days and hours in a cell, keeps each day's."""
    members, had = _members(instance, plan), _members(instance, old)
    keys, old_keys = plan.booking_keys(instance), old.booking_keys(instance)
    changed = [
        _differing(instance, plan, old),
        members[~np.isin(keys, old_keys)],
        had[~np.isin(old_keys, keys)],
    ]
    # The limits of a day may have changed too.
    changed += [had[_is_too_long(instance, old) | (old.hours <= 0)]]
    every, member = np.unique(np.append(members, had), return_inverse=True)
    extra = np.append(_overtime(instance, plan), -_overtime(instance, old))
    changed += [every[abs(np.bincount(member, extra, len(every))) > TIE]]
    stay = every[~np.isin(every, np.concatenate(changed)) & (every >= 0)]
    stay = stay[~instance.hourly[stay % len(instance.employees)]]
    return plan.rows(~np.isin(members, stay)).joined(old.rows(np.isin(had, stay)))


def _visits_on_old_days(practice: Practice, plan: Plan, old: Plan) -> Plan:
    """Visits of the same hours stay on their days, unless their week then has more overtime."""
    instance = practice.instance
    if not (is_hourly := instance.hourly[plan.employee]).any():
        return plan
    new, old = plan.rows(is_hourly), old.rows(instance.hourly[old.employee] & (old.hours > 0))
    had = _members(instance, old)
    changed = np.union1d(
        _differing(instance, new, old), had[_is_too_long(instance, old) | (had < 0)]
    )
    kept = old.rows(~np.isin(had, changed))
    used = -hundredths(-daily_hours(instance, kept))
    regular, most = (np.maximum(limit - used, 0) for limit in practice.daily_limits)
    others = practice.staffing_of(new.rows(np.isin(_members(instance, new), changed))).hours
    try:
        calm = kept.joined(practice.lay_out_visits(others, (regular, most)))
    except ValueError:  # old hours that were finer than hundredths have used up the week
        return plan

    weeks = len(instance.employees) * instance.calendar.weeks
    extra = [np.bincount(_weeks(instance, p), _overtime(instance, p), weeks) for p in (calm, new)]
    is_calm = extra[0] <= extra[1] + TIE
    plan = plan.rows(~is_hourly | ~is_calm[_weeks(instance, plan)])
    return plan.joined(calm.rows(is_calm[_weeks(instance, calm)]))


def _differing(instance: Instance, plan: Plan, old: Plan) -> Ints:
    """The members whose hours for some need are not the same in both."""
    both = [rows.rows(rows.hours > 0) for rows in (plan, old)]
    need = np.concatenate([need_of_rows(instance, rows) for rows in both])
    members = np.concatenate([_members(instance, rows) for rows in both])
    keys = need * len(instance.employees) + np.append(both[0].employee, both[1].employee)
    key = np.unique(keys, return_inverse=True)[1]
    change = np.bincount(key, np.append(both[0].hours, -both[1].hours))
    return np.unique(members[(abs(change[key]) > TIE) | (need == NONE)])


def _overtime(instance: Instance, plan: Plan) -> np.ndarray:
    """By row: its share of its day's."""
    at = plan.employee, instance.calendar.day_of(plan.date)
    daily = daily_hours(instance, plan)[at]
    return (
        np.maximum(daily - instance.daily_regular_hours()[at], 0)
        * plan.hours
        / np.maximum(daily, TIE)
    )


def _is_too_long(instance: Instance, plan: Plan) -> Bools:
    at = plan.employee, instance.calendar.day_of(plan.date)
    return daily_hours(instance, plan)[at] > instance.daily_max_hours()[at] + SLACK


def _members(instance: Instance, plan: Plan) -> Ints:
    """Negative in a week without needs."""
    return cell_of_rows(instance, plan) * len(instance.employees) + plan.employee


def _weeks(instance: Instance, plan: Plan) -> Ints:
    return plan.employee * instance.calendar.weeks + instance.calendar.week_of(plan.date)
