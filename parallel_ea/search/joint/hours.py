"""The hours of a firm whose cells are joined. They are those of one flow, which a run keeps."""

from typing import Any

import numpy as np

from parallel_ea.compiled.records import Records, records
from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.baseline import Changes
from parallel_ea.model.costs import Costs
from parallel_ea.model.objectives import Objectives
from parallel_ea.model.practice.staffing import Practice, Staffing
from parallel_ea.model.practice.weekly_hours import WeeklyHours
from parallel_ea.search.hours import BestPlan, Hours
from parallel_ea.search.idle import cost_of_idle_day
from parallel_ea.search.joint.edits import new_edits
from parallel_ea.search.joint.evaluator import PLACE, START, JointEvaluator, load
from parallel_ea.search.joint.members import FAIR_SHARE, OFFERS, RunningFlow, new_members
from parallel_ea.search.moves.kinds import ENTER, EXIT, SKIP, TAKE_OVER, TRADE, TRIM, VISIT
from parallel_ea.search.scope import Scope
from parallel_ea.search.state import PADDING, State

DAY_CHARGE = 2 * FAIR_SHARE
"""In units, so it only breaks ties: work takes as few days as it can."""
VISIT_SHARES = {VISIT: 30, SKIP: 9, ENTER: 9, EXIT: 1}
WEEK_WEIGHT = 2.0
"""A week of someone booked by the hour gets as many moves as so many days of someone else."""
TAKE_OVER_SHARE, TRADE_SHARE = 0.03, 0.22


class JointHours(Hours):
    """The whole plan's best is the best that a stage ended with. A part's is its last."""

    def __init__(
        self,
        practice: Practice,
        costs: Costs,
        scope: Scope,
        state: State,
        hours: WeeklyHours,
        changed: Ints,
    ) -> None:
        """`hours` are those of the start, with the firm's numbers. `changed` is as in `Part`."""
        self._practice, self._costs, self._scope, self._state = practice, costs, scope, state
        self._days, coupling = state.grid[:, PADDING:-PADDING], scope.coupling
        state.run["idle_cost"] = DAY_CHARGE
        start = Staffing(scope.in_firm(self._days), hours)
        weeks = _places(coupling.limits["most"] > 0)
        self.evaluator = JointEvaluator(self._load(start), new_edits(scope.problem), weeks)
        self.evaluator.flow.changed[:] = changed
        self.other_moves = self._shares_of_other_moves(len(weeks))
        self.closing_moves = int(np.count_nonzero(state.open))
        self._counted_at = 0  # the running score
        self.first = self._best = self._as_best(start) if scope.is_whole else None

    @property
    def gain(self) -> float:
        if not (self._best and self.first):
            return float(self._state.run["score"]) / self._costs.scale
        return self._net_score(self._best) - self._net_score(self.first)

    def best(self) -> BestPlan:
        return self._best or self._as_best(self._without_idle())

    def end_stage(self) -> None:
        if self._best and self._state.run["score"] > self._counted_at:
            self._counted_at, now = self._state.run["score"], self._as_best(self._without_idle())
            self._best = (
                now if self._net_score(now) >= self._net_score(self._best) - 1e-9 else self._best
            )

    def last_moves(self) -> tuple[Any, int, int] | None:
        """Give up each day that the work can do without: from the front, and then from the back."""
        self._counted_at = np.iinfo(np.int64).min
        if self._scope.problem.rates["keeps_idle"]:
            return None
        places = _places((self._state.open == 1) & (self._state.grid != NONE))
        places = np.append(places, places[::-1])
        self.evaluator.edits.totals["trimmed"] = 0
        return self.evaluator._replace(places=places), TRIM, len(places)

    def staffing(self) -> Staffing:
        """As it stands, with any idle days."""
        flow, scope = self.evaluator.flow, self._scope
        count, each = flow.totals["used"] + 1, flow.totals["arcs_each"]
        room = flow.graph.arcs["room"][flow.totals["first_member_arc"] :][: count * each]
        given = room.reshape(count, each)[:, flow.totals["arcs_before"] + OFFERS + 1 :: 2]
        index, nth = np.nonzero(given)
        members = flow.members[index]
        need = scope.needs[scope.problem.cells["first_need"][members["cell"]] + nth]
        hours = WeeklyHours(scope.employees[members["employee"]], need, given[index, nth])
        return Staffing(scope.in_firm(self._days), hours)

    def _without_idle(self) -> Staffing:
        if self._scope.problem.rates["keeps_idle"]:
            return self.staffing()
        return self._practice.without_idle(self.staffing(), self._scope.employees)

    def _as_best(self, staffing: Staffing) -> BestPlan:
        practice, days = self._practice, self._scope.local[staffing.bookings]
        if not self._scope.is_whole:
            return BestPlan(days, Objectives(), Changes(), hours=staffing.hours)
        return BestPlan(
            days, practice.objectives(staffing), practice.changes(staffing), hours=staffing.hours
        )

    def _net_score(self, best: BestPlan) -> float:
        return self._practice.net_score_of(best.objectives, best.changes)

    def _load(self, start: Staffing) -> RunningFlow:
        practice, (problem, coupling, *_), state = self._practice, self._scope, self._state
        scope, people = self._scope, len(practice.instance.employees)
        state.crews[:] = 0
        cell_week = practice.by_day.needs.cell_week[problem.cells["number"]]
        state.crews["column"] = PADDING + coupling.first_day[cell_week]
        row, day, keys = practice.booked(start.bookings, scope.employees)
        row, day, keys = row[keys >= 0], day[keys >= 0], keys[keys >= 0]
        members, member, days = np.unique(keys, return_inverse=True, return_counts=True)
        visits = start.hours.visits(practice.instance)
        cell, who = np.divmod(np.append(members, visits), people)
        cell, who = (
            np.searchsorted(problem.cells["number"], cell),
            np.searchsorted(scope.employees, who),
        )
        rows = records(START, len(cell), employee=who, cell=cell, week=cell_week[cell], days=1)
        rows["days"][: len(days)] = days
        rows["fixed_days"][: len(days)] = np.bincount(member, state.open[row, PADDING + day] == 0)
        idle = cost_of_idle_day(problem, coupling.change_cost)
        room = int(np.count_nonzero(state.open)) + len(members)
        flow = new_members(problem, coupling, room, len(visits), idle)
        served = practice.instance.role_cover.holders(start.hours.employee, start.hours.need)
        is_held = (flow.holders == NONE) & (served != NONE)
        flow.holders[is_held] = np.searchsorted(scope.employees, served[is_held])
        load(flow, state, rows)
        return flow

    def _shares_of_other_moves(self, weeks: float) -> dict[int, float]:
        problem, roles = self._scope.problem, self._scope.coupling.roles
        days, weeks = np.count_nonzero(self._state.open), WEEK_WEIGHT * weeks
        hourly = weeks / max(days + weeks, 1) / sum(VISIT_SHARES.values())
        shares = {move: hourly * share for move, share in VISIT_SHARES.items() if hourly}
        highest = problem.levels[self._state.employees].max(axis=0, initial=NONE)
        if ((highest[roles["skill"]] >= roles["level"]) & (roles["named"] == NONE)).any():
            shares[TAKE_OVER] = TAKE_OVER_SHARE * (1 - sum(shares.values()))
        if days:
            shares[TRADE] = TRADE_SHARE * (1 - sum(shares.values()))
        return shares


def _places(chosen: Bools) -> Records:
    employee, when = np.nonzero(chosen)
    return records(PLACE, len(employee), employee=employee, when=when)
