"""Makes runs on one firm. A worker builds one searcher and keeps it."""

import dataclasses
from functools import cached_property

import numpy as np

from parallel_ea.compiled.firm import CompiledFirm
from parallel_ea.compiled.smallest_instance import smallest_instance
from parallel_ea.model.arrays import NONE, Ints
from parallel_ea.model.candidates import Candidates
from parallel_ea.model.costs import Costs
from parallel_ea.model.practice.staffing import Staffing
from parallel_ea.model.practice.weekly_hours import WeeklyHours
from parallel_ea.search.cell_hours import CellHours
from parallel_ea.search.cooling import Cooling
from parallel_ea.search.evaluator import MoveEvaluator, new_evaluator
from parallel_ea.search.hours import Hours
from parallel_ea.search.run import SearchRun
from parallel_ea.search.sampler import CandidateSampler, new_sampler
from parallel_ea.search.scope import Scope, part_scope, whole_scope
from parallel_ea.search.slicer import Slicer
from parallel_ea.search.spec import Outcome, Pulse, RunSpec
from parallel_ea.search.state import PADDING, State, new_state, seed_state
from parallel_ea.search.tuning import tuning_for


class Searcher:
    def __init__(
        self,
        firm: CompiledFirm,
        start: Staffing | None = None,
        candidates: Candidates | None = None,
    ) -> None:
        """Without a `start`, it begins from the baseline, or else from the pins."""
        self._practice, self._whole = firm.practice, whole_scope(firm)
        self._costs = Costs.of(instance := firm.practice.by_day)
        self._tuning = tuning_for(firm.practice)
        self._cooling = Cooling.of(instance, start is not None, self._tuning)
        self._start, self._candidates = start, candidates

    def run(self, spec: RunSpec, pulse: Pulse | None = None) -> Outcome:
        """On the whole plan, the outcome is never worse than the start plan."""
        return self.begin(spec).complete(pulse)

    def begin(self, spec: RunSpec) -> SearchRun:
        practice, slicer, part = self._practice, Slicer(spec), spec.part
        if part:
            scope = part_scope(practice.by_day, self._whole, part)
            sampler, start = new_sampler(scope, self._candidates), part.start
        else:
            if self._start is None and practice.baseline is None and spec.cooling[0] == 0:
                spec = dataclasses.replace(spec, rebuild=True)
            scope, sampler = self._whole, self._whole_sampler
            start = self._start or practice.first_staffing
        owned, changed = (part.owned, part.changed) if part else (None, self._changed)
        given = practice.old_work.bookings if practice.old_work else None
        state = new_state(practice.by_day, scope, start.bookings, owned, given, changed)
        seed_state(state, spec.seed)
        if spec.rebuild:
            state.grid[state.open == 1] = NONE
            state.run["unseeded"] = len(state.employees) * (state.run["end_column"] - PADDING)
        begun = start.hours.rows(slice(0 if spec.rebuild else None))
        hours = self._hours(scope, state, begun, changed)
        firm = practice, self._costs, self._cooling, self._tuning
        return SearchRun(firm, spec, scope, sampler, state, hours, slicer)

    def _hours(self, scope: Scope, state: State, start: WeeklyHours, changed: Ints) -> Hours:
        if not self._practice.is_joined:
            return CellHours(self._practice, self._costs, scope, state, self._memory)
        from parallel_ea.search.joint.hours import JointHours  # other firms start without it

        return JointHours(self._practice, self._costs, scope, state, start, changed)

    @cached_property
    def _changed(self) -> Ints:
        """As in `Part`, of the whole start."""
        if not (old := self._practice.old_work):
            return np.zeros(len(self._whole.employees), np.int64)
        return old.tally(*(self._start or self._practice.first_staffing)).by_person

    @cached_property
    def _whole_sampler(self) -> CandidateSampler:
        return new_sampler(self._whole, self._candidates)

    @cached_property
    def _memory(self) -> MoveEvaluator:
        return new_evaluator(self._whole.problem)


def smallest_searcher(is_joined: bool) -> Searcher:
    """Its first run of a kind compiles that kind's kernels, or loads them from the cache."""
    return Searcher(CompiledFirm.of(smallest_instance().replace(hourly=[is_joined])))
