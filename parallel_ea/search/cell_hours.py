"""The hours of a firm whose cells stand alone. They follow from the bookings."""

import numpy as np

from parallel_ea.model.arrays import NONE, Floats
from parallel_ea.model.costs import Costs
from parallel_ea.model.formulas import OF_WORK
from parallel_ea.model.objectives import Objectives
from parallel_ea.model.practice.staffing import Practice
from parallel_ea.model.score import count_bookings, with_work
from parallel_ea.search.crews import recount
from parallel_ea.search.evaluator import MoveEvaluator
from parallel_ea.search.hours import BestPlan, Hours
from parallel_ea.search.scope import Scope
from parallel_ea.search.state import PADDING, State

RECOUNTED = "crews", "memberships", "prices"


class CellHours(Hours):
    def __init__(
        self, practice: Practice, costs: Costs, scope: Scope, state: State, evaluator: MoveEvaluator
    ) -> None:
        self._practice, self._costs, self._scope, self._state = practice, costs, scope, state
        self.evaluator, self.other_moves = evaluator, {}
        if not scope.problem.rates["keeps_idle"]:
            state.run["idle_cost"] = costs.continuity + state.run["change_cost"]
        work = self._count(state)
        state.best_grid[:] = state.grid
        self.first = self._as_best(state, work)

    @property
    def gain(self) -> float:
        return float(max(self._state.run["score"], self._state.run["best"])) / self._costs.scale

    def best(self) -> BestPlan:
        state, record = self._state, self._state.run
        grid = (state.grid if record["score"] >= record["best"] else state.best_grid).copy()
        scratch = {name: np.empty_like(getattr(state, name)) for name in RECOUNTED}
        fresh = state._replace(grid=grid, run=np.array([record])[0], **scratch)
        return self._as_best(fresh, self._count(fresh))

    def _count(self, state: State) -> Floats:
        """Builds the state's crews, and returns the work of its cells, as in `Outcome.work`."""
        problem = self._scope.problem
        work = np.zeros((len(problem.cells), len(OF_WORK)))
        recount(problem, state, self.evaluator.network, work)
        work[:, 1] *= self._costs.instance.priority[state.engagements[problem.cells["engagement"]]]
        return work / 100

    def _as_best(self, state: State, work: Floats) -> BestPlan:
        days = state.grid[:, PADDING:-PADDING]
        if not self._scope.is_whole:
            return BestPlan(days, Objectives(), 0, work)
        employee, day = np.nonzero(days != NONE)
        of_bookings = count_bookings(self._costs.instance, employee, day, days[employee, day])
        changes = int(np.count_nonzero(state.grid != state.baseline))
        work = np.vstack([work, self._practice.settled_work])
        return BestPlan(days, with_work(of_bookings, work), changes)
