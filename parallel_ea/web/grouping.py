"""Which plans are for one firm. No result names its firm, so they are told by who is in them."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import takewhile
from pathlib import Path, PurePath

from parallel_ea.formats.results.folder import INSTANCE

SHARED = 0.5
"""Of the names of people and engagements."""
Names = frozenset[tuple[str, str]]


def firm_labels(plans: Iterable[tuple[str, Path]]) -> dict[str, str]:
    """By name, from each name and a result folder, in the order of their claim to the label."""
    groups: list[tuple[Names, list[str]]] = []
    for name, path in plans:
        own = frozenset(_names(path))
        group = next((g for g in groups if len(own & g[0]) > SHARED * len(own | g[0])), None)
        if group:
            group[1].append(name)
        else:
            groups.append((own, [name]))
    labels: dict[str, str] = {}
    for _, members in groups:
        label = _label(members)
        labels |= dict.fromkeys(members, members[0] if label in labels.values() else label)
    return labels


def _label(members: list[str]) -> str:
    """The words that their names begin with, or else the first's."""
    words = [re.split(r"(?=[-_ ])", PurePath(name).name) for name in members]
    shared = "".join(
        same[0] for same in takewhile(lambda each: len(set(each)) == 1, zip(*words, strict=False))
    )
    return (shared or "".join(words[0])).removesuffix("-plan") or "This folder"


def _names(plan: Path) -> Iterator[tuple[str, str]]:
    for table in "employees", "engagements":
        with suppress(OSError, ValueError, csv.Error):
            file = plan / INSTANCE / f"{table}.csv"
            yield from ((table, name) for name in _first_column(file, file.stat().st_mtime_ns))


@lru_cache(maxsize=1024)
def _first_column(file: Path, changed: int) -> list[str]:
    with file.open(encoding="utf-8", newline="") as lines:
        return [row[0] for row in csv.reader(lines) if row][1:]
