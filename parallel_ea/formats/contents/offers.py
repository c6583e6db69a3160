"""The files, sheets or frames that an instance offers, before it is known which is which table."""

import os
from collections.abc import Mapping
from pathlib import Path

from parallel_ea.errors import InputError
from parallel_ea.formats.names import did_you_mean
from parallel_ea.formats.sheets.sources import (
    TABLE_SUFFIXES,
    WORKBOOK_SUFFIXES,
    Source,
    workbook_sources,
)

Tables = str | os.PathLike[str] | Mapping[str, object]
EXAMPLE = Path(__file__).parents[2] / "example"
BUNDLED = EXAMPLE, EXAMPLE.with_name("practice")


def list_offers(source: Tables) -> list[Source]:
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
        for bundled in BUNDLED:
            if path == Path(bundled.name):
                return _folder_offers(bundled)
        beside = [other.name for other in path.parent.glob("*")]
        raise InputError(f"{path} does not exist{did_you_mean(path.name, beside)}")
    if (path / "summary.json").exists() and (path / "instance").is_dir():
        return _folder_offers(path / "instance")
    if (path / "sweep.json").exists() and (path / "sweep.parquet").exists():
        raise InputError(f"{path} is a sweep: name one of its plans")
    if path.is_dir():
        return _folder_offers(path)
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        raise InputError(f"{path} is not a workbook: name the folder that holds all the tables")
    return workbook_sources(path.name, path)


def _folder_offers(folder: Path) -> list[Source]:
    return [Source(p.stem, p.name, p) for p in sorted(folder.iterdir()) if is_offered(p)]


def is_offered(path: Path) -> bool:
    is_litter = path.name.startswith((".", "~$"))  # left behind by macOS and Excel
    return path.suffix.strip().lower() in (*TABLE_SUFFIXES, ".toml") and not is_litter
