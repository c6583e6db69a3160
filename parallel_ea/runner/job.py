"""What a solve searches for."""

from collections.abc import Callable
from dataclasses import dataclass
from uuid import uuid4

import numpy as np

from parallel_ea.compiled.problem import build_problem
from parallel_ea.errors import InputError
from parallel_ea.formats.instance_reader import InstanceSource, read_source
from parallel_ea.formats.plan_reader import PlanSource, read_plan
from parallel_ea.formats.results.locations import is_uri
from parallel_ea.formats.results.result import load
from parallel_ea.formats.results.summary import ReplanFacts
from parallel_ea.formats.tables.context import Spelling
from parallel_ea.model.arrays import NONE
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.costs import Costs
from parallel_ea.model.hours import best_hours
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Baseline, Bookings, Plan, start_bookings
from parallel_ea.model.validation import check_consistent
from parallel_ea.options.configs import with_weights
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.work import Firm, LoadJob
from parallel_ea.runner.workers.tasks import Setup

MOST_PROBLEMS = 10


@dataclass(frozen=True, eq=False)
class Job:
    """With a baseline, plans are ranked by *merit*, their score less the cost of their changes."""

    instance: Instance
    start: Bookings | None = None
    baseline: Baseline | None = None
    to_plan: Callable[[Instance, Bookings], Plan] = best_hours  # for each plan that is stored
    replan: ReplanFacts | None = None

    @property
    def first_bookings(self) -> Bookings:
        return start_bookings(self.instance, self.start, self.baseline)

    @property
    def change_cost(self) -> float:
        return self.baseline.change_cost if self.baseline else 0.0

    def merit(self, score: float, changes: int) -> float:
        """Rounded, since plans of one score must tie in whichever order they were added up."""
        return float(f"{score - self.change_cost * changes:.12g}")

    def setup(self) -> Setup:
        """The workers of a node share one copy."""
        problem = build_problem(Costs.of(self.instance))
        firm = Firm(self.instance, self.start, self.baseline, problem)
        return Setup(uuid4().hex, lambda executor: LoadJob(executor.publish(firm)))


JobSource = InstanceSource | Callable[[SolveOptions, Listener], Job]


def read_job(source: JobSource, options: SolveOptions, listener: Listener) -> Job:
    if callable(source):
        return source(options, listener)
    instance, spelling = read_weighted(source, options, listener)
    if options.start is None:
        return Job(instance)
    return Job(instance, _valid_bookings(instance, options.start, spelling))


def read_weighted(
    source: InstanceSource, options: SolveOptions, listener: Listener
) -> tuple[Instance, Spelling]:
    reading = read_source(source)
    instance = reading.usable(lambda text: listener.notice(f"Warning: {text}"))
    check_consistent(instance)  # its arrays may have been changed in place
    return with_weights(instance, options.weight or {}), reading.spelling


def _valid_bookings(instance: Instance, source: PlanSource, spelling: Spelling) -> Bookings:
    """Hours are chosen anew, so only the bookings have to be valid."""
    plan = read_plan(instance, load(str(source)) if is_uri(source) else source, spelling)
    nothing = np.full(len(plan), NONE)
    bare = Plan(plan.employee, plan.date, plan.engagement, nothing, nothing, np.zeros(len(plan)))
    if broken := broken_constraints(instance, bare, MOST_PROBLEMS):
        advice = "--start needs a valid plan; `parallel-ea replan` repairs one that no longer is"
        raise InputError(*(f"--start: {problem}" for problem in broken), advice)
    return plan.bookings(instance)
