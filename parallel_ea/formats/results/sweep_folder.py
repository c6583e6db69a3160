"""A sweep's folder: the right to write it, and the plans that it holds."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.outputs import Kind, contents, holds, writing_to
from parallel_ea.formats.results import lock
from parallel_ea.formats.results.folder import CONTENTS, START, check_no_start, check_only_tables
from parallel_ea.formats.results.locked_folder import LockedFolder
from parallel_ea.formats.results.store import STAGING, Store
from parallel_ea.formats.results.summary import SUMMARY, SWEEP, Summary, validated
from parallel_ea.formats.results.sweep_summary import SweepSummary, stored_sweep_summary
from parallel_ea.formats.results.sweep_table import ROW, TABLE, Rows, row_of, sweep_table
from parallel_ea.formats.results.tables import to_parquet

READ_AT_ONCE = 256


def _foreign_to_a_sweep(store: Store) -> str | None:
    names = contents(store)
    with suppress(InputError):
        if {SWEEP, TABLE} <= set(names) or stored_sweep_summary(store):
            return None
    return "a result" if SUMMARY in names else names[0]


def stored_rows(store: Store) -> Rows:
    """From the plans themselves, since the table may lag behind them."""
    rows = [row_of(name, summary) for name, summary in _own_plans(store)]
    found = np.array(rows, ROW)
    return found[np.argsort(found["number"], kind="stable")]


class SweepFolder(LockedFolder):
    kind = Kind("a sweep", True, _foreign_to_a_sweep)

    def create(self, summary: SweepSummary, force: bool, start: bytes | None) -> None:
        """An earlier sweep's plans go. Anything else that was put beside or into them stays."""
        self.check_free(force)
        with writing_to(self.store):
            self.store.prepare([])  # or else the lock would make the folder
            self._lock()
            self.check_free(force)
            plans, old_start = [name for name, _ in _own_plans(self.store)], own_start(self.store)
            if start and not old_start:
                check_no_start(self.store)
            for name in plans:
                check_only_tables(self.store.within(name))
            self.store.prepare([*old_start, *_parts(plans)])
            for name in plans:
                self._remove_plan(name)
            table = to_parquet(sweep_table(np.zeros(0, ROW)))
            files = {SWEEP: self.signed(summary).to_bytes(), TABLE: table}
            self.store.replace(old_start, ({START: start} if start else {}) | files)
            self._remove_drafts()

    def resume(self, summary: SweepSummary, damaged: Iterable[str]) -> None:
        with writing_to(self.store):
            for name in damaged:
                check_only_tables(self.store.within(name))
                self._remove_plan(name)
            self.store.take_over(self.writer_id)
            self.store.prepare(self._own())
            self.write_summary(summary)
            self._remove_drafts()

    def write_table(self, rows: Rows) -> None:
        self.store.write(TABLE, to_parquet(sweep_table(rows)))

    def write_summary(self, summary: SweepSummary) -> None:
        self.store.write(SWEEP, self.signed(summary).to_bytes())

    def signed(self, summary: SweepSummary) -> SweepSummary:
        return replace(summary, writer=lock.signature(self.writer_id))

    def _own(self) -> list[str]:
        if not holds(self.store, self.kind):
            return []
        return [*own_start(self.store), *_parts(name for name, _ in _own_plans(self.store))]

    def _remove_plan(self, plan: str) -> None:
        names, ours = set(self.store.names(plan)), {*CONTENTS, lock.LOCK}
        for name in [plan] if names <= ours else [f"{plan}/{each}" for each in names & ours]:
            self.store.delete(name)

    def _remove_drafts(self) -> None:
        for name in self.store.names():
            if name.startswith(STAGING):
                self.store.delete(name)


def _parts(plans: Iterable[str]) -> list[str]:
    return [SWEEP, TABLE, *(f"{plan}/{name}" for plan in plans for name in CONTENTS)]


def own_start(store: Store) -> list[str]:
    with suppress(InputError):
        if stored_sweep_summary(store).has_start:
            return [START]
    return []


def _own_plans(store: Store) -> Iterator[tuple[str, Summary]]:
    """A folder without a summary is not a plan, or not yet a whole one."""
    names = [name for name in store.names() if name[0] != "." and name not in (SWEEP, TABLE)]
    for first in range(0, len(names), READ_AT_ONCE):
        some = names[first : first + READ_AT_ONCE]
        for name, data in _read_if_there(store, some):
            with suppress(ValueError):
                summary = validated(Summary, json.loads(data), name)
                if summary.variant and summary.variant["name"] == name:
                    yield name, summary


def _read_if_there(store: Store, names: list[str]) -> Iterator[tuple[str, bytes]]:
    try:
        yield from zip(names, store.read_all(f"{name}/{SUMMARY}" for name in names), strict=True)
    except (FileNotFoundError, NotADirectoryError):
        for name in names if len(names) > 1 else ():
            yield from _read_if_there(store, [name])
