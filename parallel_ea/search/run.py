"""One run, from its spec to its outcome."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.records import records
from parallel_ea.model.arrays import NONE, Floats
from parallel_ea.model.costs import LARGEST_TOTAL, Costs
from parallel_ea.model.objectives import Objectives
from parallel_ea.model.plan import Baseline, Bookings
from parallel_ea.search.anneal import MOVE_COUNT, anneal
from parallel_ea.search.cooling import Cooling
from parallel_ea.search.evaluator import MoveEvaluator
from parallel_ea.search.move_selector import MoveSelector
from parallel_ea.search.moves.kinds import MOVES
from parallel_ea.search.paper import evolve
from parallel_ea.search.paper_ortools import evolve_with_ortools
from parallel_ea.search.proposal import new_proposal
from parallel_ea.search.sampler import CandidateSampler
from parallel_ea.search.scope import Scope
from parallel_ea.search.scoring import count_whole, count_work
from parallel_ea.search.slicer import Slicer
from parallel_ea.search.spec import MoveCount, Outcome, Progress, Pulse, RunSpec, Trace
from parallel_ea.search.state import PADDING, State, new_state, seed_state

TRACE_GROWTH = 1.08
"""Each point of a trace is this much later than the one before, so their number stays small."""
TRACE_FROM_SECONDS = 0.01
RECOUNTED = "teams", "memberships", "prices"


class SearchContext(NamedTuple):
    """What the runs of one searcher share."""

    costs: Costs
    evaluator: MoveEvaluator
    cooling: Cooling
    baseline: Baseline | None


class SearchRun:
    def __init__(
        self,
        context: SearchContext,
        spec: RunSpec,
        scope: Scope,
        sampler: CandidateSampler,
        start: Bookings,
        slicer: Slicer,
    ) -> None:
        """`start` has the rows of the scope's employees."""
        self._context, self._spec, self._slicer = context, spec, slicer
        self._scope, self._sampler = scope, sampler
        owned = spec.part.owned if spec.part else None
        self.state = state = new_state(
            context.costs.instance, scope, start, owned, context.baseline
        )
        self._record = record = state.run
        seed_state(state, spec.seed)
        record["change_cost"] = context.costs.of_change(context.baseline)
        if not scope.problem.rates["keeps_idle"]:
            record["idle_cost"] = context.costs.continuity + record["change_cost"]
        if spec.rebuild:
            state.grid[state.open == 1] = NONE
            record["unseeded"] = len(state.employees) * (record["end_column"] - PADDING)
        self._proposal = new_proposal()
        self._counts = records(MOVE_COUNT, len(MOVES))
        self._selector = MoveSelector()
        self._stage = -1
        _, _, self._start_score = self._count(state)
        state.best_grid[:] = state.grid
        if context.baseline and not spec.part:
            self._start_score -= context.baseline.change_cost * self._changes(state.grid)
        self._trace = [(slicer.seconds, 0, self._start_score)]

    def complete(self, pulse: Pulse | None) -> Outcome:
        if not len(self.state.employees) or not len(self.state.engagements):
            return self._outcome()
        for stage, iterations in self._slicer.slices():
            if self._spec.search == "paper":
                self._evolve(iterations)
            else:
                self._anneal(stage, iterations)
            self._extend_trace()
            done = int(self._record["iterations"])
            if pulse is not None and not pulse(Progress(self._best_score(), done, self._outcome)):
                return self._outcome(stopped=True)
        return self._outcome()

    def _evolve(self, iterations: int) -> None:
        costs, evaluator, problem = *self._context[:2], self._scope.problem
        if self._spec.evaluator == "ortools":
            evolve_with_ortools(
                costs, self._scope, self.state, self._proposal, evaluator.network, iterations
            )
        else:
            evolve(problem, self.state, self._proposal, evaluator, iterations)

    def _anneal(self, stage: int, iterations: int) -> None:
        context, (start, end), stages = self._context, self._spec.cooling, self._slicer.stages
        if stage != self._stage:
            self._stage, self._moves = stage, self._selector.move_table(self._counts)
        if self._spec.part is not None and stage < stages // 2:
            # A part has to follow the shared temperature, even if its start was better.
            self._record["best"] = -LARGEST_TOTAL
        progress = start + (end - start) * stage / (stages - 1)
        temperature = context.cooling.temperature(progress)
        self._record["ramp_days"] = context.cooling.ramp_days(progress)
        temperature = min(temperature * context.costs.scale, LARGEST_TOTAL / 64)
        arrays = self._scope.problem, self.state, self._proposal, context.evaluator, self._sampler
        anneal(*arrays, self._moves, self._counts, temperature, iterations)

    def _best_score(self) -> float:
        gained = max(self._record["score"], self._record["best"])
        return self._start_score + float(gained) / self._context.costs.scale

    def _extend_trace(self) -> None:
        seconds, (last_seconds, _, last_score) = self._slicer.seconds, self._trace[-1]
        if seconds > last_seconds * TRACE_GROWTH + TRACE_FROM_SECONDS:
            done = int(self._record["iterations"])
            self._trace.append((seconds, done, max(last_score, self._best_score())))

    def _count(self, state: State) -> tuple[Floats, Objectives, float]:
        instance, network = self._context.costs.instance, self._context.evaluator.network
        work = count_work(instance, self._scope.problem, state, network)
        objectives = Objectives() if self._spec.part else count_whole(instance, state, work)
        return work, objectives, instance.weights.score(objectives)

    def _outcome(self, stopped: bool = False) -> Outcome:
        """Leaves the run's state as it is, so that the run can go on."""
        state, record, part = self.state, self._record, self._spec.part
        grid = (state.grid if record["score"] >= record["best"] else state.best_grid).copy()
        scratch = {name: np.empty_like(getattr(state, name)) for name in RECOUNTED}
        fresh = state._replace(grid=grid, run=np.array([record])[0], **scratch)
        work, objectives, score = self._count(fresh)
        bookings, iterations = grid[:, PADDING:-PADDING].copy(), int(record["iterations"])
        if part:  # days that it does not own come out as NONE, or as they were
            bookings = np.append(self._scope.engagements, [NONE, NONE]).astype(np.int16)[bookings]
            score = self._best_score()
        points = [*self._trace, (self._slicer.seconds, iterations, score)]
        seconds, done, scores = map(np.array, zip(*points, strict=True))
        return Outcome(
            bookings=bookings,
            objectives=objectives,
            score=score,
            changes=self._changes(grid),
            iterations=iterations,
            seconds=self._slicer.seconds,
            trace=Trace(seconds, done, np.minimum(scores, score)),
            stopped=stopped,
            moves=self._move_counts(),
            cells=self._scope.problem.cells["number"].copy() if part else None,
            work=work if part else None,
        )

    def _changes(self, grid: Bookings) -> int:
        return int(np.sum(grid != self.state.baseline)) if self._context.baseline else 0

    def _move_counts(self) -> dict[str, MoveCount]:
        return {
            name: (tries, accepted, gain / self._context.costs.scale)
            for name, (tries, accepted, gain) in zip(MOVES, self._counts.tolist(), strict=True)
            if tries
        }
