"""Going on with a stored solve: what it had done, and whether it is still the same solve."""

import dataclasses
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from parallel_ea.errors import InputError
from parallel_ea.formats.instance_writer import instance_files
from parallel_ea.formats.results.folder import START, ResultFolder
from parallel_ea.formats.results.result import load_from, stored_plan
from parallel_ea.formats.results.summary import is_within
from parallel_ea.formats.results.tables import RUNS, read_log
from parallel_ea.model.instance import Instance
from parallel_ea.runner.job import Job
from parallel_ea.runner.options import SolveOptions, layered, read_options
from parallel_ea.runner.records.budget import Budget
from parallel_ea.runner.records.collector import Collector, rounded
from parallel_ea.search.spec import MoveCount

FIXED = ("seed", "strategy", "search", "evaluator", "iterations", "run_time")
INHERITED = (*FIXED, "weight", "budget", "runs", "no_bound")
LIMITS = ("time", "gap", "budget", "runs")
MOST_CHANGES = 3


class Past:
    """A stored solve, read under its lock."""

    def __init__(self, folder: ResultFolder, given: Mapping[str, Any]) -> None:
        folder.reopen()
        self._store = folder.store
        self.result = load_from(folder.store)
        self.options = self._options(read_options(given))
        redoes_unfinished = self.options.counts_runs and not self.options.cooperative
        columns = ["run", "status", "score", "changes", "seconds", "iterations"]
        self._rows = read_log(folder.store, RUNS).select(columns).to_pylist()
        self.done = {
            row["run"] for row in self._rows if row["status"] == "finished" or not redoes_unfinished
        }

    @property
    def reached_limit(self) -> str | None:
        """A gap that is met, or the limit that ended the solve and has not been changed."""
        result, options = self.result, self.options
        if is_within(options.gap, result.score, result.bound):
            return "gap"
        total = "budget" if options.ends_without_time else "time"
        unchanged = getattr(options, total) == result.summary["options"][total]
        return total if unchanged and result.summary.get("ended_by") == total else None

    def continued(self, job: Job) -> Job:
        """The job with the start plan that the solve began from."""
        if changes := list(_changes(self.result.instance, job.instance)):
            advice = "--resume needs the same instance: undo the change, or use --start instead"
            raise InputError(*changes, advice)
        stored = [self.result.summary.get(key) for key in ("replan", "change_cost")]
        if stored != [job.replan, job.baseline.change_cost if job.baseline else None]:
            raise InputError(
                f"--resume needs the command that began {self._store.path}: `solve` for a solve, "
                "and for a replan `replan` with the same PLAN, --from and --change-cost"
            )
        if START not in self._store.names():
            return job
        start = stored_plan(self._store, job.instance, START).bookings(job.instance)
        return dataclasses.replace(job, start=start)

    def restore(self, job: Job, budget: Budget, collector: Collector) -> None:
        summary = self.result.summary
        scored = [row for row in self._rows if row["run"] in self.done and row["score"] is not None]
        budget.earlier, budget.earlier_workers = summary["wall_seconds"], summary["workers"]
        budget.spent = sum(row["seconds"] for row in scored)
        budget.lost = summary["lost_seconds"] + max(0, summary["worker_seconds"] - budget.spent)
        collector.counts = Counter(row["status"] for row in self._rows)
        collector.iterations = sum(row["iterations"] for row in self._rows)
        collector.to_redo = {
            row["run"]: (row["status"], row["iterations"])
            for row in self._rows
            if row["run"] not in self.done
        }
        collector.moves = {name: MoveCount(**count) for name, count in summary["moves"].items()}
        moved = (collector.best.bookings != job.first_bookings).any()
        budget.begun = collector.has_searched = bool(scored or moved or collector.counts["stopped"])
        # The stored plan is the best logged run's, unless one that was cut off had a better.
        ranks = ((rounded(job.merit(r["score"], r["changes"] or 0)), -r["run"]) for r in scored)
        best = max(ranks, default=None)
        if best and collector.best.merit - best[0] <= 1e-9 * (1 + abs(best[0])):
            collector.best = collector.best._replace(merit=best[0], run=-best[1])

    def _options(self, given: dict[str, Any]) -> SolveOptions:
        summary = self.result.summary
        stored = summary["options"]
        if "lost_seconds" not in summary:
            raise InputError(f"{self._store.path} was not made by a search: use it with --start")
        if changed := [name for name in FIXED if given.get(name, stored[name]) != stored[name]]:
            raise InputError(
                *(
                    f"--resume: --{name.replace('_', '-')} is {given[name]}, but the solve in "
                    f"{self._store.path} had {'none' if stored[name] is None else stored[name]}"
                    for name in changed
                )
            )
        inherited = INHERITED if given.keys() & LIMITS else (*INHERITED, *LIMITS)
        options = layered({name: stored[name] for name in inherited}, given)
        return SolveOptions.of(**options | {"start": None})


def _changes(old: Instance, new: Instance) -> Iterator[str]:
    before, after = instance_files(old), instance_files(new)
    for name in sorted(before.keys() | after.keys()):
        if before.get(name) != after.get(name):
            was, now = (files.get(name, b"").decode().splitlines() for files in (before, after))
            found = [*_only_in(was, now, "no longer has"), *_only_in(now, was, "now has")]
            yield f"{name} has changed: it {', and '.join(found) or 'is in another order'}"


def _only_in(lines: list[str], others: list[str], verb: str) -> Iterator[str]:
    known = set(others)
    if only := list(islice((line for line in lines if line not in known), MOST_CHANGES + 1)):
        more = " and more" if len(only) > MOST_CHANGES else ""
        yield f"{verb} {', '.join(map(repr, only[:MOST_CHANGES]))}{more}"
