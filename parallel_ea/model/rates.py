"""What one unit of a plan, such as an hour or a booking, adds to the score."""

import numpy as np

from parallel_ea.model.arrays import Floats, Ints, hundredths
from parallel_ea.model.formulas import Per, Rows, counted_per
from parallel_ea.model.instance import Instance


def points(instance: Instance, *units: Per, **columns: Ints) -> Floats:
    """For each row, what all objectives give for one of each of these units. Costs are negative."""
    rows, total = Rows(**columns), np.zeros(np.broadcast(*columns.values()).shape)
    for name, formula in counted_per(*units).items():
        table = instance.weights.signed(name) * np.asarray(formula.table(instance), float)
        total += formula.look_up(table, instance, rows)
    return total


def hourly_rates(instance: Instance, employee: Ints, need: Ints) -> Floats:
    """Before overtime. The two broadcast. 0 where the employee may not serve the need."""
    needs = instance.all_needs
    skill, level = needs.skill[need], needs.level[need]
    rates = points(
        instance,
        Per.HOUR,
        Per.SERVED_HOUR,
        employee=employee,
        engagement=needs.engagement[need],
        skill=skill,
        level=level,
    )
    return np.where(instance.primitives.may_serve(employee, need), rates, 0.0)


def hourly_worth(instance: Instance) -> float:
    """Roughly what an hour earns, as a scale for the other weights."""
    weights, needs = instance.weights, instance.all_needs
    priority = float(instance.priority[needs.engagement].mean()) if len(needs) else 1.0
    return max(weights.coverage * priority, weights.familiarity / 10)


def ideal_score(instance: Instance) -> float:
    """If each hour in demand earned the most that anyone can earn there, with no penalty."""
    weights, is_known = instance.weights, np.zeros(len(instance.engagements))
    is_known[instance.history.engagement] = 1
    rates = weights.coverage * instance.priority + weights.familiarity * is_known
    return float(rates[instance.all_needs.engagement] @ instance.even_demand()) / 100


def overtime_costs(instance: Instance) -> Floats:
    """By employee: what an hour above their regular day costs on top."""
    return -points(instance, Per.EXTRA_HOUR, employee=np.arange(len(instance.employees)))


def spared_overtime(instance: Instance) -> Floats:
    """By employee: what a day with overtime scores more than if regular hours were rounded."""
    regular = np.minimum(instance.regular_hours, instance.max_hundredths / 100)
    return overtime_costs(instance) * np.maximum(regular - instance.regular_hundredths / 100, 0)


def most_spared_overtime(instance: Instance) -> float:
    """The same for a whole plan, if every day had overtime."""
    if not len(instance.part_days):
        return float(spared_overtime(instance) @ (~instance.absent).sum(axis=1))
    regular = np.minimum(
        instance.daily_regular_hours(), hundredths(instance.daily_max_hours()) / 100
    )
    spared = np.maximum(regular - hundredths(regular) / 100, 0) * ~instance.absent
    return float(overtime_costs(instance) @ spared.sum(axis=1))
