"""Score any plan, and say which hard constraints it breaks."""

from dataclasses import dataclass

import numpy as np

from parallel_ea.formats.instance_reader import InstanceSource, python_warning
from parallel_ea.formats.old_plan import read_with_past
from parallel_ea.formats.plan_reader import PlanSource
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan
from parallel_ea.model.score import count_objectives


@dataclass(frozen=True)
class Scorecard:
    """What `score` says of a plan."""

    score: float
    objectives: dict[str, float]  # the amounts, unweighted
    broken: list[str]  # a sentence for each breach; empty for a valid plan
    bookings: int
    idle_bookings: int  # those without hours

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> "Scorecard":
        """Count a `plan` whose indices are those of `instance`."""
        amounts = count_objectives(instance, plan)
        bookings = _count_bookings(plan)
        return cls(
            round(instance.weights.score(amounts), 6),
            amounts._asdict(),
            broken_constraints(instance, plan),
            bookings,
            bookings - _count_bookings(plan.rows(plan.hours != 0)),
        )


def score(instance: InstanceSource, plan: PlanSource) -> Scorecard:
    """Score any plan, and list the hard constraints that it breaks.

    Args:
        instance: Anything that `read_instance` takes, or the URI of a result.
        plan: A `Result`, its folder or URI, a table, an edited report, a data frame, or a `Plan`.
            Bookings without hours get their best hours, and hours without skills their best needs.
            A replan's past counts, and breaks no rule.
    """
    return Scorecard.of(*read_with_past(instance, plan, python_warning))


def _count_bookings(plan: Plan) -> int:
    if not len(plan):
        return 0
    columns = plan.employee, (plan.date - plan.date.min()).astype(np.int64), plan.engagement
    keys = np.ravel_multi_index(columns, [int(column.max()) + 1 for column in columns])
    return int(np.count_nonzero(np.diff(np.sort(keys), prepend=-1)))
