"""What a sweep's folder holds. Its figures and plots are made from this."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from parallel_ea.errors import InputError
from parallel_ea.formats.findings import counted
from parallel_ea.formats.names import did_you_mean
from parallel_ea.formats.results.lock import current_state
from parallel_ea.formats.results.result import Result, load_from
from parallel_ea.formats.results.store import Store
from parallel_ea.formats.results.summary import Status
from parallel_ea.formats.results.sweep_summary import SweepSummary, stored_sweep_summary
from parallel_ea.formats.results.sweep_table import Rows, sweep_table

if TYPE_CHECKING:
    import pandas as pd


class StoredSweep(Mapping[str, Result]):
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

    def _state(self) -> str:
        return f"{self.status}, {len(self):,} of {counted(self.summary.planned, 'plan')}"

    def _known(self, name: str) -> str:
        if name not in self._names:
            advice = did_you_mean(str(name), self._names)
            raise UnknownPlanError(f"the sweep has no plan {name!r}{advice}")
        return name


class UnknownPlanError(InputError, KeyError):
    """Both what a mapping raises, and what bad input does."""


def current_sweep_summary(store: Store) -> SweepSummary:
    return current_state(store, stored_sweep_summary)
