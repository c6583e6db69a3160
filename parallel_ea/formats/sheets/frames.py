"""Sheets from Parquet files, Arrow tables and pandas data frames."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.limits import require_cells, require_size
from parallel_ea.formats.sheets.sheet import Sheet, distinct_cells
from parallel_ea.model.arrays import Ints

Column = tuple[object, list[Any], Ints]
"""A heading, the distinct values below it, and each row's index into them."""


class Frame(Protocol):
    """A data frame of pandas, Arrow, Polars or another library that hands its data to Arrow."""

    @property
    def columns(self) -> object: ...


def is_frame(source: object) -> bool:
    return hasattr(source, "__arrow_c_stream__") and hasattr(source, "columns")


def read_frame_sheet(label: str, frame: Any) -> Sheet:
    """Any frame that is not from pandas is read through Arrow."""
    if hasattr(frame, "iloc"):
        return _sheet(label, _pandas_columns(frame))
    import pyarrow as pa

    return _sheet(label, _arrow_columns(pa.table(frame)))


def read_parquet_sheet(label: str, path: Path) -> Sheet:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with path.open("rb") as stream, pq.ParquetFile(stream) as file:
            about = file.metadata
            require_cells(label, about.num_rows, about.num_columns)
            size = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
            require_size(f"{label} unpacks to", size, memory_factor=3)
            return _sheet(label, _arrow_columns(read_coded(stream)))
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(f"{label} cannot be read as Parquet: {error}") from None


def read_coded(parquet: Any) -> Any:
    """The Arrow table in an open Parquet file, with its text left as dictionaries."""
    import pyarrow.parquet as pq

    about = pq.read_metadata(parquet)
    columns = map(about.schema.column, range(about.num_columns))
    texts = [each.path for each in columns if each.logical_type.type == "STRING"]
    file = pq.ParquetFile(parquet, metadata=about, read_dictionary=texts)
    return file.read(use_threads=False)


def _arrow_columns(table: Any) -> Iterable[Column]:
    import pyarrow as pa

    for heading, chunks in zip(table.column_names, table.columns, strict=True):
        if pa.types.is_dictionary(chunks.type) and pa.types.is_string(chunks.type.value_type):
            yield heading, *_coded_text(chunks)
            continue
        column = chunks.combine_chunks()
        if pa.types.is_dictionary(column.type):
            column = column.dictionary_decode()
        if pa.types.is_nested(column.type) or pa.types.is_null(column.type):
            yield heading, column.to_pylist(), np.arange(len(column))
        else:
            column.validate(full=True)
            values, index = _encoded(column)
            if pa.types.is_float32(values.type):
                values = values.cast(pa.string()).cast(pa.float64())  # 7.6, not 7.5999999
            yield heading, values.to_pylist(), index


def _encoded(column: Any) -> tuple[Any, Ints]:
    encoded = column.dictionary_encode(null_encoding="encode")
    return encoded.dictionary, np.from_dlpack(encoded.indices).astype(np.int32, copy=False)


def _coded_text(chunks: Any) -> tuple[list[Any], Ints]:
    """Only the values that occur, in the order in which they first do."""
    values: list[Any] = []
    indices: list[Ints] = [np.zeros(0, np.int32)]
    for chunk in chunks.chunks:
        chunk.validate(full=True)
        used, index = _encoded(chunk.indices)
        indices.append(index + len(values))
        values += chunk.dictionary.take(used).to_pylist()
    return values, np.concatenate(indices)


def _pandas_columns(frame: Any) -> Iterable[Column]:
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    for heading, column in frame.items():
        try:
            index, values = column.factorize()
        except TypeError:  # lists in cells
            index, values = column.map(str, na_action="ignore").factorize()
        if str(values.dtype).lower() == "float32":
            values = values.to_numpy("float32").astype(str).astype(float)
        yield heading, [*values, None], np.where(index < 0, len(values), index)


def _sheet(label: str, columns: Iterable[Column]) -> Sheet:
    """The headings become row 0, so that the rows of data count from 1."""
    columns = list(columns)
    cells, code = distinct_cells(v for heading, values, _ in columns for v in (heading, *values))
    shape = len(columns), len(columns[0][2]) + 1 if columns else 0
    codes = np.zeros(shape, np.int32)  # by column, as tables read them
    for column, (_, values, index) in zip(codes, columns, strict=True):
        column[0], column[1:] = code[0], code[1:][index]
        code = code[1 + len(values) :]
    return Sheet(label, cells, codes.T, first_row=0)
