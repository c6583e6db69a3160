"""The quick way through a large CSV file: Arrow reads it, if its form leaves no room for doubt."""

import csv
import re

import numpy as np

from parallel_ea.formats.cells import Cell
from parallel_ea.formats.limits import require_cells
from parallel_ea.formats.sheets.sheet import distinct_cells
from parallel_ea.model.arrays import Ints

_MOST_COLUMNS = 100
_QUOTE = ord('"')


def encode_plain_text(
    label: str, text: str, separator: str
) -> tuple[list[Cell], Ints, Ints] | None:
    """What `encode_rows` makes of the text. None unless its rows are alike and its quotes tidy."""
    import pyarrow as pa
    from pyarrow import csv as arrow_csv

    if not separator.isascii() or separator == " " or text.startswith("\ufeff"):
        return None
    data = text.encode(errors="surrogatepass")
    first_line = re.match(r'(?:"[^"]*"|[^"\r\n]+){0,1000}', text)
    width = re.sub(r'"[^"]*"', "", first_line[0] if first_line else "").count(separator) + 1
    if not 1 < width <= _MOST_COLUMNS or not _has_tidy_quotes(data, separator):
        return None
    names = [*map(str, range(width))]
    coded = pa.dictionary(pa.int32(), pa.string())
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(use_threads=False, block_size=4 << 20, column_names=names),
            arrow_csv.ParseOptions(
                delimiter=separator, newlines_in_values=b'"' in data, ignore_empty_lines=False
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, coded)),
        )
    except pa.ArrowInvalid:
        return None
    require_cells(label, len(table), width)
    columns = [column.combine_chunks() for column in table.columns]
    values = [value for column in columns for value in column.dictionary.to_pylist()]
    if max(map(len, values)) > csv.field_size_limit():
        return None
    cells, code = distinct_cells([0.0, 1.0, *values])
    codes, start = np.zeros((width, len(table)), np.int32), 2  # by column, as tables read them
    for found, column in zip(codes, columns, strict=True):
        found[:] = code[start:][np.from_dlpack(column.indices).astype(np.intp)]
        start += len(column.dictionary)
    return cells, codes.T, np.full(len(table), width, np.int32)


def _has_tidy_quotes(data: bytes, separator: str) -> bool:
    """Whether each quotation mark opens a cell, closes one, or is doubled inside one."""
    if b'"' not in data:
        return True
    letters = np.frombuffer(b"\n" + data + b"\n", np.uint8)
    quotes = np.flatnonzero(letters == _QUOTE)
    outside = np.concatenate([letters[quotes[::2] - 1], letters[quotes[1::2] + 1]])
    return len(quotes) % 2 == 0 and bool(np.isin(outside, [*f'\r\n"{separator}'.encode()]).all())
