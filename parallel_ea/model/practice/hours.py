"""From what a search or the MIP has decided to a plan that is fit to store."""

import numpy as np

from parallel_ea.model.arrays import Ints, expand
from parallel_ea.model.final_hours import final_hours
from parallel_ea.model.hours import best_hours
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Bookings, Plan
from parallel_ea.model.practice.flow import best_joint_hours
from parallel_ea.model.practice.room import with_bookings_of
from parallel_ea.model.practice.staffing import Practice, Staffing
from parallel_ea.model.practice.weekly_hours import WeeklyHours
from parallel_ea.model.score import cell_of_rows
from parallel_ea.model.tiny_rows import TINY_ROW


def plan_from(practice: Practice, bookings: Bookings, hours: WeeklyHours | None) -> Plan:
    """From what a search decided. It decides hours only where cells are joined."""
    if hours is not None:
        return tidy_plan(practice, Staffing(bookings, hours))
    plan = best_hours(practice.by_day, bookings)
    return plan.joined(practice.settled) if practice.baseline else plan


def tidy_plan(practice: Practice, staffing: Staffing) -> Plan:
    """If the hours have tiny rows, equally good ones with fewer take their place."""
    plan, tiny_rows = practice.plan_of(staffing), _tiny_rows(practice, staffing)
    if not len(tiny_rows):
        return plan
    instance, needs = practice.instance, practice.instance.all_needs
    cell = cell_of_rows(instance, plan)
    again = np.isin(cell, needs.cell_of(needs.week[tiny_rows], needs.engagement[tiny_rows]))
    again &= ~practice.is_settled(plan)
    holder = instance.role_cover.holders(staffing.hours.employee, staffing.hours.need)
    fresh = best_joint_hours(instance, plan.rows(again), plan.rows(~again), holder=holder)
    other = practice.staffing_of(fresh.joined(plan.rows(~again)))
    is_as_good = practice.least_net_score(other) >= practice.least_net_score(staffing) - 1e-7
    return (
        practice.plan_of(other)
        if is_as_good and len(_tiny_rows(practice, other)) < len(tiny_rows)
        else plan
    )


def plan_with_visits(practice: Practice, bookings: Bookings, visits: Plan, holder: Ints) -> Plan:
    """The best hours and days for `visits`, each of which is a row on any day of its week."""
    instance = practice.instance
    booked = on_every_day(instance, visits).joined(Plan.of_grid(instance, bookings))
    plan = final_hours(instance, booked, holder=holder)
    return practice.plan_of(practice.staffing_of(plan)) if len(visits) else plan


def wishing_for(practice: Practice, plan: Plan, old: Plan) -> Plan:
    """The same bookings, with the hours that they had. A visit may use any day of its week."""
    instance, is_hourly = practice.instance, practice.instance.hourly[plan.employee]
    visits = on_every_day(instance, plan.rows(is_hourly))
    booked = plan.rows(~is_hourly).joined(practice.open_rows(visits))
    kept = old.rows(np.isin(old.booking_keys(instance), booked.booking_keys(instance)))
    return with_bookings_of(instance, kept, booked)


def on_every_day(instance: Instance, visits: Plan) -> Plan:
    """Each row on each day of its week, without hours."""
    calendar = instance.calendar
    week = calendar.week_of(visits.date)
    row, day = expand(calendar.first_day[week], np.diff(calendar.first_day)[week])
    return Plan.bare(visits.employee[row], calendar.dates[day], visits.engagement[row])


def _tiny_rows(practice: Practice, staffing: Staffing) -> Ints:
    """The need of each."""
    hours, whole = staffing.hours, practice.instance.all_needs.hundredths
    return hours.need[hours.hundredths < np.minimum(TINY_ROW, whole[hours.need])]
