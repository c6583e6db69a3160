"""What is made from a firm's tables is no more readable than they are.

Reading notes an `Origin`, which travels with the data. Writing turns it into an `Access`.
"""

import os
import struct
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

_READ, _ENTER = 0o4, 0o1
_UMASK_LOCK = threading.Lock()


class Barrier(NamedTuple):
    """A file or a folder that keeps some accounts out."""

    folder: Path | None  # None for a file
    group: int | None  # the one that may pass, besides the owner


class Origin(NamedTuple):
    """Where some data was read, and what kept others from reading it there."""

    barriers: frozenset[Barrier] = frozenset()
    places: frozenset[Path | str] = frozenset()  # real paths, and URIs without their keys

    @classmethod
    def of(cls, files: Iterable[Path]) -> "Origin":
        real = {Path(os.path.realpath(file)) for file in files}
        folders = {folder for parent in {file.parent for file in real} for folder in _up(parent)}
        barriers = *_barriers(real, _READ), *_barriers(folders, _ENTER)
        return cls(frozenset(barriers), frozenset(real))

    def __or__(self, other: "Origin") -> "Origin":
        return Origin(self.barriers | other.barriers, self.places | other.places)

    def access(self, folder: Path) -> "Access":
        """For what is made in `folder`. A barrier that stands before it too needs no second."""
        shared = _barriers(filter(os.path.isdir, _up(Path(os.path.realpath(folder)))), _ENTER)
        groups = {barrier.group for barrier in self.barriers.difference(shared)}
        if not groups:
            return Access(0o777)
        return Access() if None in groups or len(groups) > 1 else Access(0o770, groups.pop())


PUBLIC, UNKNOWN = Origin(), Origin(frozenset({Barrier(None, None)}))
"""Of made-up firms; and of data frames, URIs and whatever else has no modes."""


@dataclass(frozen=True)
class Access:
    """The most that a folder may allow, before the umask. A file allows that, less `x`."""

    mode: int = 0o700
    group: int | None = None  # if set, the mode's middle digit is for this group only

    def within(self, path: Path) -> "Access":
        """For what takes the place of `path`, if that is there."""
        try:
            old = path.stat()
        except FileNotFoundError:
            return self
        mode = old.st_mode & 0o777
        mode |= 0 if path.is_dir() else (mode & 0o444) >> 2
        if _acl(path):  # it is not copied
            mode = _for_any_group(mode) if _lets_all(path, _READ) else mode & 0o700
        if mode == _for_any_group(mode):
            return Access(self.mode & mode, self.group)
        if self.group in (None, old.st_gid):
            return Access(self.mode & mode, old.st_gid)
        return Access(self.mode & _for_any_group(mode), self.group)

    def create(self, path: Path) -> int:
        """Open a new file. Nobody else could open it at any time before."""
        flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
        file = os.open(path, flags, self.mode & (0o666 if self.group is None else 0o600))
        self._hand_to_group(file, self.mode & 0o666)
        return file

    def make_folder(self, path: Path) -> None:
        """A new one, whose parent is there."""
        path.mkdir(0o700 | (self.mode if self.group is None else 0))
        self._hand_to_group(path, 0o700 | self.mode)

    def narrow(self, path: Path) -> None:
        """Take from a file or a folder what it allows beyond this, if it is ours to change."""
        with suppress(OSError):
            mode = path.stat().st_mode & 0o7777
            if beyond := mode & 0o077 & ~self._fitting(path, self.mode):
                path.chmod(mode & ~beyond)

    def _hand_to_group(self, made: Path | int, mode: int) -> None:
        if self.group is None:
            return
        with suppress(OSError):  # only a member may
            os.chown(made, -1, self.group)
        with suppress(OSError):  # some file systems have no modes
            inherited = os.stat(made).st_mode & 0o7000  # noqa: PTH116
            os.chmod(made, inherited | self._fitting(made, mode) & ~_umask())  # noqa: PTH101

    def _fitting(self, path: Path | int, mode: int) -> int:
        is_meant = os.stat(path).st_gid == self.group and not _acl(path)  # noqa: PTH116
        return mode if self.group is None or is_meant else _for_any_group(mode)


def _up(folder: Path) -> tuple[Path, ...]:
    return folder, *folder.parents


def _barriers(paths: Iterable[Path], right: int) -> Iterator[Barrier]:
    for path in paths:
        folder = path if right == _ENTER else None
        try:
            if not _lets_all(path, right):
                found = path.stat()
                has_group = found.st_mode >> 3 & right and not _acl(path)
                yield Barrier(folder, found.st_gid if has_group else None)
        except OSError:
            yield Barrier(None, None)


def _lets_all(path: Path, right: int) -> bool:
    return all(rights & right for rights in (_for_any_group(path.stat().st_mode), *_acl(path)))


def _for_any_group(mode: int) -> int:
    """Group and others get only what both had."""
    return mode & 0o700 | (mode & mode >> 3 & 0o7) * 0o11


def _acl(path: Path | int) -> list[int]:
    """The rights in each entry of a POSIX ACL. With one, the middle digit is not the group's."""
    try:
        entries = os.getxattr(path, "system.posix_acl_access")[4:]
    except (AttributeError, OSError):
        return []
    return [rights for _, rights, _ in struct.iter_unpack("<HHI", entries)]


def _umask() -> int:
    """It can only be read by setting it. What another thread makes meanwhile is private."""
    with _UMASK_LOCK:
        os.umask(mask := os.umask(0o077))
    return mask
