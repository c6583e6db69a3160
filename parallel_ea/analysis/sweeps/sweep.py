"""Many plans for one firm. Pandas and plotly are loaded only when they are needed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from parallel_ea.errors import InputError
from parallel_ea.formats.findings import counted
from parallel_ea.formats.names import did_you_mean
from parallel_ea.formats.results.locations import Location, open_store
from parallel_ea.formats.results.lock import is_being_written
from parallel_ea.formats.results.result import Result, load_from
from parallel_ea.formats.results.store import Store
from parallel_ea.formats.results.summary import SUMMARY, Status
from parallel_ea.formats.results.sweep_folder import SweepFolder, stored_rows
from parallel_ea.formats.results.sweep_summary import SweepSummary, stored_sweep_summary
from parallel_ea.formats.results.sweep_table import Rows, sweep_table

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

SHOWN_ROWS = 20


class Sweep(Mapping[str, Result]):
    """The plans of a sweep by name. Each is opened when it is asked for, and is a `Result`."""

    summary: SweepSummary

    def __init__(self, summary: SweepSummary, rows: Rows, store: Store) -> None:
        """`sweep` and `load` give one."""
        self.summary, self._rows, self._store = summary, rows, store
        self._names = dict.fromkeys(rows["name"].tolist())

    @property
    def path(self) -> Path | str | None:
        """A folder, a URI without its keys, or None for a sweep that is only in memory."""
        return self._store.path

    @property
    def status(self) -> Status:
        """`running`, `finished`, `interrupted` or `failed`."""
        return self.summary.status

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each plan, as in `sweep.parquet`."""
        return sweep_table(self._rows).to_pandas().astype({"sample": "Int64"})

    def differences(self, against: str | None = None) -> pd.DataFrame:
        """What each plan gains over another, at its own weights, and whether that is `proven`.

        It is not if it is smaller than the `margin`, the larger of the two gaps in points. By
        default a scenario is held against the firm as it is, a plan of a front against its
        neighbour, and one of a grid against the first.
        """
        from parallel_ea.analysis.sweeps.differences import differences

        return differences(self.summary, self.table, against and self._known(against))

    def shortfall(self, by: str | Sequence[str] = ("skill", "level", "week")) -> pd.DataFrame:
        """Over the samples: the `chance` that hours go unserved, and how many do.

        `by` has any of `skill`, `level`, `week` and `month`. A week is in the month of its
        Thursday. `mean`, `p10`, `median`, `p90` and `most` count the samples without any too.
        """
        from parallel_ea.analysis.sweeps.samples import shortfall

        return shortfall(self, [by] if isinstance(by, str) else list(by))

    def expected_load(self, weekly: bool = False) -> pd.DataFrame:
        """Over the samples: each person's mean `hours` against their `capacity`."""
        from parallel_ea.analysis.sweeps.samples import expected_load

        return expected_load(self, weekly)

    def plot(self) -> Figure:
        """The one of the four plots that fits this sweep."""
        summary = self.summary
        if summary.samples:
            return self.plot_shortfall()
        if summary.scenarios:
            return self.plot_scenarios()
        return self.plot_front() if summary.front else self.plot_grid()

    def plot_front(self, *objectives: str) -> Figure:
        """The plans by two objectives, and a third as colour. By default, those of the front."""
        from parallel_ea.analysis.sweeps.plots import plot_front

        return plot_front(self, list(objectives) or self.summary.front)

    def plot_grid(self, value: str = "covered") -> Figure:
        """A heat map of one column of `table` over the weights that were varied."""
        from parallel_ea.analysis.sweeps.plots import plot_grid

        return plot_grid(self, value)

    def plot_scenarios(self) -> Figure:
        """What each scenario changes, side by side."""
        from parallel_ea.analysis.sweeps.plots import plot_scenarios

        return plot_scenarios(self)

    def plot_shortfall(self, skill: str | None = None, level: int | str | None = None) -> Figure:
        """The unserved hours of each week: their median over the samples, and a band."""
        from parallel_ea.analysis.sweeps.plots import plot_shortfall

        return plot_shortfall(self, skill, level)

    def save(self, path: Location, *, force: bool = False) -> Sweep:
        """Write a copy to `path`, and return it. `force` overwrites a sweep that is there."""
        target, summary = open_store(path), self.summary
        if target.path == self.path:
            raise InputError(f"{self.path} is this sweep's own folder: choose another path")
        if self.status == "running":  # nobody goes on writing the copy
            summary = replace(summary, status="interrupted")
        with SweepFolder(target, summary.writer_id) as folder:
            folder.create(replace(summary, status="running"), force)
            for name in self:
                plan = self._store.within(name)
                files = sorted(plan.files(), key=lambda file: file == SUMMARY)
                target.add_folder(name, dict(zip(files, plan.read_all(files), strict=True)))
            folder.write_table(self._rows)
            folder.write_summary(summary)
        return Sweep(summary, self._rows, target)

    def __getitem__(self, name: str) -> Result:
        return load_from(self._store.within(self._known(name)))

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    # A mapping would open every plan to compare them.
    __eq__, __hash__ = object.__eq__, object.__hash__

    def __repr__(self) -> str:
        return f"<Sweep: {self._state()}>"

    def _repr_html_(self) -> str:
        from parallel_ea.analysis.sweeps.overview import overview
        from parallel_ea.analysis.text import shown

        table = overview(self).head(SHOWN_ROWS).apply(shown).to_html(index=False) if self else ""
        more = f"<p>The first {SHOWN_ROWS}; table has them all.</p>" * (len(self) > SHOWN_ROWS)
        place = escape(str(self.path or "not saved"))
        return f"<p><b>Sweep</b>: {self._state()}, {place}</p>{table}{more}"

    def _state(self) -> str:
        return f"{self.status}, {len(self):,} of {counted(self.summary.planned, 'plan')}"

    def _known(self, name: str) -> str:
        if name not in self._names:
            advice = did_you_mean(str(name), self._names)
            raise UnknownPlanError(f"the sweep has no plan {name!r}{advice}")
        return name


class UnknownPlanError(InputError, KeyError):
    """Both what a mapping raises, and what bad input does."""


def load_sweep(store: Store) -> Sweep:
    try:
        return Sweep(current_sweep_summary(store), stored_rows(store), store)
    except OSError as error:
        raise InputError(f"cannot read {store.path}: {error}") from None


def current_sweep_summary(store: Store) -> SweepSummary:
    if not (summary := stored_sweep_summary(store)):
        raise InputError(f"{store.path} is not a sweep")
    if summary.status == "running" and not is_being_written(store, summary):
        last = stored_sweep_summary(store) or summary  # the writer may have finished just now
        died = last.status == "running" and last.writer_id == summary.writer_id
        summary = replace(last, status="interrupted", ended_by="kill") if died else last
    return summary
