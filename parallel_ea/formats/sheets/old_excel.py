"""Sheets from `.xls` files. Calamine would load all at once, and read `#REF!` as an empty cell."""

import io
from collections.abc import Iterator
from typing import Any

import xlrd

from parallel_ea.formats.limits import require_cells
from parallel_ea.formats.sheets.number_formats import adds_meaning
from parallel_ea.formats.sheets.survey import Survey

_WITHOUT_VALUE = xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK


class _Book(xlrd.book.Book):
    def handle_name(self, data: bytes) -> None:
        """Defined names are of no use here, and xlrd fails on some that real files have."""


class OldExcel:
    def __init__(self, data: bytes) -> None:
        self._book = book = _Book()
        options = {"formatting_info": True, "on_demand": True, "ragged_rows": True}
        book.biff2_8_load(file_contents=data, logfile=io.StringIO(), **options)
        book.biff_version = book.getbof(xlrd.book.XL_WORKBOOK_GLOBALS)
        book.parse_globals()
        self.sheet_names: list[str] = book.sheet_names()
        book._sheet_list = [None] * len(self.sheet_names)
        known = self._book.format_map
        self._formats = [
            known[style.format_key].format_str or "" if style.format_key in known else ""
            for style in self._book.xf_list
        ]
        self._special = {n for n, code in enumerate(self._formats) if adds_meaning(code)}

    def read(self, name: str, label: str) -> tuple[list[list[object]], Survey]:
        sheet, survey = self._book.sheet_by_name(name), Survey()
        require_cells(label, sheet.nrows, sheet.ncols)
        rows = [list(self._values(sheet, row, survey)) for row in range(sheet.nrows)]
        survey.merged = [((t, left), (b - 1, r - 1)) for t, b, left, r in sheet.merged_cells]
        survey.hidden_rows = [row for row, about in sheet.rowinfo_map.items() if about.hidden]
        survey.hidden_columns = [at for at, about in sheet.colinfo_map.items() if about.hidden]
        survey.is_hidden = sheet.visibility > 0
        self._book.unload_sheet(name)
        return rows, survey

    def _values(self, sheet: Any, row: int, survey: Survey) -> Iterator[object]:
        kinds, values = sheet.row_types(row), sheet.row_values(row)
        for column, (kind, value) in enumerate(zip(kinds, values, strict=True)):
            if kind in _WITHOUT_VALUE or kind == xlrd.XL_CELL_TEXT:
                yield value
                continue
            style = sheet.cell_xf_index(row, column)
            if style in self._special:
                survey.formats[self._formats[style]].append((row, column))
            if kind == xlrd.XL_CELL_ERROR:
                survey.valueless[row, column] = xlrd.error_text_from_code.get(value, "#ERROR")
            elif kind == xlrd.XL_CELL_DATE:
                value = self._date_or_hours(value, self._formats[style])
            yield bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value

    def _date_or_hours(self, days: float, code: str) -> object:
        if days < 1 or "[h" in code.lower():
            return round(days * 24, 9)
        try:
            return xlrd.xldate_as_datetime(days, self._book.datemode)
        except (OverflowError, ValueError):
            return days
