"""The right to write one result, and the order in which its files are written."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from parallel_ea.errors import InputError, SolveError
from parallel_ea.formats.instance_writer import instance_files
from parallel_ea.formats.outputs import Kind, contents, writing_to
from parallel_ea.formats.plan_table import coded_table
from parallel_ea.formats.results import lock
from parallel_ea.formats.results.locked_folder import FORCE_OR_RESUME, LockedFolder
from parallel_ea.formats.results.store import FolderStore, MemoryStore, Store, reading
from parallel_ea.formats.results.summary import FORMAT, SUMMARY, SWEEP, Summary, stored_summary
from parallel_ea.formats.results.tables import (
    RUNS,
    TRACE,
    RunRow,
    from_parquet,
    log_files,
    part_names,
    to_parquet,
    without_runs,
)
from parallel_ea.formats.schema import SCHEMAS
from parallel_ea.formats.storable import require_storable
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan

ASSIGNMENT, INSTANCE, START = "assignment.parquet", "instance", "start.parquet"
PRICES, SUPERSEDED = "prices.npz", "superseded.parquet"
UNSERVED, LOAD = "unserved.parquet", "load.parquet"
"""Of the plan for a sample: what its sweep adds up."""
SPARE = ".spare"
"""Room that is given up on a full disk, so that the summary can still say what happened."""
CONTENTS = (
    INSTANCE,
    ASSIGNMENT,
    START,
    PRICES,
    RUNS,
    TRACE,
    SUMMARY,
    SPARE,
    UNSERVED,
    LOAD,
    SUPERSEDED,
)
UNFINISHED = "-unfinished.parquet"


class BrokenPlanError(SolveError):
    """A plan that breaks a hard rule was about to be stored."""


def result_files(instance: Instance, plan: Plan, store: Store) -> dict[str, bytes]:
    """All of a result that has no runs yet, but for its summary."""
    if not isinstance(store, MemoryStore):
        require_storable(instance)
    files = {f"{INSTANCE}/{name}": data for name, data in instance_files(instance).items()}
    return files | {ASSIGNMENT: plan_bytes(instance, plan)} | log_files([], 0)


def plan_bytes(instance: Instance, plan: Plan) -> bytes:
    """Every plan that is stored passes through here."""
    if broken := broken_constraints(instance, plan, most=1):
        raise BrokenPlanError(f"a plan breaks a hard rule, and was not stored: {broken[0]}")
    return to_parquet(coded_table(instance, plan))


def _foreign_to_a_result(store: Store) -> str | None:
    """Files beside a result, such as its report, do not count, since they stay."""
    names = contents(store)
    if {INSTANCE, ASSIGNMENT, RUNS, TRACE} <= set(names):
        return None
    with suppress(InputError):
        stored_summary(store)
        return None
    return "a sweep" if SWEEP in names else names[0]


def own_contents(store: Store) -> tuple[str, ...]:
    """A user may have put a start plan beside a result that has none."""
    with suppress(InputError):
        if stored_summary(store).has_start is False:
            return tuple(name for name in CONTENTS if name != START)
    return CONTENTS


def check_no_start(store: Store) -> None:
    if START in store.names():
        raise InputError(
            f"{store.path}/{START} is no part of what is stored there, and is never "
            "overwritten: move it, or choose another path"
        )


def check_only_tables(store: Store) -> None:
    """A result's `instance` goes as a whole, and with it whatever was put there."""
    ours = {"settings.toml", *(f"{table}.csv" for table in SCHEMAS)}
    with writing_to(store):
        others = [name for name in store.names(INSTANCE) if name not in ours and name[0] != "."]
    if others:
        raise InputError(
            f"{store.path}/{INSTANCE}/{others[0]} is no part of a result, and is never "
            "overwritten: move it, or choose another path"
        )


