"""One run on a practice, from its spec to its outcome."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.coupling import Coupling, weekly_limits
from parallel_ea.compiled.problem import Problem, pair_bits
from parallel_ea.compiled.records import Records, read_only, records
from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.candidates import Candidates
from parallel_ea.model.costs import LARGEST_TOTAL, Costs
from parallel_ea.model.objectives import Objectives
from parallel_ea.model.practice.staffing import Practice, Staffing, WeeklyHours
from parallel_ea.search.anneal import MOVE_COUNT
from parallel_ea.search.cooling import Cooling
from parallel_ea.search.move_selector import MoveSelector
from parallel_ea.search.practice.anneal import PLACE, START, anneal_practice, load
from parallel_ea.search.practice.edits import new_edits
from parallel_ea.search.practice.kinds import ALL_MOVES, ENTER, EXIT, SKIP, TAKE_OVER, TRIM, VISIT
from parallel_ea.search.practice.members import FAIR_SHARE, OFFERS, new_members
from parallel_ea.search.proposal import new_proposal
from parallel_ea.search.sampler import new_sampler
from parallel_ea.search.scope import whole_scope
from parallel_ea.search.slicer import Slicer
from parallel_ea.search.spec import Outcome, PracticePart, Progress, Pulse, RunSpec, Trace
from parallel_ea.search.state import PADDING, new_state, seed_state

DAY_CHARGE = 2 * FAIR_SHARE
"""In units, so it only breaks ties: work takes as few days as it can."""
VISIT_SHARES = {VISIT: 10, SKIP: 5, ENTER: 2, EXIT: 1}
WEEK_WEIGHT = 2.0
"""A week of someone booked by the hour gets as many moves as so many days of someone else."""
TAKE_OVER_SHARE = 0.03


class PracticeContext(NamedTuple):
    """What the runs of one searcher share."""

    practice: Practice
    costs: Costs
    problem: Problem
    coupling: Coupling
    cooling: Cooling
    candidates: Candidates | None


class PracticeRun:
    """A whole run gives the best plan that a stage ended with. A part gives its last."""

    def __init__(
        self, context: PracticeContext, spec: RunSpec, start: Staffing, slicer: Slicer
    ) -> None:
        self._context, self._spec, self._slicer = context, spec, slicer
        practice, problem, coupling = context.practice, context.problem, context.coupling
        scope = whole_scope(problem)
        self.state = state = new_state(
            practice.by_day, scope, start.bookings, None, practice.baseline
        )
        self._days = state.grid[:, PADDING:-PADDING]
        if isinstance(part := spec.part, PracticePart):
            problem, coupling = _narrowed(problem, coupling, part)
            scope = scope._replace(
                problem=problem,
                local=np.where(np.append(part.engagements, False), scope.local, NONE).astype(
                    np.int16
                ),
            )
            state.open[:, PADDING:-PADDING] &= part.owned
        self._problem, self._coupling = problem, coupling
        self._sampler = new_sampler(scope, context.candidates)
        state.teams[:] = 0
        state.teams["column"] = PADDING + coupling.first_day[practice.by_day.needs.cell_week]
        seed_state(state, spec.seed)
        state.run["change_cost"], state.run["idle_cost"] = coupling.change_cost, DAY_CHARGE
        if spec.rebuild:
            state.run["unseeded"] = len(state.employees) * self._days.shape[1]
        self._load(start)
        self._proposal, self._edits = new_proposal(), new_edits(problem)
        self._counts, self._selector = records(MOVE_COUNT, len(ALL_MOVES)), MoveSelector()
        self._weeks = _places(coupling.limits["most"] > 0)
        self._other_moves = self._shares_of_other_moves()
        self._best, self._best_gain, self._stage = start, 0, -1
        self._figures = self._count(start)
        self._trace = [(slicer.seconds, 0, self._merit())]

    def complete(self, pulse: Pulse | None) -> Outcome:
        if not len(self.state.employees) and not len(self._weeks):
            return self._end()
        for stage, iterations in self._slicer.slices():
            if stage != self._stage:
                self._begin_stage(stage)
            self._anneal(self._moves, self._weeks, self._temperature, iterations)
            done = int(self.state.run["iterations"])
            if pulse is not None and not pulse(Progress(self._merit(), done, self._outcome)):
                return self._end(stopped=True)
        return self._end()

    def staffing(self) -> Staffing:
        """As it stands, with any idle days."""
        flow, totals = self.flow, self.flow.totals
        count, each = totals["used"] + 1, totals["arcs_each"]
        room = flow.graph.arcs["room"][totals["first_member_arc"] :][: count * each]
        given = room.reshape(count, each)[:, OFFERS + 1 :: 2]
        index, nth = np.nonzero(given)
        members = flow.members[index]
        need = self._problem.cells["first_need"][members["cell"]] + nth
        return Staffing(
            self._days.copy(),
            WeeklyHours(members["employee"].astype(np.int64), need, given[index, nth]),
        )

    def _load(self, start: Staffing) -> None:
        practice, problem, coupling = self._context.practice, self._problem, self._coupling
        employee, day, keys = practice.booked(start.bookings)
        is_fixed = self.state.open[employee, PADDING + day] == 0
        members, member, days = np.unique(keys[keys >= 0], return_inverse=True, return_counts=True)
        fixed, visits = np.bincount(member, is_fixed[keys >= 0]), practice.visits(start.hours)
        cell, who = np.divmod(np.append(members, visits), len(start.bookings))
        rows = records(START, len(cell), employee=who, cell=cell, days=1)
        rows["week"] = practice.by_day.needs.cell_week[cell]
        rows["days"][: len(days)], rows["fixed_days"][: len(days)] = days, fixed
        is_settled = practice.settled_days[employee, day]
        rows["settled_days"][: len(days)] = np.bincount(member, is_settled[keys >= 0])
        idle = (
            0
            if problem.rates["keeps_idle"]
            else self._context.costs.continuity + coupling.change_cost
        )
        room = int(np.count_nonzero(self.state.open)) + len(members)
        self.flow = flow = new_members(problem, coupling, room, len(visits), idle)
        flow.totals["has_settled_days"] = is_settled.any()
        served = practice.instance.role_cover.holders(start.hours.employee, start.hours.need)
        np.copyto(flow.holders, served, where=flow.holders == NONE, casting="unsafe")
        load(problem, coupling, self.state, flow, rows)

    def _shares_of_other_moves(self) -> dict[int, float]:
        """Of all moves, so that those on days have the rest."""
        instance, roles = self._context.practice.instance, self._coupling.roles
        days, weeks = np.count_nonzero(self.state.open), WEEK_WEIGHT * len(self._weeks)
        hourly = weeks / max(days + weeks, 1) / sum(VISIT_SHARES.values())
        shares = {move: hourly * share for move, share in VISIT_SHARES.items()}
        highest = instance.levels[self.state.employees].max(axis=0, initial=NONE)
        if ((highest[roles["skill"]] >= roles["level"]) & (roles["named"] == NONE)).any():
            shares[TAKE_OVER] = TAKE_OVER_SHARE * (1 - sum(shares.values()))
        return shares

    def _begin_stage(self, stage: int) -> None:
        if not self._spec.part and self.state.run["score"] > self._best_gain:
            self._keep_if_better()
        context, (start, end), self._stage = self._context, self._spec.cooling, stage
        on_days, others = self._selector.move_table(self._counts), self._other_moves
        size = 4 * len(on_days)
        counts = np.ceil(size * np.array([*others.values()])).astype(int)
        rest = max(0, size - counts.sum()) if len(self.state.employees) else 0
        on_days = on_days[np.arange(rest) * len(on_days) // max(rest, 1)]
        self._moves = np.append(on_days, np.repeat([*others], counts)).astype(np.uint8)
        progress = start + (end - start) * stage / (self._slicer.stages - 1)
        self.state.run["ramp_days"] = context.cooling.ramp_days(progress)
        temperature = context.cooling.temperature(progress) * context.costs.scale
        self._temperature = min(temperature, LARGEST_TOTAL / 64)

    def _anneal(self, moves: Ints, places: Records, temperature: float, iterations: int) -> None:
        given = self._problem, self._coupling, self.state, self.flow, self._proposal, self._edits
        anneal_practice(*given, self._sampler, moves, places, self._counts, temperature, iterations)

    def _trim(self) -> None:
        """Give up each day that the work can do without: from the front, and then from the back."""
        self.state.run["ramp_days"] = 1
        places = _places((self.state.open == 1) & (self.state.grid != NONE))
        places = np.append(places, places[::-1])
        self._anneal(np.array([TRIM], np.uint8), places, 0.0, len(places))

    def _keep_if_better(self) -> None:
        staffing, self._best_gain = self.staffing(), self.state.run["score"]
        if not self._problem.rates["keeps_idle"]:
            staffing = self._context.practice.without_idle(staffing)
        figures = self._count(staffing)
        if self._spec.part or self._merit(figures) >= self._merit() - 1e-9:
            self._best, self._figures = staffing, figures
            self._trace.append(
                (self._slicer.seconds, int(self.state.run["iterations"]), self._merit())
            )

    def _count(self, staffing: Staffing) -> tuple[Objectives, int]:
        practice = self._context.practice
        return practice.objectives(staffing), practice.changes(staffing)

    def _merit(self, figures: tuple[Objectives, int] | None = None) -> float:
        (objectives, changes), practice = figures or self._figures, self._context.practice
        paid = practice.baseline.change_cost * changes if practice.baseline else 0
        return practice.instance.weights.score(objectives) - paid

    def _end(self, stopped: bool = False) -> Outcome:
        if self._spec.cooling[1] == 1 and not self._problem.rates["keeps_idle"]:
            self._trim()
        self._keep_if_better()
        return self._outcome(stopped)

    def _outcome(self, stopped: bool = False) -> Outcome:
        (objectives, changes), done = self._figures, int(self.state.run["iterations"])
        score, scale = (
            self._context.practice.instance.weights.score(objectives),
            self._context.costs.scale,
        )
        points = [*self._trace, (self._slicer.seconds, done, score)]
        seconds, iterations, scores = map(np.array, zip(*points, strict=True))
        counts = zip(ALL_MOVES, self._counts.tolist(), strict=True)
        return Outcome(
            bookings=self._best.bookings,
            hours=self._best.hours,
            objectives=objectives,
            score=score,
            changes=changes,
            iterations=done,
            seconds=self._slicer.seconds,
            trace=Trace(seconds, iterations, np.minimum(scores, score)),
            stopped=stopped,
            moves={
                name: (tries, made, gain / scale) for name, (tries, made, gain) in counts if tries
            },
        )


def _places(chosen: Bools) -> Records:
    employee, when = np.nonzero(chosen)
    return records(PLACE, len(employee), employee=employee, when=when)


def _narrowed(problem: Problem, coupling: Coupling, part: PracticePart) -> tuple[Problem, Coupling]:
    """Everyone is banned from the other engagements."""
    others = np.flatnonzero(~part.engagements)
    banned = problem.banned | pair_bits(1, len(part.engagements), 0 * others, others)
    coupling = coupling._replace(limits=weekly_limits(*part.limits))
    return read_only(problem._replace(banned=banned)), read_only(coupling)
