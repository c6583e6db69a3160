"""Settings as they were written, in TOML, a mapping or a sheet, before they are understood."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import Cell, as_cell, as_text
from parallel_ea.formats.schema import SCHEMAS, heading_key
from parallel_ea.formats.sheets.decoding import decode
from parallel_ea.formats.sheets.sheet import Sheet
from parallel_ea.formats.sheets.sources import Source, read_bytes

_SCHEMA = SCHEMAS["settings"]


@dataclass(frozen=True)
class Entry:
    place: str
    key: str
    cells: list[Cell]
    is_list: bool = False
    sheet: Sheet | None = None

    def items(self) -> list[Cell]:
        """A list may also be typed into one cell: `1, 3, 9` or `["Mon", "Tue"]`."""
        if self.is_list or len(self.cells) != 1 or not isinstance(self.cells[0], str):
            return self.cells
        text = self.cells[0].removeprefix("[").removesuffix("]")
        separator = next((mark for mark in (";", "\n", ", ") if mark in text), ",")
        return [item for part in text.split(separator) if (item := part.strip(" \r\"'"))]


def read_entries(source: Source) -> list[Entry]:
    content = source.content
    if isinstance(content, Path) and content.suffix.lower() == ".toml":
        content = _read_toml(source.label, content)
    if isinstance(content, Mapping):
        return list(_mapping_entries(source.label, content))
    return list(_sheet_entries(source.read(_SCHEMA)))


def _read_toml(label: str, path: Path) -> dict[str, Any]:
    text, _ = decode(label, read_bytes(label, path), None)
    text = re.sub("\u00a0?=\u00a0|\u00a0=", "=", re.sub(r"\r+\n?", "\n", text))
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        lines = text.split("\n")
        at = re.search(r"at line (\d+)", str(error))
        line = f": {lines[int(at[1]) - 1][:80]!r}" if at else ""
        raise InputError(f"{label} is not valid TOML: {error}{line}") from None


def _mapping_entries(label: str, settings: Mapping[str, Any], prefix: str = "") -> Iterator[Entry]:
    for name, value in settings.items():
        if isinstance(value, Mapping):
            yield from _mapping_entries(label, value, f"{prefix}{name}.")
        elif value is not None:
            is_list = isinstance(value, list | tuple)
            # NaN is a mistake here, where in a table it is an empty cell.
            cells = ["nan" if v != v else as_cell(v) for v in (value if is_list else [value])]
            yield Entry(label, f"{prefix}{name}", cells, is_list)


def _sheet_entries(sheet: Sheet) -> Iterator[Entry]:
    """Without a header, a row is a key and then its values."""
    columns = list(range(sheet.codes.shape[1]))
    for row in np.flatnonzero(sheet.codes.any(axis=1)).tolist():
        cells = sheet.row(row)
        filled = [cells[column] for column in columns if cells[column] != ""]
        if under_header := _columns_under(cells):
            columns = under_header
        elif len(set(filled)) > 1:  # neither a title, nor a setting that is left open
            place = f"{sheet.label}, row {row + sheet.first_row}"
            yield Entry(place, as_text(filled[0]), filled[1:], sheet=sheet)


def _columns_under(header: list[Cell]) -> list[int]:
    """That of the keys, then those of the values, which end where the next heading begins."""
    known = (_SCHEMA.headings.get(heading_key(cell)) for cell in header)
    meanings = [heading[1] if heading else None for heading in known]
    if "value" not in meanings:
        return []
    first = meanings.index("value")
    end = next((n for n in range(first + 1, len(header)) if header[n] != ""), len(header))
    return [meanings.index("setting") if "setting" in meanings else 0, *range(first, end)]
