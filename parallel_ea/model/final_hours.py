"""The best hours for any firm's bookings. Only cells that something joins need the joint flow."""

from functools import reduce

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
    """The arguments are `best_joint_hours`'s, but `settled` rows must lie in other cells."""
    is_joined = joined_cells(instance, booked)[cell_of_rows(instance, booked)]
    is_joined |= instance.hourly[booked.employee]
    held = np.full(len(booked), NONE) if held is None else held
    plans = []
    if is_joined.any():
        rows = booked.rows(is_joined)
        plans.append(best_joint_hours(instance, rows, settled, held[is_joined], holder))
        booked, held = booked.rows(~is_joined), held[~is_joined]
    if len(booked) or not plans:
        skills = np.full(instance.absent.shape, NONE) if (held != NONE).any() else None
        if skills is not None:
            skills[booked.employee, instance.calendar.day_of(booked.date)] = held
        plans.append(best_hours(instance, booked.bookings(instance), skills))
    return reduce(Plan.joined, plans)


def joined_cells(instance: Instance, booked: Plan) -> Bools:
    """By cell, and last for NONE: whether it has a window, a role or someone booked by the hour."""
    needs, visits = instance.all_needs, booked.rows(instance.hourly[booked.employee])
    is_joined = np.zeros(len(needs.cell_week) + 1, bool)
    tied = np.flatnonzero(instance.primitives.is_joined)
    is_joined[np.searchsorted(needs.first_need, tied, "right") - 1] = True
    is_joined[cell_of_rows(instance, visits)], is_joined[NONE] = True, False
    return is_joined
