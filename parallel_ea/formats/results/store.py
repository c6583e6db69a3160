"""Where a result's files live: a folder, an object store, or memory. No write is seen half done."""

import os
import shutil
import uuid
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

STAGING = ".new"
FILE_ENDINGS = ".csv", ".json", ".npz", ".toml", ".parquet"
LOGS = "runs.parquet", "trace.parquet"


class Store(ABC):
    """Files by their names within the result, such as `instance/needs.csv`."""

    path: Path | str | None  # safe to show
    syncs = True  # whether a file is on the disk itself once it is written

    @abstractmethod
    def read(self, name: str) -> bytes:
        """Raises FileNotFoundError."""

    @abstractmethod
    def write(self, name: str, data: bytes) -> None: ...

    @abstractmethod
    def delete(self, name: str) -> None:
        """A file or a folder, if it is there."""

    @abstractmethod
    def names(self, folder: str = "") -> list[str]:
        """What lies directly in a folder, sorted."""

    def read_all(self, names: Iterable[str]) -> list[bytes]:
        return [*map(self.read, names)]

    def files(self, folder: str = "") -> Iterator[str]:
        """All of a result or a sweep, at any depth, without locks and drafts."""
        for name in self.names(folder):
            path = f"{folder}/{name}".lstrip("/")
            if name.endswith(FILE_ENDINGS) and name not in LOGS:
                yield from [] if name[0] == "." else [path]
            elif name[0] != ".":
                with suppress(NotADirectoryError):
                    yield from self.files(path)

    def replace(self, old: Iterable[str], files: Mapping[str, bytes]) -> None:
        for name in old:
            self.delete(name)
        for name, data in files.items():
            self.write(name, data)

    def add_folder(self, folder: str, files: Mapping[str, bytes]) -> None:
        """It counts as whole once it has the last of the files."""
        for name, data in files.items():
            self.write(f"{folder}/{name}", data)

    def within(self, folder: str) -> "Store":
        return _Within(self, folder)

    def take_over(self, writer_id: str) -> None:  # noqa: B027
        """Before a solve goes on with a stored result."""

    def news(self) -> None:  # noqa: B027
        """Tell of trouble with work in the background."""

    def close(self) -> None:  # noqa: B027
        """Finish that work."""

    @contextmanager
    def on_disk(self, folder: str) -> Iterator[Path]:
        with TemporaryDirectory() as copy:
            names = self.names(folder)
            for name, data in zip(
                names, self.read_all(f"{folder}/{n}" for n in names), strict=True
            ):
                Path(copy, name).write_bytes(data)
            yield Path(copy)


class _Within(Store):
    def __init__(self, outer: Store, folder: str) -> None:
        self._outer, self._prefix = outer, f"{folder}/"
        self.path = outer.path and f"{outer.path}/{folder}"

    def read(self, name: str) -> bytes:
        return self._outer.read(self._prefix + name)

    def read_all(self, names: Iterable[str]) -> list[bytes]:
        return self._outer.read_all(self._prefix + name for name in names)

    def write(self, name: str, data: bytes) -> None:
        self._outer.write(self._prefix + name, data)

    def delete(self, name: str) -> None:
        self._outer.delete(self._prefix + name)

    def names(self, folder: str = "") -> list[str]:
        return self._outer.names((self._prefix + folder).rstrip("/"))


class MemoryStore(Store):
    path = None

    def __init__(self) -> None:
        self._files: dict[str, bytes] = {}

    def read(self, name: str) -> bytes:
        if name not in self._files:
            raise FileNotFoundError(name)
        return self._files[name]

    def write(self, name: str, data: bytes) -> None:
        self._files[name] = data

    def delete(self, name: str) -> None:
        self._files = {n: d for n, d in self._files.items() if not f"{n}/".startswith(f"{name}/")}

    def names(self, folder: str = "") -> list[str]:
        prefix = f"{folder}/" if folder else ""
        inside = (name.removeprefix(prefix) for name in self._files if name.startswith(prefix))
        return sorted({name.partition("/")[0] for name in inside})


class FolderStore(Store):
    path: Path

    def __init__(self, path: Path, syncs: bool = True) -> None:
        self.path, self.syncs = path.expanduser().absolute(), syncs

    def read(self, name: str) -> bytes:
        return (self.path / name).read_bytes()

    def write(self, name: str, data: bytes) -> None:
        target = self.path / name
        # Parquet readers skip a name that begins with a dot.
        draft = target.with_name(f".{target.name}")
        try:
            _write(draft, data, self.syncs)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)

    def delete(self, name: str) -> None:
        target = self.path / name
        if target.is_dir() and not target.is_symlink():
            shutil.rmtree(target)
        else:
            target.unlink(missing_ok=True)

    def names(self, folder: str = "") -> list[str]:
        try:
            return sorted(entry.name for entry in (self.path / folder).iterdir())
        except FileNotFoundError:
            return []

    def add_folder(self, folder: str, files: Mapping[str, bytes]) -> None:
        """Beside any other files that are there, but never in place of one."""
        inner = self.within(folder)
        if not (there := inner.names()):
            inner.create(files)
        elif taken := {name.partition("/")[0] for name in files}.intersection(there):
            raise FileExistsError(f"{folder}/{min(taken)} is in the way")
        else:
            inner.replace([], files)

    def within(self, folder: str) -> "FolderStore":
        return FolderStore(self.path / folder, self.syncs)

    def create(self, files: Mapping[str, bytes]) -> None:
        """The folder appears whole or not at all. Fails if someone else filled it first."""
        with _staged(
            self.path.with_name(f"{STAGING}-{uuid.uuid4().hex[:8]}"), files, self.syncs
        ) as staging:
            staging.rename(self.path)

    def replace(self, old: Iterable[str], files: Mapping[str, bytes]) -> None:
        """The old files stay until all new ones are on the disk."""
        self.delete(STAGING)
        new = dict.fromkeys(name.partition("/")[0] for name in files)
        with _staged(self.path / STAGING, files, self.syncs) as staging:
            for name in new:
                if (self.path / name).is_dir() or (staging / name).is_dir():
                    _move_if_there(self.path / name, staging / f"old-{name}")
                (staging / name).replace(self.path / name)
        for name in set(old) - set(new):
            self.delete(name)

    @contextmanager
    def on_disk(self, folder: str) -> Iterator[Path]:
        yield self.path / folder


@contextmanager
def _staged(staging: Path, files: Mapping[str, bytes], syncs: bool) -> Iterator[Path]:
    try:
        for folder in sorted({(staging / name).parent for name in files}):
            folder.mkdir(parents=True, exist_ok=True)
        for name, data in files.items():
            _write(staging / name, data, syncs)
        yield staging
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _move_if_there(source: Path, target: Path) -> None:
    if source.exists():
        source.rename(target)


def _write(path: Path, data: bytes, syncs: bool) -> None:
    """With few calls to the system, since after each a thread must wait for Python's lock."""
    flags = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | getattr(os, "O_BINARY", 0)
    file, rest = os.open(path, flags, 0o666), memoryview(data)
    try:
        while rest:
            rest = rest[os.write(file, rest) :]
        if syncs:
            os.fsync(file)
    finally:
        os.close(file)
