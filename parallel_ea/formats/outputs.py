"""What an output may take the place of: nothing, or with --force an earlier one of its kind."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from parallel_ea.errors import InputError
from parallel_ea.formats.results.locations import Location, open_store
from parallel_ea.formats.results.store import STAGING, Store
from parallel_ea.privacy import Origin

FORCE = "overwrite it with --force, or choose another path"


class Kind(NamedTuple):
    """Of output. `foreign` names what shows that a place holds no earlier one, if anything does."""

    name: str
    is_folder: bool
    foreign: Callable[[Store], str | None]

    @classmethod
    def of_file(cls, name: str, is_one: Callable[[bytes], object]) -> "Kind":
        def foreign(store: Store) -> str | None:
            return None if not (data := store.read("")) or is_one(data) else "another file"

        return cls(name, False, foreign)


def holds(store: Store, kind: Kind) -> bool:
    """False for a place that is free. One that holds anything else is refused."""
    with writing_to(store):
        is_file = store.is_file()
        if not is_file and not contents(store) and (kind.is_folder or not _is_on_disk(store)):
            return False
        if is_file == kind.is_folder:
            wanted = "folder" if kind.is_folder else "file"
            raise InputError(f"{store.path} is not a {wanted}: choose another path")
        if found := kind.foreign(store):
            raise InputError(
                f"{store.path} holds something other than {kind.name} ({found}), "
                "and is never overwritten: choose another path"
            )
    return True


def contents(store: Store) -> list[str]:
    """Without the lock and the drafts that a killed writer leaves."""
    return [name for name in store.names() if name != ".lock" and not name.startswith(STAGING)]


def check_free(store: Store, kind: Kind, force: bool, advice: str = FORCE) -> None:
    if holds(store, kind) and not force:
        raise InputError(f"{store.path} already holds {kind.name}: {advice}")


def check_no_input(store: Store, replaced: Iterable[str], origin: Origin) -> None:
    """`replaced` names the files and folders that are about to go."""
    names = set(replaced)
    names_above = {name.rpartition("/")[0] or "." for name in names}  # a result as a whole
    for place in sorted(origin.places, key=str) if names else ():
        if (inside := _inside(place, store)) is None:
            continue
        if str(inside) in names_above or names & {*map(str, (inside, *inside.parents))}:
            raise InputError(
                f"{store.path} holds an input of this command ({place}), and an input is never "
                "overwritten: choose another path"
            )


def write_files(
    store: Store, files: Iterable[tuple[str, bytes]], origin: Origin, earlier: Iterable[str] = ()
) -> None:
    """To a place that has been checked. The empty name stands for the place itself.

    Those of the `earlier` files that are not written again go, once all others are there.
    """
    with writing_to(store):
        stale = set(earlier)
        store.made_from(origin)
        folders: set[str] = set()
        for name, data in files:
            if name and (folder := name.rpartition("/")[0]) not in folders:
                store.prepare([folder] if folder else [])
                folders.add(folder)
            store.write(name, data)
            stale.discard(name)
        for name in sorted(stale):
            store.delete(name)


def write_new(location: Location, files: dict[str, bytes], origin: Origin) -> None:
    """For a firm's tables. Users edit them, so no flag lets others take their place."""
    from parallel_ea.formats.table_places import check_no_table  # which loads the reader

    store, is_file = open_store(location), "" in files
    with writing_to(store):
        if store.is_file() or store.names() or (is_file and _is_on_disk(store)):
            free = "file" if is_file else "or empty folder"
            raise InputError(f"{store.path} already exists: name a new {free}")
    check_no_table(location, files.get("", b""))
    write_files(store, files.items(), origin)


@contextmanager
def writing_to(store: Store) -> Iterator[None]:
    """Turns the system's errors into ours."""
    try:
        yield
    except NotADirectoryError:
        raise InputError(f"cannot write to {store.path}: a part of it is not a folder") from None
    except OSError as error:
        raise InputError(f"cannot write to {store.path}: {error}") from None


def _is_on_disk(store: Store) -> bool:
    return isinstance(store.path, Path) and os.path.lexists(store.path)


def _inside(place: Path | str, store: Store) -> PurePosixPath | None:
    """Folders go by identity, since links and the case of letters give one many names."""
    if isinstance(place, Path) and isinstance(store.path, Path):
        for above in place, *place.parents:
            if above.exists() and store.path.exists() and above.samefile(store.path):
                return PurePosixPath(place.relative_to(above).as_posix())
    elif isinstance(place, str) and f"{place}/".startswith(f"{store.path}/"):
        return PurePosixPath(place.removeprefix(str(store.path)).lstrip("/"))
    return None
