"""The plans that are open, and the latest states of each, so that an edit costs one step."""

import threading
from collections import OrderedDict
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from parallel_ea.analysis.draft import Draft
from parallel_ea.errors import InputError
from parallel_ea.formats.decisions import Decision, grid_of, made_on_page, page_decisions
from parallel_ea.formats.old_plan import own_weights
from parallel_ea.formats.results.folder import ASSIGNMENT
from parallel_ea.formats.results.result import Result, load
from parallel_ea.formats.results.superseded import superseded_file
from parallel_ea.formats.results.writer import write_result
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.instance import Instance
from parallel_ea.runner.job import Job
from parallel_ea.web.editing import Edited, Step
from parallel_ea.web.listing import stored_figures

MOST_PLANS = 4
MOST_STATES = 24


@dataclass(eq=False)
class OpenPlan:
    stamp: str
    result: Result
    original: Edited
    _states: OrderedDict[tuple[Step, ...], Edited] = field(default_factory=OrderedDict)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def after(self, steps: tuple[Step, ...]) -> Edited:
        with self._lock:
            known = next((n for n in range(len(steps), 0, -1) if steps[:n] in self._states), 0)
            state = self._states[steps[:known]] if known else self.original
            for done in range(known + 1, len(steps) + 1):
                state = state.after(steps[done - 1])
                _remember(self._states, steps[:done], state, MOST_STATES)
            return state

    def decisions(self, state: Edited, instance: Instance | None = None) -> list[Decision]:
        """All that were made on the page and hold in that state, now or before it was saved."""
        earlier, now = page_decisions(self.result), instance or state.draft.instance
        return made_on_page(self.result.instance, earlier, now, state.kept_free)

    def as_result(self, state: Edited, path: Path | None = None) -> Result:
        """The plan with its edits, as one that follows the stored plan."""
        instance = state.draft.instance
        stored = [each.as_stored() for each in self.decisions(state)]
        files = superseded_file(instance, self.result.plan, self.result)
        return write_result(
            path,
            instance,
            state.draft.plan,
            files=files,
            decisions=stored or None,
            own_weights=own_weights(self.result),
        )

    def job_around(self, state: Edited) -> Job:
        job = state.job_around_edits()
        files = superseded_file(job.instance, self.result.plan, self.result)
        return replace(
            job,
            decisions=self.decisions(state, job.instance),
            files=files,
            own_weights=own_weights(self.result),
        )


class Drafts:
    """A stamp tells one stored plan from any other, and outlives a renaming."""

    def __init__(self) -> None:
        self._plans: OrderedDict[tuple[Path, str], OpenPlan] = OrderedDict()
        self._lock = threading.Lock()
        self.damage: dict[Path, str] = {}  # what opening found, and a glance at the summary cannot

    def open(self, path: Path, stamp: str | None = None) -> OpenPlan:
        """Without a stamp, the plan as it is stored now."""
        with self._lock:
            if stamp and (path, stamp) in self._plans:
                return self._plans[path, stamp]
            now = _stamp(path)
            if stamp not in (None, now):
                raise InputError("this plan was replaced on the disk: reload the page")
            plan = self._plans.get((path, now))
            if not plan or plan.result.status == "running":
                plan = self._load(path, now)
            _remember(self._plans, (path, now), plan, MOST_PLANS)
            return plan

    def _load(self, path: Path, stamp: str) -> OpenPlan:
        self.damage.pop(path, None)
        try:
            stored_figures(path)
            result = load(path)
            if broken := broken_constraints(result.instance, result.plan, most=5):
                raise InputError(*broken)
        except InputError as error:
            self.damage[path] = error.problems[0]
            raise InputError(f"{path.name} is damaged", *error.problems) from None
        free = grid_of(result.instance, page_decisions(result), "kept free")
        return OpenPlan(stamp, result, Edited.of(Draft.of(result.instance, result.plan), free))


def _stamp(path: Path) -> str:
    stat = (path / ASSIGNMENT).stat()
    return f"{stat.st_ino:x}-{stat.st_mtime_ns:x}-{stat.st_size:x}"


def _remember(cache: OrderedDict, key: Any, value: Any, most: int) -> None:
    cache[key] = value
    cache.move_to_end(key)
    if len(cache) > most:
        cache.popitem(last=False)
