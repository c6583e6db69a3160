"""Stores a sweep's plans on a thread of their own, and its table at a small share of one core."""

import json
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import NamedTuple

from parallel_ea.errors import SolveError
from parallel_ea.formats.results.damaged_plans import add_plan
from parallel_ea.formats.results.folder import ASSIGNMENT
from parallel_ea.formats.results.store import Store
from parallel_ea.formats.results.summary import SUMMARY, Summary
from parallel_ea.formats.results.sweep_folder import SweepFolder
from parallel_ea.formats.results.sweep_summary import SweepSummary
from parallel_ea.formats.results.sweep_table import Rows
from parallel_ea.formats.results.tables import RunRow, log_files
from parallel_ea.runner.session import Session

MOST_WAITING_BYTES = 64 << 20
"""Beyond this, no run starts until the disk has caught up."""
MOST_WAITING_TO_SYNC = 8
"""Waiting for the disk is most of a plan's cost, and guards only against a power cut."""
REST, SHORTEST_REST = 30, 0.5
"""After the table, rest so many times as long as it took."""


class RunRecord(NamedTuple):
    """What one run adds to its plan's folder."""

    number: int
    name: str
    is_new: bool
    files: dict[str, bytes]
    run: RunRow
    summary: Summary

    @property
    def size(self) -> int:
        return sum(map(len, self.files.values()))


class SweepRecorder:
    def __init__(self, session: Session, folder: SweepFolder) -> None:
        self._folder, self._store = folder, folder.store
        self._now, self._cpu = session.now, session.environment.cpu_clock
        # One for plans and one for the table. More would mostly wait for Python's lock.
        self._threads = [session.enter_context(session.environment.new_thread()) for _ in range(2)]
        self._waiting: deque[tuple[RunRecord, Future[None]]] = deque()
        self._unwritten: dict[str, dict[str, bytes]] = {}  # the latest files of each plan
        self._bytes, self._rest_until = 0, 0.0
        self._state: Future[None] | None = None
        self._has_news, self.table_seconds = False, 0.0

    @property
    def is_behind(self) -> bool:
        return self._bytes > MOST_WAITING_BYTES

    def add(self, entry: RunRecord) -> None:
        keeps_up = len(self._waiting) < MOST_WAITING_TO_SYNC
        store = self._store if keeps_up else self._store.unflushed()
        self._waiting.append((entry, self._threads[0].submit(self._write, store, entry)))
        self._bytes += entry.size
        if entry.files:
            self._unwritten[entry.name] = entry.files

    def read(self, plan: str, name: str = ASSIGNMENT) -> bytes:
        if plan in self._unwritten:
            return self._unwritten[plan][name]
        try:
            return self._store.read(f"{plan}/{name}")
        except OSError as error:
            raise SolveError(f"cannot read {self._store.path}/{plan}/{name}: {error}") from None

    def tick(self, rows: Callable[[], Rows], describe: Callable[[], SweepSummary]) -> None:
        self._store.news()
        while self._waiting and self._waiting[0][1].done():
            self._settle()
        if (not self._state or self._state.done()) and self._now() >= self._rest_until:
            self._check(self._state)
            # The table names only folders that are there.
            unwritten = {entry.number for entry, _ in self._waiting if entry.is_new}
            table = rows() if self._has_news else None
            if table is not None and unwritten:
                table = table[[number not in unwritten for number in table["number"].tolist()]]
            self._has_news = False
            self._state = self._threads[1].submit(self._write_state, table, describe())

    def finish(self, rows: Rows, describe: Callable[[], SweepSummary]) -> SweepSummary:
        for thread in self._threads:
            thread.shutdown()
        while self._waiting:
            self._settle()
        try:
            self._store.flush()
            self._folder.write_table(rows)
            self._folder.write_summary(summary := describe())
        except OSError as error:
            raise self._failure(error) from None
        return summary

    def give_up(self, summary: SweepSummary) -> None:
        """After an error. Readers then go by the plans, and not by the table."""
        for thread in self._threads:
            thread.shutdown()
        with suppress(OSError, SolveError):
            self._folder.write_summary(summary)

    def _settle(self) -> None:
        entry, written = self._waiting.popleft()
        self._check(written)
        self._bytes, self._has_news = self._bytes - entry.size, True
        if self._unwritten.get(entry.name) is entry.files:
            del self._unwritten[entry.name]

    def _check(self, written: Future[None] | None) -> None:
        try:
            if written:
                written.result()
        except OSError as error:
            raise self._failure(error) from None

    def _failure(self, error: OSError) -> SolveError:
        return SolveError(
            f"cannot write to {self._store.path}: {error.strerror or error}. "
            "The stored plans stay; go on with --resume"
        )

    def _write(self, store: Store, entry: RunRecord) -> None:
        """In the order of any result: the plan, the runs, the summary."""
        logs = log_files([entry.run], entry.run.run)
        files = entry.files | logs | {SUMMARY: entry.summary.to_bytes()}
        if entry.is_new:
            add_plan(store, entry.name, files)
            return
        if entry.files:  # after a kill from here on, a resume does not trust the old figures
            old = json.loads(store.read(f"{entry.name}/{SUMMARY}")) | {"status": "interrupted"}
            store.write(f"{entry.name}/{SUMMARY}", json.dumps(old).encode())
        for name, data in files.items():
            store.write(f"{entry.name}/{name}", data)

    def _write_state(self, rows: Rows | None, summary: SweepSummary) -> None:
        if rows is not None:
            began = self._cpu()
            self._folder.write_table(rows)
            self.table_seconds = self._cpu() - began
        self._folder.write_summary(summary)
        rest = max(SHORTEST_REST, min(REST * self.table_seconds, 30), min(self._now() / 50, 15))
        self._rest_until = self._now() + rest
