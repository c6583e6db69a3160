"""What a power cut or a broken upload leaves of a sweep's plan."""

import json
from collections.abc import Mapping

import pyarrow as pa

from parallel_ea.formats.results.folder import ASSIGNMENT, CONTENTS, INSTANCE, check_only_tables
from parallel_ea.formats.results.store import LOGS, FolderStore, Store
from parallel_ea.formats.results.summary import SUMMARY
from parallel_ea.formats.results.tables import from_parquet


def is_whole(plan: Store) -> bool:
    """Far quicker than loading it. A store that fails raises, since that is no damage."""
    names = _own_files(plan)
    if {INSTANCE, ASSIGNMENT, *LOGS} - {name.partition("/")[0] for name in names}:
        return False
    return all(map(_is_intact, names, plan.read_all(names)))


def add_plan(store: Store, name: str, files: Mapping[str, bytes]) -> None:
    """Also in place of an earlier one whose summary was lost."""
    try:
        store.add_folder(name, files)
    except FileExistsError:
        if not _has_lost_its_summary(store, name):
            raise
        check_only_tables(plan := store.within(name))
        for file in _own_files(plan):
            plan.delete(file)
        for file, data in files.items():
            plan.write(file, data)


def _own_files(plan: Store) -> list[str]:
    return [name for name in plan.files() if name.partition("/")[0] in CONTENTS]


def _is_intact(name: str, data: bytes) -> bool:
    """A file that did not reach the disk is empty, cut short, or filled with zeros."""
    if name.endswith(".parquet"):
        try:
            from_parquet(data)
        except (OSError, pa.ArrowException):
            return False
    return not name.endswith((".csv", ".toml")) or (data.endswith(b"\n") and b"\0" not in data)


def _has_lost_its_summary(store: Store, name: str) -> bool:
    try:
        json.loads(store.read(f"{name}/{SUMMARY}"))
    except FileNotFoundError:  # on a disk, a plan's files appear together
        return not isinstance(store, FolderStore)
    except ValueError:
        return True
    return False
