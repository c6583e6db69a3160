"""The sheets that a file or a frame offers. None is parsed before it is asked for."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

from parallel_ea.errors import InputError
from parallel_ea.formats.limits import require_size
from parallel_ea.formats.schema import Schema, heading_key
from parallel_ea.formats.sheets.frames import is_frame, read_frame_sheet, read_parquet_sheet
from parallel_ea.formats.sheets.sheet import Sheet
from parallel_ea.formats.sheets.text import read_text_sheet

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", *WORKBOOK_SUFFIXES)
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PARQUET_MARK = b"PAR1"


@dataclass(frozen=True)
class Source:
    """Something with a name that may be a table's."""

    name: str
    label: str
    content: object  # a path, a frame, a mapping of settings, or a function that reads a sheet

    @cached_property
    def is_workbook(self) -> bool:
        """Files get renamed, so their first bytes count for more than their suffix."""
        if not isinstance(self.content, Path) or self.content.suffix.lower() in (
            ".toml",
            ".parquet",
        ):
            return False
        try:
            mark = read_bytes(self.label, self.content, 4)
        except InputError:
            return False
        is_named_so = self.content.suffix.lower() in WORKBOOK_SUFFIXES
        return mark in _WORKBOOK_MARKS or (is_named_so and mark != _PARQUET_MARK)

    @cached_property
    def sheets(self) -> list["Source"]:
        """Of a workbook."""
        assert isinstance(self.content, Path)
        return workbook_sources(self.label, self.content)

    def read(self, schema: Schema, encoding: str | None = None) -> Sheet:
        sheet = self._read(schema, encoding)
        return sheet if sheet.name else replace(sheet, name=self.name)

    def _read(self, schema: Schema, encoding: str | None) -> Sheet:
        if self.is_workbook:
            return _best_sheet(self.label, self.sheets, schema)
        if isinstance(self.content, Path):
            return _read_file(self.label, self.content, encoding)
        if is_frame(self.content):
            return read_frame_sheet(self.label, self.content)
        if callable(self.content):
            return self.content()
        raise InputError(f"{self.label} is a {type(self.content).__name__}, not a data frame")


def workbook_sources(label: str, path: Path) -> list[Source]:
    from parallel_ea.formats.sheets.workbook import Workbook

    book = Workbook(label, read_bytes(label, path))
    return [
        Source(name, book.label_of(name), partial(book.read, name)) for name in book.sheet_names
    ]


def read_bytes(label: str, path: Path, most: int = -1) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{label} is not a file")
        require_size(f"{label} has", path.stat().st_size, memory_factor=10)
        with path.open("rb") as stream:
            return stream.read(most)
    except OSError as error:
        raise InputError(f"{label} cannot be read: {error.strerror}") from None


def _read_file(label: str, path: Path, encoding: str | None) -> Sheet:
    if read_bytes(label, path, 4) == _PARQUET_MARK or path.suffix.lower() == ".parquet":
        return read_parquet_sheet(label, path)
    return read_text_sheet(label, read_bytes(label, path), encoding)


def _best_sheet(label: str, sheets: list[Source], schema: Schema) -> Sheet:
    named = [sheet for sheet in sheets if heading_key(sheet.name) in schema.keys]
    if not sheets:
        raise InputError(f"{label} has no sheets")
    named.sort(key=lambda sheet: heading_key(sheet.name) != schema.name)
    return (named or sheets)[0].read(schema)
