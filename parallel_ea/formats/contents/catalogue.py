"""Which file, sheet or frame is which table."""

import os
from collections.abc import Mapping
from pathlib import Path

from parallel_ea.errors import InputError
from parallel_ea.formats.findings import Findings
from parallel_ea.formats.names import did_you_mean
from parallel_ea.formats.schema import SCHEMAS, heading_key
from parallel_ea.formats.sheets.sources import (
    TABLE_SUFFIXES,
    WORKBOOK_SUFFIXES,
    Source,
    workbook_sources,
)

Tables = str | os.PathLike[str] | Mapping[str, object]
EXAMPLE = Path(__file__).parents[2] / "example"
_TABLE_OF = {key: schema.name for schema in SCHEMAS.values() for key in schema.keys}


def find_sources(source: Tables, findings: Findings) -> tuple[dict[str, Source], list[Source]]:
    """Those that are tables, by name, and the rest. A table's own name goes before another."""
    found: dict[str, Source] = {}
    unread = []
    for offer in sorted(_offers(source), key=lambda offer: not _has_own_name(offer)):
        table = _table_of(offer.name)
        if table is None:
            unread.append(offer)
        elif table not in found:
            found[table] = offer
        elif _has_own_name(offer) == _has_own_name(found[table]):
            findings.problems.append(
                f"{found[table].label} and {offer.label} are both the table {table}: keep one"
            )
        else:
            findings.warnings.append(f"{offer.label} is not read, since {found[table].label} is")
    return found, unread


def _has_own_name(offer: Source) -> bool:
    return offer.name.strip().casefold() in SCHEMAS


def _table_of(name: str) -> str | None:
    """Exports put the workbook's name in front, and people add numbers: `Firm - Needs 2027`."""
    return _TABLE_OF.get(heading_key(name.rpartition(" - ")[2]).strip("0123456789"))


def _offers(source: Tables) -> list[Source]:
    if isinstance(source, Mapping):
        return [
            Source(str(name), f"table {name!r}", content)
            for name, content in source.items()
            if content is not None
        ]
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            "an instance is a folder, a workbook, a dict of data frames by table name, "
            f"an Instance or a Result, not {type(source).__name__}"
        )
    try:
        return _path_offers(Path(source).expanduser())
    except OSError as error:
        raise InputError(f"{source} cannot be read: {error.strerror}") from None


def _path_offers(path: Path) -> list[Source]:
    if not path.exists():
        if path == Path(EXAMPLE.name):
            return _folder_offers(EXAMPLE)
        beside = [other.name for other in path.parent.glob("*")]
        raise InputError(f"{path} does not exist{did_you_mean(path.name, beside)}")
    if (path / "summary.json").exists() and (path / "instance").is_dir():
        return _folder_offers(path / "instance")
    if path.is_dir():
        return _folder_offers(path)
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        raise InputError(f"{path} is not a workbook: name the folder that holds all the tables")
    return workbook_sources(path.name, path)


def _folder_offers(folder: Path) -> list[Source]:
    """Its files; or, if the needs are not among them, with its only workbook's sheets."""
    files = [
        path
        for path in sorted(folder.iterdir())
        if path.suffix.strip().lower() in (*TABLE_SUFFIXES, ".toml")
        and not path.name.startswith((".", "~$"))  # left behind by macOS and Excel
    ]
    books = [path for path in files if path.suffix.lower() in WORKBOOK_SUFFIXES]
    sheets = []
    if len(books) == 1 and not any(_table_of(path.stem) == "needs" for path in files):
        sheets = workbook_sources(books[0].name, books[0])
        files.remove(books[0])
    return [Source(path.stem, path.name, path) for path in files] + sheets
