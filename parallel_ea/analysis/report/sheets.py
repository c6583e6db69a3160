"""Data frames as the sheets of a workbook."""

from collections.abc import Container
from functools import cache
from typing import Any

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from parallel_ea.analysis.text import SHARES, as_text, heading, shown
from parallel_ea.formats.excel import EXCEL_ROWS, write_text

ROWS_AT_ONCE = 20_000
HEADER = {"bold": True, "font_color": "#ffffff", "bg_color": "#1f3a5f", "valign": "vcenter"}


class SheetWriter:
    """Writes each sheet from the top down, since a row that has been left may be on disk."""

    def __init__(self, book: Workbook) -> None:
        self.book = book
        self.style = cache(lambda **properties: book.add_format(properties))

    def listing(self, name: str, table: pd.DataFrame, own: Container[str] = ()) -> None:
        """What one sheet cannot hold goes on in the next. The `own` columns are the firm's."""
        for part, start in enumerate(range(0, max(1, len(table)), EXCEL_ROWS - 1), 1):
            sheet = self.sheet(name if part == 1 else f"{name}, part {part}")
            rows = table[start : start + EXCEL_ROWS - 1]
            self.table(sheet, rows, 0, own)
            sheet.autofilter(0, 0, len(rows), rows.shape[1] - 1)
            sheet.freeze_panes(1, 1)
            sheet.repeat_rows(0)
            sheet.fit_to_pages(1, 0)

    def sheet(self, name: str) -> Worksheet:
        sheet = self.book.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_header("&C&A")
        return sheet

    def table(
        self, sheet: Worksheet, table: pd.DataFrame, top: int, own: Container[str] = ()
    ) -> None:
        styles = []
        for column, (name, values) in enumerate(table.items()):
            kind, title = values.dtype.kind, str(name) if name in own else heading(str(name))
            place = {"align": "right" if kind in "if" else "left", "indent": 1}
            write_text(sheet, top, column, title, self.style(**HEADER, **place))
            sheet.set_column(column, column, width([title, *shown(values.head(1000))]) + 3)
            form = "@" if name in own else _number_format(str(name), kind)
            styles.append(self.style(num_format=form, **place))
            if name in SHARES and name not in own and len(table):
                bars = {"type": "data_bar", "bar_color": "#a9c7e8", "bar_solid": True}
                scale = {"min_type": "num", "min_value": 0, "max_type": "num", "max_value": 1}
                sheet.conditional_format(top + 1, column, top + len(table), column, bars | scale)
        for start in range(0, len(table), ROWS_AT_ONCE):
            columns = [_cells(values) for _, values in table[start : start + ROWS_AT_ONCE].items()]
            for row, cells in enumerate(zip(*columns, strict=True), top + 1 + start):
                for column, value in enumerate(cells):
                    if isinstance(value, str):
                        write_text(sheet, row, column, value, styles[column])
                    elif value is not None:
                        sheet.write(row, column, value, styles[column])


def column_range(sheet: str, table: pd.DataFrame, top: int, name: str) -> list[object]:
    """For a chart: the values in a column of a table that was written at `top`."""
    column = list(table).index(name)
    return [sheet, top + 1, column, top + len(table), column]


def _cells(column: pd.Series) -> list[Any]:
    """None for a number or a date that is missing."""
    if column.dtype.kind in "Ob":
        return [*map(as_text, column.tolist())]
    values = column.to_numpy("datetime64[s]" if column.dtype.kind == "M" else None)
    cells = values.astype(object)
    cells[pd.isna(values)] = None
    return cells.tolist()


def _number_format(column: str, kind: str) -> str:
    special = dict.fromkeys(SHARES, "0.0%") | {"gap": "0.00%"}
    if column.startswith("hours"):  # they are loaded into other systems, and must add up as shown
        return "#,##0.00"
    if column.startswith(("weight", "level", "value")):
        return "General"
    return special.get(column) or {"i": "#,##0", "f": "#,##0.0", "M": "yyyy-mm-dd"}.get(kind, "@")


def width(texts: list[str]) -> float:
    return min(max(map(len, texts)) + 2, 55)
