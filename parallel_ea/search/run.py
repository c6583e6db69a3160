"""One run, from its spec to its outcome."""

from typing import Any

import numpy as np

from parallel_ea.compiled.records import records
from parallel_ea.model.arrays import Ints
from parallel_ea.model.costs import LARGEST_TOTAL, Costs
from parallel_ea.model.practice.staffing import Practice
from parallel_ea.search.anneal import MOVE_COUNT, anneal
from parallel_ea.search.cooling import Cooling
from parallel_ea.search.hours import BestPlan, Hours
from parallel_ea.search.move_selector import MoveSelector
from parallel_ea.search.moves.kinds import ALL_MOVES
from parallel_ea.search.paper import evolve
from parallel_ea.search.paper_ortools import evolve_with_ortools
from parallel_ea.search.proposal import new_proposal
from parallel_ea.search.sampler import CandidateSampler
from parallel_ea.search.scope import Scope
from parallel_ea.search.slicer import Slicer
from parallel_ea.search.spec import MoveCount, Outcome, Progress, Pulse, RunSpec, Trace
from parallel_ea.search.state import State
from parallel_ea.search.tuning import Tuning

TRACE_GROWTH = 1.08
"""Each point of a trace is this much later than the one before, so their number stays small."""
TRACE_FROM_SECONDS = 0.01


class SearchRun:
    def __init__(
        self,
        firm: tuple[Practice, Costs, Cooling, Tuning],
        spec: RunSpec,
        scope: Scope,
        sampler: CandidateSampler,
        state: State,
        hours: Hours,
        slicer: Slicer,
    ) -> None:
        self._practice, self._costs, self._cooling, tuning = firm
        self._spec, self._slicer, self._scope, self._sampler = spec, slicer, scope, sampler
        self.state, self.hours, self._record = state, hours, state.run
        self._proposal, self._counts = new_proposal(), records(MOVE_COUNT, len(ALL_MOVES))
        adapts = tuning.adapts_moves
        self._selector = MoveSelector(hours.other_moves, len(state.employees) > 0, adapts)
        first, self._stage = hours.first if scope.is_whole else None, -1
        self._start_score = (
            self._practice.net_score_of(first.objectives, first.changes) if first else 0
        )
        self._trace = [(slicer.seconds, 0, float(self._start_score))]

    def complete(self, pulse: Pulse | None) -> Outcome:
        is_stopped, has_moves = False, len(self.state.employees) or self.hours.other_moves
        slices = (
            self._slicer.slices(self._is_seeding, self.hours.closing_moves)
            if has_moves and len(self.state.engagements)
            else ()
        )
        for stage, iterations in slices:
            if self._spec.search == "paper":
                self._evolve(iterations)
            else:
                self._anneal(stage, iterations)
            self._extend_trace()
            done = int(self._record["iterations"])
            if pulse is not None and not pulse(Progress(self._best_score(), done, self._outcome)):
                is_stopped = True
                break
        if self._spec.cooling[1] == 1 and not is_stopped and (last := self.hours.last_moves()):
            done, self._record["ramp_days"] = self._record["iterations"], 1
            self._make_moves(last[0], np.array([last[1]], np.uint8), 0.0, last[2])
            self._record["iterations"] = done
        self.hours.end_stage()
        return self._outcome(is_stopped)

    def _is_seeding(self) -> bool:
        """A part that ended before its greedy start would leave a hole in the shared plan."""
        is_tuned = self._spec.search == "anneal"
        return is_tuned and self._spec.part is not None and self._record["unseeded"] > 0

    def _evolve(self, iterations: int) -> None:
        scope, evaluator = self._scope, self.hours.evaluator
        if self._spec.evaluator == "ortools":
            given = self._costs, scope, self.state, self._proposal, evaluator.network
            evolve_with_ortools(*given, iterations)
        else:
            evolve(scope.problem, self.state, self._proposal, evaluator, iterations)

    def _anneal(self, stage: int, iterations: int) -> None:
        (start, end), stages = self._spec.cooling, self._slicer.stages
        if stage != self._stage:
            self.hours.end_stage()
            self._stage, self._moves = stage, self._selector.move_table(self._counts)
        if self._spec.part is not None and stage < stages // 2:
            # A part has to follow the shared temperature, even if its start was better.
            self._record["best"] = -LARGEST_TOTAL
        progress = start + (end - start) * stage / (stages - 1)
        self._record["ramp_days"] = self._cooling.ramp_days(progress)
        temperature = self._cooling.temperature(progress) * self._costs.scale
        temperature = min(temperature, LARGEST_TOTAL / 64)
        self._make_moves(self.hours.evaluator, self._moves, temperature, iterations)

    def _make_moves(self, evaluator: Any, moves: Ints, temperature: float, count: int) -> None:
        arrays = self._scope.problem, self.state, self._proposal, evaluator, self._sampler
        anneal(*arrays, moves, self._counts, temperature, count)

    def _best_score(self) -> float:
        return self._start_score + self.hours.gain

    def _extend_trace(self) -> None:
        seconds, (last_seconds, _, last_score) = self._slicer.seconds, self._trace[-1]
        if seconds > last_seconds * TRACE_GROWTH + TRACE_FROM_SECONDS:
            done = int(self._record["iterations"])
            self._trace.append((seconds, done, max(last_score, self._best_score())))

    def _outcome(self, stopped: bool = False) -> Outcome:
        """Leaves the run's state as it is, so that the run can go on."""
        best: BestPlan = self.hours.best()
        scope, iterations = self._scope, int(self._record["iterations"])
        score = self._costs.instance.weights.score(best.objectives)
        score = score if scope.is_whole else self._best_score()
        points = [*self._trace, (self._slicer.seconds, iterations, score)]
        seconds, done, scores = map(np.array, zip(*points, strict=True))
        return Outcome(
            bookings=scope.in_firm(best.days),
            objectives=best.objectives,
            score=score,
            changes=best.changes,
            iterations=iterations,
            seconds=self._slicer.seconds,
            trace=Trace(seconds, done, np.minimum(scores, score)),
            stopped=stopped,
            moves=self._move_counts(),
            cells=None if best.work is None else scope.problem.cells["number"].copy(),
            work=best.work,
            moved=best.moved,
            hours=best.hours,
        )

    def _move_counts(self) -> dict[str, MoveCount]:
        return {
            name: (tries, accepted, gain / self._costs.scale)
            for name, (tries, accepted, gain) in zip(ALL_MOVES, self._counts.tolist(), strict=True)
            if tries
        }
