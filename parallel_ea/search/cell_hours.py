"""The hours of a firm whose cells stand alone. They follow from the bookings."""

import numpy as np

from parallel_ea.model.arrays import Floats
from parallel_ea.model.baseline import Changes
from parallel_ea.model.costs import Costs
from parallel_ea.model.formulas import OF_WORK
from parallel_ea.model.objectives import Objectives
from parallel_ea.model.practice.staffing import Practice
from parallel_ea.model.practice.weekly_hours import NO_HOURS
from parallel_ea.search.crews import recount
from parallel_ea.search.evaluator import MoveEvaluator
from parallel_ea.search.hours import BestPlan, Hours
from parallel_ea.search.idle import cost_of_idle_day
from parallel_ea.search.scope import Scope
from parallel_ea.search.state import PADDING, State

RECOUNTED = "crews", "memberships", "prices"


class CellHours(Hours):
    def __init__(
        self, practice: Practice, costs: Costs, scope: Scope, state: State, evaluator: MoveEvaluator
    ) -> None:
        self._practice, self._costs, self._scope, self._state = practice, costs, scope, state
        self.evaluator, self.other_moves = evaluator, {}
        state.run["idle_cost"] = cost_of_idle_day(scope.problem, scope.coupling.change_cost)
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
        """Builds the state's crews, and returns the work of its cells: see `recount`."""
        problem = self._scope.problem
        work = np.zeros((len(problem.cells), len(OF_WORK) + 1))
        recount(problem, state, self.evaluator.network, work)
        return work / 100

    def _as_best(self, state: State, counts: Floats) -> BestPlan:
        days, old = state.grid[:, PADDING:-PADDING], self._practice.old_work
        moved = old.of_work(counts[:, 1], counts[:, -1]) if old else None
        where, work = state.engagements[self._scope.problem.cells["engagement"]], counts[:, :-1]
        work[:, 1] *= self._costs.instance.priority[where]
        if not self._scope.is_whole:
            return BestPlan(days, Objectives(), Changes(), work, moved)
        changes = Changes()
        if old and moved is not None:
            tally = old.tally(days, NO_HOURS)
            changes = old.changes(tally._replace(hours=tally.hours + float(moved.sum())))
        return BestPlan(days, self._practice.with_bookings(days, work), changes)
