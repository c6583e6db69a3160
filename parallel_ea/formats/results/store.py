"""Where a result's files live: a folder, an object store, or memory. No write is seen half done."""

import os
import shutil
import uuid
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

STAGING = ".new"


class Store(ABC):
    """Files by their names within the result, such as `instance/needs.csv`."""

    path: Path | str | None  # safe to show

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

    def replace(self, old: Iterable[str], files: Mapping[str, bytes]) -> None:
        for name in old:
            self.delete(name)
        for name, data in files.items():
            self.write(name, data)

    @contextmanager
    def on_disk(self, folder: str) -> Iterator[Path]:
        with TemporaryDirectory() as copy:
            for name in self.names(folder):
                Path(copy, name).write_bytes(self.read(f"{folder}/{name}"))
            yield Path(copy)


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

    def __init__(self, path: Path) -> None:
        self.path = path.expanduser().absolute()

    def read(self, name: str) -> bytes:
        return (self.path / name).read_bytes()

    def write(self, name: str, data: bytes) -> None:
        target = self.path / name
        # Parquet readers skip a name that begins with a dot.
        draft = target.with_name(f".{target.name}")
        try:
            _write_durably(draft, data)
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

    def create(self, files: Mapping[str, bytes]) -> None:
        """The folder appears whole or not at all. Fails if someone else filled it first."""
        with _staged(self.path.with_name(f"{STAGING}-{uuid.uuid4().hex[:8]}"), files) as staging:
            staging.rename(self.path)

    def replace(self, old: Iterable[str], files: Mapping[str, bytes]) -> None:
        """The old files stay until all new ones are on the disk."""
        self.delete(STAGING)
        new = dict.fromkeys(name.partition("/")[0] for name in files)
        with _staged(self.path / STAGING, files) as staging:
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
def _staged(staging: Path, files: Mapping[str, bytes]) -> Iterator[Path]:
    try:
        for name, data in files.items():
            (staging / name).parent.mkdir(parents=True, exist_ok=True)
            _write_durably(staging / name, data)
        yield staging
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _move_if_there(source: Path, target: Path) -> None:
    if source.exists():
        source.rename(target)


def _write_durably(path: Path, data: bytes) -> None:
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
