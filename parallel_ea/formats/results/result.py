"""A result, as notebooks, reports and the web page see it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

import pyarrow as pa

from parallel_ea.errors import InputError
from parallel_ea.formats.findings import counted
from parallel_ea.formats.instance_reader import read_instance
from parallel_ea.formats.named_plan import PlanNames, named
from parallel_ea.formats.origins import origin_of, with_origin
from parallel_ea.formats.plan_reader import read_plan
from parallel_ea.formats.plan_table import plan_to_table
from parallel_ea.formats.points import gap_text, points_text
from parallel_ea.formats.results.folder import (
    ASSIGNMENT,
    INSTANCE,
    PRICES,
    START,
    SUPERSEDED,
    ResultFolder,
    own_contents,
    result_files,
)
from parallel_ea.formats.results.locations import Location, open_store
from parallel_ea.formats.results.lock import current_state
from parallel_ea.formats.results.store import Store, reading
from parallel_ea.formats.results.summary import (
    SUMMARY,
    PlanFigures,
    Status,
    Summary,
    kept_idle,
    past_of,
    plan_figures,
    stored_summary,
)
from parallel_ea.formats.results.tables import RUNS, TRACE, part_names, read_log
from parallel_ea.formats.results.transfer import is_result
from parallel_ea.formats.sheets.frames import read_coded
from parallel_ea.model.fingerprint import fingerprint_of, firm_digest
from parallel_ea.model.gap import SCORE_TOLERANCE
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan

if TYPE_CHECKING:
    import pandas as pd


class FolderChangedError(InputError):
    """Another solve has written to a folder since its summary was read."""


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The best plan of a solve, with its figures and the log of its runs.

    `runs` and `trace` are read when they are first used. If another solve has written to the
    folder by then, they raise InputError.
    """

    instance: Instance
    plan: Plan
    summary: Summary
    _store: Store

    def __post_init__(self) -> None:
        object.__setattr__(self, "plan", named(self.plan, PlanNames.of(self.instance)))

    @property
    def path(self) -> Path | str | None:
        """A folder, a URI without its keys, or None for a result that is only in memory."""
        return self._store.path

    @property
    def status(self) -> Status:
        """`running`, `finished`, `interrupted` or `failed`."""
        return self.summary.status

    @property
    def score(self) -> float:
        """The weighted sum of the objectives."""
        return self.summary.score

    @property
    def objectives(self) -> dict[str, float]:
        """The amount of each objective, unweighted."""
        return dict(self.summary.objectives)

    @property
    def bound(self) -> float | None:
        """No plan can score more."""
        return self.summary.bound

    @property
    def gap(self) -> float | None:
        """`(bound - score) / bound`."""
        return self.summary.gap

    @cached_property
    def assignment(self) -> "pd.DataFrame":
        """The plan: employee, date, engagement, skill, level and hours."""
        return plan_to_table(self.instance, self.plan).to_pandas()

    @cached_property
    def runs(self) -> "pd.DataFrame":
        """A row for each run."""
        with _unchanged(self._store, self.summary):
            return _log(self._store, RUNS).to_pandas()

    @cached_property
    def trace(self) -> "pd.DataFrame":
        """The best score so far within each run."""
        with _unchanged(self._store, self.summary):
            return _log(self._store, TRACE).to_pandas()

    def save(self, path: Location, *, force: bool = False) -> "Result":
        """Write a copy to `path`, and return it. `force` overwrites a result that is there."""
        store, summary = self._store, self.summary
        if self.status == "running":  # nobody goes on writing the copy
            summary = replace(summary, status="interrupted")
        with ResultFolder(open_store(path), summary.writer_id) as folder:
            folder.check_free(force, "overwrite it with force=True, or choose another path")
            with _unchanged(store, summary):
                logs = [f"{log}/{name}" for log in (TRACE, RUNS) for name in part_names(store, log)]
                others = {START, PRICES, SUPERSEDED}.intersection(
                    own_contents(store), store.names()
                )
                copied = store.read_files([*logs, *sorted(others)])
            files = result_files(self.instance, self.plan, folder.store) | copied
            folder.made_from(origin_of(self))
            folder.create(files, summary, force)
        return Result(self.instance, self.plan, folder.signed(summary), folder.store)

    def __repr__(self) -> str:
        gap = "" if self.gap is None else f", gap {gap_text(self.gap)}"
        score = points_text(self.score)
        return f"<Result: {self.status}, score {score}{gap}, {counted(self.summary.runs, 'run')}>"

    def _repr_html_(self) -> str:
        rows = {"status": self.status, "score": points_text(self.score)}
        if self.bound is not None and self.gap is not None:
            rows |= {"bound": points_text(self.bound), "gap": gap_text(self.gap)}
        if (covered := self.summary.covered) is not None:
            rows["demand covered"] = f"{covered:.1%}"
        rows |= {name: f"{amount:,.1f}" for name, amount in self.objectives.items()}
        rows |= {"runs": f"{self.summary.runs:,}", "path": str(self.path or "not saved")}
        cells = (f"<tr><th>{name}</th><td>{escape(text)}</td></tr>" for name, text in rows.items())
        return f"<table>{''.join(cells)}</table>"


