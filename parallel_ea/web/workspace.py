"""The folder that the page serves. Every name from a request becomes a path here, or is refused."""

import os
import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple

from parallel_ea.errors import InputError
from parallel_ea.formats.contents.catalogue import table_of
from parallel_ea.formats.contents.offers import EXAMPLE
from parallel_ea.formats.results.folder import ASSIGNMENT, CONTENTS, INSTANCE
from parallel_ea.formats.results.summary import SUMMARY, SWEEP
from parallel_ea.formats.sheets.sources import WORKBOOK_SUFFIXES

MOST_FOLDERS = 20_000
"""Keeps the page answering when it is started in a home folder."""
_INVALID_NAME = re.compile(r'[\x00-\x1f/\\:*?"|]|^[.~\s]|[.\s]$')


class OutsideError(InputError):
    """A name that leads out of the workspace."""


class Contents(NamedTuple):
    plans: list[str]
    instances: list[str]
    sweeps: list[str]


class Workspace:
    """A name is a path from the root, with forward slashes."""

    def __init__(self, root: Path) -> None:
        self.root = root.expanduser().resolve()

    def contents(self) -> Contents:
        found = Contents([], [], [])
        for folder, inside, files in islice(os.walk(self.root), MOST_FOLDERS):
            here = Path(folder)
            if SWEEP in files:  # which may hold thousands of plans
                found.sweeps.append(self.name_of(here))
                inside.clear()
                continue
            is_plan = len({SUMMARY, ASSIGNMENT, INSTANCE} & {*files, *inside}) >= 2
            if is_plan:
                found.plans.append(self.name_of(here))
            elif any(table_of(Path(file).stem) == "needs" for file in files) or _has_mapping(here):
                found.instances.append(self.name_of(here))
            else:
                found.instances.extend(self.name_of(here / book) for book in _workbooks(files))
            skipped = {*CONTENTS} if is_plan else {"node_modules", "site-packages", "__pycache__"}
            inside[:] = sorted(n for n in inside if n not in skipped and not n.startswith("."))
        return found

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def existing(self, name: str) -> Path:
        """A plan or an instance, none of whose files is a link to the outside."""
        path = self._inside(self.root / name, name)
        if not path.exists():
            raise InputError(f"{name} does not exist any more")
        for link in _links(path):
            self._inside(link, self.name_of(link))
        return path

    def existing_sweep(self, name: str) -> Path:
        """Likewise, with all of its plans."""
        path = self.existing(name)
        for folder, inside, files in os.walk(path):
            for link in filter(Path.is_symlink, (Path(folder, each) for each in (*inside, *files))):
                self._inside(link, self.name_of(link))
        return path

    def instance(self, name: str | None) -> Path:
        """None is the bundled example."""
        return EXAMPLE if name is None else self.existing(name)

    def new(self, name: str, folder: Path | None = None) -> Path:
        """A place that is still free. Plans go where `solve` puts them, if that folder is there."""
        results = self.root / "results"
        folder = folder or (results if results.is_dir() else self.root)
        path = self._inside(folder / checked_name(name), name)
        if os.path.lexists(path):
            raise InputError(f"{name} is taken: choose another name")
        return path

    def new_upload(self, name: str) -> Path:
        """The first of uploads/NAME, uploads/NAME 2, ... that is free."""
        folder, wanted = self._inside(self.root / "uploads", "uploads"), Path(checked_name(name))
        names = (f"{wanted.stem} {n}{wanted.suffix}" if n > 1 else name for n in count(1))
        return next(folder / name for name in names if not os.path.lexists(folder / name))

    def _inside(self, path: Path, name: str) -> Path:
        if "\0" not in name and (real := Path(os.path.realpath(path))).is_relative_to(self.root):
            return real
        raise OutsideError(f"{name} lies outside the folder that this page serves")


def checked_name(name: str) -> str:
    if not name or len(name.encode(errors="replace")) > 200 or _INVALID_NAME.search(name):
        raise InputError(
            f'{name!r} cannot be a name: keep it short, leave out / \\ : * ? " and |, '
            "and do not begin or end it with a dot or a space"
        )
    return name


def _has_mapping(folder: Path) -> bool:
    settings = folder / "settings.toml"
    with suppress(OSError, ValueError):
        is_plain = settings.is_file() and not settings.is_symlink()
        return is_plain and "tables" in tomllib.loads(settings.read_text("utf-8-sig"))
    return False


def _workbooks(files: list[str]) -> list[str]:
    books = (name for name in files if name.lower().endswith(WORKBOOK_SUFFIXES))
    return sorted(name for name in books if not name.startswith((".", "~$")))


def _links(path: Path) -> Iterator[Path]:
    """The symbolic links that reading a plan or an instance could follow."""
    for folder in filter(Path.is_dir, [path, *(path / name for name in CONTENTS)]):
        with os.scandir(folder) as entries:
            links = [entry for entry in entries if entry.is_symlink()]
        yield from (Path(link) for link in links if link.name in CONTENTS or not link.is_dir())
