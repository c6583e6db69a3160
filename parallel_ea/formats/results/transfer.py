"""Readers know only local paths. These give them one in place of a URI."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from parallel_ea.errors import InputError
from parallel_ea.formats.results.locations import Location, is_uri, named_path, open_store
from parallel_ea.formats.results.store import FolderStore, reading

if TYPE_CHECKING:
    from parallel_ea.formats.results.remote import RemoteStore

_OF_A_RESULT = "summary.json", "assignment.parquet"


@contextmanager
def downloaded(location: Location) -> Iterator[Path]:
    """A file, a folder of tables, or a result's instance and plan."""
    store = open_store(location)
    if isinstance(store, FolderStore):
        yield store.path if is_uri(location) else Path(location).expanduser()
        return
    from parallel_ea.formats.results.remote import RemoteStore

    assert isinstance(store, RemoteStore)
    with TemporaryDirectory() as folder:  # which only its owner may enter
        path = Path(folder, named_path(location).name)
        with reading(store.path):
            _download(store, path)
        try:
            yield path
        except InputError as error:  # it is to name the URI, and not the path that stands in for it
            raise InputError(*(p.replace(str(path), store.path) for p in error.problems)) from None


def is_result(location: Location) -> bool:
    if not is_uri(location):
        return os.path.isfile(Path(location, "summary.json").expanduser())  # noqa: PTH113
    store = open_store(location)
    with reading(store.path), suppress(FileNotFoundError, NotADirectoryError):
        store.read("summary.json")
        return True
    return False


def _download(store: "RemoteStore", path: Path) -> None:
    from parallel_ea.formats.sheets.sources import TABLE_SUFFIXES  # which loads NumPy

    kind = store.kind().name
    if kind == "NotFound":
        raise InputError(f"{store.path} does not exist")
    if kind == "File":
        path.write_bytes(store.read(""))
        return
    names = store.names()
    if set(_OF_A_RESULT) <= set(names):
        names = [*_OF_A_RESULT, *(f"instance/{name}" for name in store.names("instance"))]
    else:
        names = [name for name in names if name.lower().endswith((*TABLE_SUFFIXES, ".toml"))]
    path.mkdir()
    for name, data in store.read_files(names).items():
        (path / name).parent.mkdir(exist_ok=True)
        (path / name).write_bytes(data)
