"""The best hours for any firm's bookings. Only cells that something joins need the joint flow."""

import numpy as np

from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.hours import best_hours
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan
from parallel_ea.model.practice.flow import best_joint_hours
from parallel_ea.model.score import cell_of_rows


def final_hours(
    instance: Instance,
    booked: Plan,
    settled: Plan | None = None,
    held: Ints | None = None,
    holder: Ints | None = None,
) -> Plan:
    """The arguments are `best_joint_hours`'s."""
    cells, cell = joined_cells(instance, booked), cell_of_rows(instance, booked)
    held = np.full(len(booked), NONE) if held is None else held
    # Only the joint flow holds rows to a skill, and takes settled hours off the needs.
    cells[cell[held != NONE]] = True
    if settled is not None:
        cells[cell_of_rows(instance, settled)] = True
    is_joined = (cells[cell] & (cell != NONE)) | instance.hourly[booked.employee]
    if not is_joined.any():
        return best_hours(instance, booked.bookings(instance))
    plan = best_joint_hours(instance, booked.rows(is_joined), settled, held[is_joined], holder)
    if is_joined.all():
        return plan
    return plan.joined(best_hours(instance, booked.rows(~is_joined).bookings(instance)))


def with_best_hours(instance: Instance, bare: Plan, settled: Plan) -> Plan:
    """Bookings that cannot have hours stay without, so that a broken plan stays broken."""
    bookings, day = bare.bookings(instance), instance.calendar.day_of(bare.date)
    twice = (bookings[bare.employee, day] != bare.engagement) & ~instance.hourly[bare.employee]
    misfits = (day == NONE) | twice
    return final_hours(instance, bare.rows(~misfits), settled).joined(bare.rows(misfits))


def joined_cells(instance: Instance, booked: Plan) -> Bools:
    """By cell, and last for NONE: whether it has a window, a role or someone booked by the hour."""
    needs, visits = instance.all_needs, booked.rows(instance.hourly[booked.employee])
    is_joined = np.zeros(len(needs.cell_week) + 1, bool)
    tied = np.flatnonzero(instance.primitives.is_joined)
    is_joined[np.searchsorted(needs.first_need, tied, "right") - 1] = True
    is_joined[cell_of_rows(instance, visits)], is_joined[NONE] = True, False
    return is_joined
