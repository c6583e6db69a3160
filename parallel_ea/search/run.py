"""One run, from its spec to its outcome."""

from typing import NamedTuple

import numpy as np

from parallel_ea.compiled.jit import records
from parallel_ea.compiled.problem import Problem
from parallel_ea.model.costs import LARGEST_TOTAL, Costs
from parallel_ea.model.plan import Baseline
from parallel_ea.search.anneal import MOVE_COUNT, anneal
from parallel_ea.search.cooling import Cooling
from parallel_ea.search.evaluator import MoveEvaluator
from parallel_ea.search.move_selector import MoveSelector
from parallel_ea.search.moves.kinds import MOVES
from parallel_ea.search.paper import evolve
from parallel_ea.search.paper_ortools import evolve_with_ortools
from parallel_ea.search.proposal import new_proposal
from parallel_ea.search.sampler import CandidateSampler
from parallel_ea.search.scoring import count_state
from parallel_ea.search.slicer import STAGES, Slicer
from parallel_ea.search.spec import MoveCount, Outcome, Part, Progress, Pulse, RunSpec, Trace
from parallel_ea.search.state import PADDING, new_state

TRACE_GROWTH = 1.08
"""Each point of a trace is this much later than the one before, so their number stays small."""
TRACE_FROM_SECONDS = 0.01


class SearchContext(NamedTuple):
    """What the runs of one searcher share."""

    costs: Costs
    problem: Problem
    evaluator: MoveEvaluator
    sampler: CandidateSampler
    cooling: Cooling
    baseline: Baseline | None
    is_cold_start: bool  # no plan was given to start from


class SearchRun:
    def __init__(self, context: SearchContext, spec: RunSpec, part: Part) -> None:
        self._slicer = Slicer(spec)
        self._context, self._spec, self._part = context, spec, part
        instance = context.costs.instance
        self.state = new_state(instance, part, context.baseline)
        self._record = self.state.run
        self._record["random"] = (
            np.random.SeedSequence(spec.seed).generate_state(1, np.uint64)[0] >> 1
        )
        if context.baseline is not None:
            # Past this, no change can pay anyway, and the sum of their costs would overflow.
            most = LARGEST_TOTAL / self.state.grid.size
            cost = context.baseline.change_cost * context.costs.scale
            self._record["change_cost"] = min(cost, most)
        if context.is_cold_start and spec.cooling[0] == 0:
            self._record["unseeded"] = len(self.state.employees) * part.owned.shape[1]
        self._proposal = new_proposal()
        self._counts = records(MOVE_COUNT, len(MOVES))
        self._selector = MoveSelector()
        self._stage = -1
        objectives, _ = count_state(
            instance, context.problem, self.state, context.evaluator.network
        )
        self._start_score = instance.weights.score(objectives)
        self._trace = [(self._slicer.seconds, 0, self._start_score)]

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
        costs, problem, evaluator = self._context[:3]
        if self._spec.evaluator == "ortools":
            evolve_with_ortools(
                costs, problem, self.state, self._proposal, evaluator.network, iterations
            )
        else:
            evolve(problem, self.state, self._proposal, evaluator, iterations)

    def _anneal(self, stage: int, iterations: int) -> None:
        context, (start, end) = self._context, self._spec.cooling
        if stage != self._stage:
            self._stage, self._moves = stage, self._selector.move_table(self._counts)
        if self._spec.part is not None and stage < STAGES // 2:
            # A part has to follow the shared temperature, even if its start was better.
            self._record["best"] = -LARGEST_TOTAL
        progress = start + (end - start) * stage / (STAGES - 1)
        temperature = context.cooling.temperature(progress)
        self._record["ramp_days"] = context.cooling.ramp_days(progress)
        temperature = min(temperature * context.costs.scale, LARGEST_TOTAL / 64)
        arrays = context.problem, self.state, self._proposal, context.evaluator, context.sampler
        anneal(*arrays, self._moves, self._counts, temperature, iterations)

    def _best_score(self) -> float:
        gained = max(self._record["score"], self._record["best"])
        return self._start_score + float(gained) / self._context.costs.scale

    def _extend_trace(self) -> None:
        seconds, (last_seconds, _, last_score) = self._slicer.seconds, self._trace[-1]
        if seconds > last_seconds * TRACE_GROWTH + TRACE_FROM_SECONDS:
            done = int(self._record["iterations"])
            self._trace.append((seconds, done, max(last_score, self._best_score())))

    def _outcome(self, stopped: bool = False) -> Outcome:
        """Leaves the run's state as it is, so that the run can go on."""
        context, state, instance = self._context, self.state, self._context.costs.instance
        grid = state.grid if self._record["score"] >= self._record["best"] else state.best_grid
        fresh = new_state(instance, self._part, context.baseline)._replace(grid=grid)
        objectives, work = count_state(instance, context.problem, fresh, context.evaluator.network)
        score, iterations = instance.weights.score(objectives), int(self._record["iterations"])
        points = [*self._trace, (self._slicer.seconds, iterations, score)]
        seconds, done, scores = map(np.array, zip(*points, strict=True))
        return Outcome(
            bookings=grid[self._part.employees, PADDING:-PADDING],
            objectives=objectives,
            score=score,
            changes=0 if context.baseline is None else int(np.sum(grid != state.baseline)),
            iterations=iterations,
            seconds=self._slicer.seconds,
            trace=Trace(seconds, done, np.minimum(scores, score)),
            stopped=stopped,
            moves=self._move_counts(),
            work=None if self._spec.part is None else work,
        )

    def _move_counts(self) -> dict[str, MoveCount]:
        return {
            name: MoveCount(tries, accepted, gain / self._context.costs.scale)
            for name, (tries, accepted, gain) in zip(MOVES, self._counts.tolist(), strict=True)
            if tries
        }
