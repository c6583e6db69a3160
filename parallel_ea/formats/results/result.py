"""A result, as notebooks, reports and the web page see it."""

from dataclasses import dataclass
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

import pyarrow as pa

from parallel_ea.errors import InputError
from parallel_ea.formats.instance_reader import read_instance
from parallel_ea.formats.plan_reader import read_plan
from parallel_ea.formats.plan_table import plan_to_table
from parallel_ea.formats.points import points_text
from parallel_ea.formats.results.folder import (
    ASSIGNMENT,
    INSTANCE,
    START,
    ResultFolder,
    check_free,
    result_files,
)
from parallel_ea.formats.results.locations import Location, open_store
from parallel_ea.formats.results.lock import is_being_written
from parallel_ea.formats.results.store import Store
from parallel_ea.formats.results.summary import Summary, make_summary, plan_figures, stored_summary
from parallel_ea.formats.results.tables import RUNS, TRACE, from_parquet, part_names, read_log
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The best plan of a solve, with its figures and the log of its runs."""

    instance: Instance
    plan: Plan
    summary: Summary
    _store: Store

    @property
    def path(self) -> Path | str | None:
        """A folder, a URI without its keys, or None for a result that is only in memory."""
        return self._store.path

    @property
    def status(self) -> str:
        """`running`, `finished`, `interrupted` or `failed`."""
        return self.summary["status"]

    @property
    def score(self) -> float:
        return self.summary["score"]

    @property
    def objectives(self) -> dict[str, float]:
        """The seven amounts, unweighted."""
        return dict(self.summary["objectives"])

    @property
    def bound(self) -> float | None:
        """No plan can score more."""
        return self.summary["bound"]

    @property
    def gap(self) -> float | None:
        """`(bound - score) / bound`."""
        return self.summary["gap"]

    @cached_property
    def assignment(self) -> "pd.DataFrame":
        return plan_to_table(self.instance, self.plan).to_pandas()

    @cached_property
    def runs(self) -> "pd.DataFrame":
        return _log(self._store, RUNS).to_pandas()

    @cached_property
    def trace(self) -> "pd.DataFrame":
        return _log(self._store, TRACE).to_pandas()

    def save(self, path: Location, *, force: bool = False) -> "Result":
        """Write a copy, and return it."""
        store, target = self._store, open_store(path)
        check_free(target, force, "overwrite it with force=True, or choose another path")
        names = [f"{log}/{name}" for log in (TRACE, RUNS) for name in part_names(store, log)]
        names += [START] if START in store.names() else []
        files = result_files(self.instance, self.plan) | {name: store.read(name) for name in names}
        # Nobody goes on writing the copy.
        summary = self.summary | ({"status": "interrupted"} if self.status == "running" else {})
        with ResultFolder(target) as folder:
            folder.create(files, summary, force)
        return Result(self.instance, self.plan, summary, folder.store)

    def __repr__(self) -> str:
        gap = "" if self.gap is None else f", gap {self.gap:.2%}"
        score = points_text(self.score)
        return f"<Result: {self.status}, score {score}{gap}, {self.summary['runs']} runs>"

    def _repr_html_(self) -> str:
        rows = {"status": self.status, "score": points_text(self.score)}
        if self.bound is not None and self.gap is not None:
            rows |= {"bound": points_text(self.bound), "gap": f"{self.gap:.2%}"}
        if (covered := self.summary["covered"]) is not None:
            rows["demand covered"] = f"{covered:.1%}"
        rows |= {name: f"{amount:,.1f}" for name, amount in self.objectives.items()}
        rows |= {"runs": f"{self.summary['runs']:,}", "path": str(self.path or "not saved")}
        cells = (f"<tr><th>{name}</th><td>{escape(text)}</td></tr>" for name, text in rows.items())
        return f"<table>{''.join(cells)}</table>"


def load(path: Location) -> Result:
    """Open a result folder or URI, also while it is written and after its solve was killed."""
    return load_from(open_store(path))


def load_from(store: Store) -> Result:
    summary = current_summary(store)
    try:
        with store.on_disk(INSTANCE) as folder:
            instance = read_instance(folder, warn=None)
    except OSError as error:
        raise InputError(f"cannot read {store.path}/{INSTANCE}: {error}") from None
    plan = stored_plan(store, instance, ASSIGNMENT)
    if summary.get("ended_by") == "kill":  # the runs are written before the summary
        summary["runs"] = len(_log(store, RUNS))
    return Result(instance, plan, make_summary(plan_figures(instance, plan), summary), store)


def current_summary(store: Store) -> Summary:
    """The summary alone, which is quick. After a kill, its figures may lag behind the plan."""
    summary = stored_summary(store)
    if summary["status"] != "running" or is_being_written(store, summary):
        return summary
    last = stored_summary(store)  # the writer may have finished just now
    died = {"status": "interrupted", "ended_by": "kill"} if last["status"] == "running" else {}
    return last | died


def stored_plan(store: Store, instance: Instance, name: str) -> Plan:
    try:
        table = from_parquet(store.read(name))
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"cannot read {store.path}/{name}: {error}") from None
    return read_plan(instance, table)


def _log(store: Store, log: str) -> pa.Table:
    try:
        return read_log(store, log)
    except (OSError, pa.ArrowException) as error:
        raise InputError(f"cannot read {store.path}/{log}: {error}") from None
