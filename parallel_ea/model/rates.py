"""What an hour of work adds to the score, before overtime."""

import numpy as np

from parallel_ea.model.arrays import Floats, Ints
from parallel_ea.model.instance import Instance


def hourly_rates(instance: Instance, employee: Ints, need: Ints) -> Floats:
    """The two broadcast against each other. 0 where the employee may not serve the need."""
    weights, needs = instance.weights, instance.needs
    has, wanted = instance.levels[employee, needs.skill[need]], needs.level[need]
    rates = (
        weights.coverage * instance.priority[needs.engagement[need]]
        + weights.familiarity * instance.history.has(employee, needs.engagement[need])
        - weights.mismatch * instance.mismatch.penalty(has, wanted)
    )
    return np.where(instance.mismatch.allows(has, wanted), rates, 0.0)


def spared_overtime(instance: Instance) -> Floats:
    """By employee: what a day with overtime scores more than if regular hours were rounded."""
    regular = np.minimum(instance.regular_hours, instance.max_hundredths / 100)
    return instance.weights.overtime * np.maximum(regular - instance.regular_hundredths / 100, 0)
