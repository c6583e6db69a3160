"""Sheets from CSV files and their kin."""

import csv
import io
import re
from collections.abc import Iterator

from parallel_ea.errors import InputError
from parallel_ea.formats.export import unescape_formula
from parallel_ea.formats.schema import KNOWN_HEADINGS, heading_key
from parallel_ea.formats.sheets.decoding import decode
from parallel_ea.formats.sheets.plain_text import encode_plain_text
from parallel_ea.formats.sheets.sheet import Sheet, encode_rows

_ONE_COLUMN = "\x1f"
"""A separator that no file has, so that `Müller, Jörg` stays whole in a list of names."""
_SEPARATORS = "\t;,|"
_SEPARATOR_LINE = re.compile(r'"?sep=([^"\r\n])"?[,;\t ]*(\r\n?|\n)', re.IGNORECASE)
_SAMPLE_LINES = 30
_SAMPLE_LENGTH = 20_000
_LARGE = 1_000_000
"""From so many characters on, loading Arrow to read them pays."""


def read_text_sheet(label: str, data: bytes, encoding: str | None) -> Sheet:
    sheet = _read(label, *decode(label, data, encoding))
    if b"'" in data:
        sheet.cells[:] = [unescape_formula(c) if isinstance(c, str) else c for c in sheet.cells]
    return sheet


def _read(label: str, text: str, assumptions: tuple[str, ...]) -> Sheet:
    if declared := _SEPARATOR_LINE.match(text):
        text, separator, first_row = text[declared.end() :], declared[1], 2
    else:
        separator, first_row = _detect_separator(text), 1
    if len(text) > _LARGE and (grid := encode_plain_text(label, text, separator)):
        return Sheet(label, *grid[:2], first_row, separator, grid[2], assumptions)
    try:
        cells, codes, widths = encode_rows(label, _rows(text, separator))
    except csv.Error:
        # Stray spaces after a closing quote are forgiven; a quote left open would swallow rows.
        text = re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|\Z)', '"', text)
        _refuse_broken_quotes(label, text, separator, first_row)
        cells, codes, widths = encode_rows(label, _rows(text, separator))
    return Sheet(label, cells, codes, first_row, separator, widths, assumptions)


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)


def _detect_separator(text: str) -> str:
    """The one that splits some early line into the most headings, and then into most cells."""
    lines = [line for line in text[:_SAMPLE_LENGTH].splitlines() if line][:_SAMPLE_LINES]

    def fit(separator: str) -> tuple[tuple[int, int], int]:
        rows = [line.split(separator) for line in lines]
        headings = [sum(heading_key(cell) in KNOWN_HEADINGS for cell in row) for row in rows]
        padded = sum(line.endswith(separator) for line in lines)
        return max(zip(headings, map(len, rows), strict=True), default=(0, 0)), padded

    used = [mark for mark in _SEPARATORS if any(mark in line for line in lines)]
    return max([_ONE_COLUMN, *used], key=fit)


def _refuse_broken_quotes(label: str, text: str, separator: str, row: int) -> None:
    try:
        for _ in _rows(text, separator):
            row += 1
    except csv.Error:
        raise InputError(
            f"{label}, row {row}: a cell opens a quotation mark and does not end with one, "
            "or is far too long"
        ) from None