def load(path: Location | Result) -> Result:
    return path if isinstance(path, Result) else load_from(open_store(path))


def load_from(store: Store) -> Result:
    """Another solve may take the folder over just while it is read."""
    with suppress(FolderChangedError):
        return _load_once(store)
    return _load_once(store)


def _load_once(store: Store) -> Result:
    summary = current_summary(store)
    with _unchanged(store, summary):
        with reading(f"{store.path}/{INSTANCE}"), store.on_disk(INSTANCE) as folder:
            instance = with_origin(read_instance(folder, warn=None), store.origin())
        instance = instance.with_past(past_of(summary.past, f"{store.path}/{SUMMARY}"))
        plan = stored_plan(store, instance, ASSIGNMENT)
        if summary.ended_by == "kill":  # the runs are written before the summary
            summary = replace(summary, runs=len(_log(store, RUNS)))
    figures = plan_figures(instance, plan)
    if summary.bound is not None and not _bound_holds(summary, instance, figures):
        summary = replace(summary, bound=None)
    return Result(instance, plan, replace(summary, **figures), store)


def has_its_problem(summary: Summary, instance: Instance) -> bool:
    """False if the stored tables were edited. Formats 1 to 3 cannot tell."""
    made_for = summary.fingerprint
    return not made_for or firm_digest(made_for) == firm_digest(fingerprint_of(instance, False))


def edit_of(result: Result) -> str | None:
    if has_its_problem(result.summary, result.instance):
        return None
    return f"{result.path}/{INSTANCE} has been changed since its plan was made"


def _bound_holds(summary: Summary, instance: Instance, recount: PlanFigures) -> bool:
    is_same = abs(recount["score"] - summary.score) <= SCORE_TOLERANCE + 1e-7 * abs(summary.score)
    if summary.changes is not None and not is_same:
        return False  # it was for an older plan's number of changes
    if summary.fingerprint or summary.status == "running" or summary.ended_by in ("kill", "fetch"):
        return has_its_problem(summary, instance)
    # Without a fingerprint, only the figures can show an edit.
    return is_same and abs((recount["covered"] or 0) - (summary.covered or 0)) < 1e-9


def stored_prices(source: object) -> bytes | None:
    """Those of the bound's second stage, if `source` is a result or a folder that has them."""
    with suppress(OSError):
        if isinstance(source, Result):
            return source._store.read(PRICES)
        if isinstance(source, str | os.PathLike):
            return open_store(source).read(PRICES)
    return None


def allows_idle(source: object) -> bool:
    """Whether `source` is a result, or its folder, whose plan was free to have idle bookings."""
    if isinstance(source, str | os.PathLike) and is_result(source):
        return kept_idle(stored_summary(open_store(source)))
    return isinstance(source, Result) and kept_idle(source.summary)


def current_summary(store: Store) -> Summary:
    """The summary alone, which is quick. After a kill, its figures may lag behind the plan."""
    return current_state(store, stored_summary)


@contextmanager
def _unchanged(store: Store, summary: Summary) -> Iterator[None]:
    """What is read inside belongs to `summary`, since a new solve replaces the summary first."""
    try:
        yield
    finally:
        try:
            is_same = stored_summary(store).writer_id == summary.writer_id
        except InputError:
            is_same = False
        if not is_same:
            raise FolderChangedError(
                f"the folder {store.path} has changed since this result was read from it: "
                "load it again. To keep a result, save a copy before you solve into its folder"
            )


def stored_plan(store: Store, instance: Instance, name: str) -> Plan:
    with reading(f"{store.path}/{name}", pa.ArrowException):
        table = read_coded(pa.BufferReader(store.read(name)))
    return read_plan(instance, table)


def _log(store: Store, log: str) -> pa.Table:
    with reading(f"{store.path}/{log}", pa.ArrowException):
        return read_log(store, log)
