"""Many plans for one firm. Pandas and plotly are loaded only when they are needed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from html import escape
from typing import TYPE_CHECKING

from parallel_ea.analysis.sweeps.stored import StoredSweep, current_sweep_summary
from parallel_ea.errors import InputError
from parallel_ea.formats.results.folder import START
from parallel_ea.formats.results.locations import Location, open_store
from parallel_ea.formats.results.store import Store, reading
from parallel_ea.formats.results.summary import SUMMARY
from parallel_ea.formats.results.sweep_folder import SweepFolder, stored_rows

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

SHOWN_ROWS = 20


class Sweep(StoredSweep):
    """The plans of a sweep by name. Each is opened when it is asked for, and is a `Result`."""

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
        """A heat map of `covered`, `score`, `gap`, `difference` or an objective, over the grid."""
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
            folder.made_from(self._store.origin())
            summary = replace(summary, has_start=summary.has_start and START in self._store.names())
            start = self._store.read(START) if summary.has_start else None
            folder.create(replace(summary, status="running"), force, start)
            for name in self:
                plan = self._store.within(name)
                files = sorted(plan.files(), key=lambda file: file == SUMMARY)
                target.add_folder(name, plan.read_files(files))
            folder.write_table(self._rows)
            folder.write_summary(summary)
        return Sweep(summary, self._rows, target)

    def _repr_html_(self) -> str:
        from parallel_ea.analysis.sweeps.overview import overview
        from parallel_ea.analysis.text import shown

        table = overview(self).head(SHOWN_ROWS).apply(shown).to_html(index=False) if self else ""
        more = f"<p>The first {SHOWN_ROWS}; table has them all.</p>" * (len(self) > SHOWN_ROWS)
        place = escape(str(self.path or "not saved"))
        return f"<p><b>Sweep</b>: {self._state()}, {place}</p>{table}{more}"


def load_sweep(store: Store) -> Sweep:
    with reading(store.path):
        return Sweep(current_sweep_summary(store), stored_rows(store), store)
