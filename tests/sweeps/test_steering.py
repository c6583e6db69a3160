"""A plan moves along a front by the hours of cells that stand alone."""

from datetime import date

import numpy as np

from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.final_hours import final_hours
from parallel_ea.model.objectives import OBJECTIVES
from parallel_ea.model.plan import Plan
from parallel_ea.model.roles import Roles
from parallel_ea.runner.sweeps.steering import Hole, steered
from tests.firms import firm_with_a_gap


def test_a_week_with_a_role_keeps_its_hours_and_another_gives_up_its_overtime():
    firm = firm_with_a_gap(hours=(50, 10, 0)).replace(weights={"overtime": 9.99})
    kind, monday = (firm.needs.skill[:1], firm.needs.level[:1]), date(2027, 1, 4)
    firm = firm.replace(roles=Roles.of([0], *kind, [0], [monday], [monday]))
    plan = final_hours(firm, Plan.of_grid(firm, np.zeros((1, 11), np.int16)))
    overtime = np.array([name == "overtime" for name in OBJECTIVES], float)
    moved = steered(firm, plan, Hole(0 * overtime, overtime / 4, -overtime))
    assert broken_constraints(firm, moved) == []
    assert plan.hours[plan.hours > 0].tolist() == [10] * 6
    assert moved.hours[moved.hours > 0].tolist() == [10] * 5 + [8]