class ResultFolder(LockedFolder):
    kind = Kind("a result", True, _foreign_to_a_result)

    def __init__(self, store: Store, writer_id: str | None = None) -> None:
        super().__init__(store, writer_id)
        self.parts = 1
        self._has_start: bool | None = None  # which formats 1 to 3 do not say
        self._unfinished: dict[int, str] = {}  # the part of each such run from before a resume

    def check_free(self, force: bool, advice: str = FORCE_OR_RESUME) -> None:
        super().check_free(force, advice)
        check_only_tables(self.store)

    def create(self, files: Mapping[str, bytes], summary: Summary, force: bool) -> None:
        self._has_start = START in files
        files = {SUMMARY: self.signed(summary).to_bytes(), **files}
        if summary.status == "running" and isinstance(self.store, FolderStore):
            files[SPARE] = bytes(64 << 10)
        with writing_to(self.store):
            if not self._create_whole(files):
                self.check_free(force)
                self._lock()
                self.check_free(force)
                own = own_contents(self.store)
                if self._has_start and START not in own:
                    check_no_start(self.store)
                self.store.prepare(own)
                self.store.replace(own, files)

    def reopen(self, notice: Callable[[str], None]) -> None:
        super().reopen(notice)
        with writing_to(self.store):
            names = part_names(self.store, RUNS)
            for orphan in set(part_names(self.store, TRACE)) - set(names):
                self.store.delete(f"{TRACE}/{orphan}")
        self.parts = 1 + max((int(name[:6]) for name in names), default=0)

    def resume(self, summary: Summary) -> None:
        with reading(self.store.path):
            self.store.take_over(self.writer_id)
        with writing_to(self.store):
            self._has_start = stored_summary(self.store).has_start
            self.store.prepare(own_contents(self.store))
            for name in part_names(self.store, RUNS):
                if name.endswith(UNFINISHED):
                    runs = from_parquet(self.store.read(f"{RUNS}/{name}"))["run"].to_pylist()
                    self._unfinished |= dict.fromkeys(runs, name)
            if isinstance(self.store, FolderStore):
                self.store.write(SPARE, bytes(64 << 10))
            self.store.write(SUMMARY, self.signed(summary).to_bytes())

    def write_plan(self, instance: Instance, plan: Plan) -> None:
        self.store.write(ASSIGNMENT, plan_bytes(instance, plan))

    def write_runs(self, rows: Sequence[RunRow]) -> None:
        """Unfinished runs get parts of their own, where they stay until they are made again."""
        self._forget({row.run for row in rows} & self._unfinished.keys())
        finished = [row for row in rows if row.status == "finished"]
        others = [row for row in rows if row.status != "finished"]
        for ending, some in ((".parquet", finished), (UNFINISHED, others)):
            for name, data in log_files(some, self.parts, ending).items() if some else ():
                self.store.write(name, data)
        self.parts += bool(rows)

    def write_summary(self, summary: Summary) -> None:
        if summary.status != "running" and isinstance(self.store, FolderStore):
            self.store.delete(SPARE)
        self.store.write(SUMMARY, self.signed(summary).to_bytes())

    def signed(self, summary: Summary) -> Summary:
        writer = lock.signature(self.writer_id)
        return replace(summary, format=FORMAT, writer=writer, has_start=self._has_start)

    def _own(self) -> set[str]:
        return {*own_contents(self.store)}.intersection(self.store.names())

    def _forget(self, runs: set[int]) -> None:
        """An emptied part stays, since a reader may just have listed it."""
        for name in {self._unfinished[run] for run in runs}:
            for part in (f"{TRACE}/{name}", f"{RUNS}/{name}"):
                rest = without_runs(from_parquet(self.store.read(part)), runs)
                self.store.write(part, to_parquet(rest))

    def _create_whole(self, files: Mapping[str, bytes]) -> bool:
        if not isinstance(self.store, FolderStore) or self.store.path.exists():
            return False
        try:
            self.store.create({**files, lock.LOCK: b""})
        except OSError:
            if self.store.path.exists():
                raise lock.busy(self.store) from None
            raise
        self._lock()
        return True
