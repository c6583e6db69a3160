"""Where a result's files live: a folder, an object store, or memory. No write is seen half done."""

import os
import shutil
import uuid
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from parallel_ea.errors import InputError
from parallel_ea.privacy import UNKNOWN, Access, Origin

STAGING = ".new"
FILE_ENDINGS = ".csv", ".json", ".npz", ".toml", ".parquet"
LOGS = "runs.parquet", "trace.parquet"
_STAFF_DATA = "*.json", "*.parquet", "instance/*", "*/instance/*", "*/assignment.parquet"
"""Of a result or a sweep."""


class Store(ABC):
    """Files by their names within the result, such as `instance/needs.csv`.

    The empty name stands for the place itself, which may be a single file.
    """

    path: Path | str | None  # safe to show
    _made_from = UNKNOWN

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

    def is_file(self) -> bool:
        return False

    def origin(self) -> Origin:
        """Of what it holds."""
        if self.path is None:
            return Origin(self._made_from.barriers)
        return Origin(UNKNOWN.barriers, frozenset({self.path}))

    def made_from(self, origin: Origin) -> None:
        """Of what is about to be written. Until this is called, that is unknown."""
        self._made_from = origin

    def prepare(self, own: Iterable[str]) -> None:  # noqa: B027
        """Before writing, where the files and folders in `own` may be there from before."""

    def read_all(self, names: Iterable[str]) -> list[bytes]:
        return [*map(self.read, names)]

    def read_files(self, names: Iterable[str]) -> dict[str, bytes]:
        names = list(names)
        return dict(zip(names, self.read_all(names), strict=True))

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

    def unflushed(self) -> "Store":
        """The same place. What is written through it is on the disk itself only after `flush`."""
        return self

    def flush(self) -> None:  # noqa: B027
        """Wait for the disk."""

    def catch_up(self) -> None:  # noqa: B027
        """Under the lock, before a stored result is read to go on with it."""

    def take_over(self, writer_id: str) -> None:  # noqa: B027
        """Before a solve goes on with a stored result."""

    def news(self) -> None:  # noqa: B027
        """Tell of trouble with work in the background."""

    def close(self) -> None:  # noqa: B027
        """Finish that work."""

    @contextmanager
    def on_disk(self, folder: str) -> Iterator[Path]:
        with TemporaryDirectory() as copy:
            for name, data in self.within(folder).read_files(self.names(folder)).items():
                Path(copy, name).write_bytes(data)
            yield Path(copy)


class _Within(Store):
    def __init__(self, outer: Store, folder: str) -> None:
        self._outer, self._prefix = outer, f"{folder}/"
        self.path = outer.path and f"{outer.path}/{folder}"
        self._made_from = outer._made_from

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
        self._access, self._owes_flush = Access(), False

    def is_file(self) -> bool:
        return self.path.is_file()

    def origin(self) -> Origin:
        if not self.path.is_dir():
            return Origin.of([self.path])
        files = (file for pattern in _STAFF_DATA for file in self.path.glob(pattern))
        found = Origin.of(file for file in files if file.name[0] != "." and file.name not in LOGS)
        return Origin(found.barriers, frozenset({self.path.resolve()}))

    def made_from(self, origin: Origin) -> None:
        super().made_from(origin)
        real = self.path.resolve() if self.path.is_dir() else self.path  # a link to a file goes
        self._access = origin.access(real.parent)

    def prepare(self, own: Iterable[str]) -> None:
        """What is there loses what its origin does not allow. What comes allows no more than it."""
        self._make_folders(self.path, self.path)
        allowed, paths = self._made_from.access(self.path.resolve().parent), {self.path}
        for path in (self.path / name for name in own):
            paths |= {path.parent, path, *path.rglob("*")} if path.exists() else set()
        for path in paths:
            if path == self.path or not (path.name[0] == "." or path.is_symlink()):
                allowed.narrow(path)
                self._access = self._access.within(path)
        # One file that is read-only is no reason to make the others so.
        self._access = Access(self._access.mode | 0o700, self._access.group)

    def read(self, name: str) -> bytes:
        return (self.path / name).read_bytes()

    def write(self, name: str, data: bytes) -> None:
        target = self.path / name
        # Parquet readers skip a name that begins with a dot.
        draft = target.with_name(f"{STAGING}-{target.name[-200:]}")
        if name.count("/") or not name:
            self._make_folders(target.parent, self.path)
        try:
            draft.unlink(missing_ok=True)  # a killed writer's, with the mode of that time
            _write(draft, data, self.syncs, self._access.within(target))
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
        inner = FolderStore(self.path / folder, self.syncs)
        inner._made_from, inner._access = self._made_from, self._access
        return inner

    def unflushed(self) -> "FolderStore":
        same = self.within("")
        same.syncs, self._owes_flush = not hasattr(os, "sync"), hasattr(os, "sync")
        return same

    def flush(self) -> None:
        if self._owes_flush:
            os.sync()  # file by file, it would take as long as was saved
            self._owes_flush = False

    def create(self, files: Mapping[str, bytes]) -> None:
        """The folder appears whole or not at all. Fails if someone else filled it first."""
        beside = self.path.with_name(f"{STAGING}-{uuid.uuid4().hex[:8]}")
        with self._staged(beside, files) as staging:
            staging.rename(self.path)

    def replace(self, old: Iterable[str], files: Mapping[str, bytes]) -> None:
        """The old files stay until all new ones are on the disk."""
        self.delete(STAGING)
        new = dict.fromkeys(name.partition("/")[0] for name in files)
        with self._staged(self.path / STAGING, files) as staging:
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
    def _staged(self, staging: Path, files: Mapping[str, bytes]) -> Iterator[Path]:
        try:
            for folder in sorted({(staging / name).parent for name in files}):
                self._make_folders(folder, self.path if self.path in staging.parents else staging)
            for name, data in files.items():
                _write(staging / name, data, self.syncs, self._access)
            yield staging
        finally:
            shutil.rmtree(staging, ignore_errors=True)

    def _make_folders(self, folder: Path, top: Path) -> None:
        """Those above `top`, such as `results`, are for other outputs too."""
        if not folder.is_relative_to(top):
            folder.mkdir(parents=True, exist_ok=True)
        elif not folder.is_dir():
            self._make_folders(folder.parent, top)
            with suppress(FileExistsError):  # another writer came first, and the lock decides
                self._access.make_folder(folder)


@contextmanager
def reading(place: object, *damage: type[Exception]) -> Iterator[None]:
    """Turns the system's errors into ours, and those that are signs of `damage`."""
    errors: tuple[type[Exception], ...] = OSError, *damage
    try:
        yield
    except errors as error:
        raise InputError(f"cannot read {place}: {error}") from None


def _move_if_there(source: Path, target: Path) -> None:
    if source.exists():
        source.rename(target)


def _write(path: Path, data: bytes, syncs: bool, access: Access) -> None:
    """With few calls to the system, since after each a thread must wait for Python's lock."""
    file, rest = access.create(path), memoryview(data)
    try:
        while rest:
            rest = rest[os.write(file, rest) :]
        if syncs:
            os.fsync(file)
    finally:
        os.close(file)
