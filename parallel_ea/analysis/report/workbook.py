"""The report as an Excel workbook, whose grid can be edited and read back as a plan."""

import re
from contextlib import nullcontext
from functools import cache
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from parallel_ea.analysis.report.tables import Report, colour
from parallel_ea.analysis.text import SHARES, as_text, heading, shown
from parallel_ea.errors import InputError
from parallel_ea.formats.export import GRID_CORNER, GRID_SHEET
from parallel_ea.formats.sheets.sources import workbook_sources
from parallel_ea.model.arrays import NONE

EXCEL_ROWS, EXCEL_COLUMNS = 1_048_576, 16_384
CELLS_IN_MEMORY = 500_000
"""A larger workbook is written row by row, through temporary files."""
ROWS_AT_ONCE = 20_000
SHEETS = {"Summary", GRID_SHEET, "Teams", "Coverage", "Weeks", "Utilisation", "Shortfall"}
_CONTINUED = re.compile(r", part \d+$")
HEADER = {"bold": True, "font_color": "#ffffff", "bg_color": "#1f3a5f", "valign": "vcenter"}
ABSENT = {"pattern": 14, "fg_color": "#8a8f98", "bg_color": "#e8e9eb"}
LEGEND = (
    "Grey: absent. Bold: pinned. Type, copy or clear engagements here, "
    "then give this file to score, replan or --start."
)


def workbook_bytes(report: Report) -> bytes:
    instance, buffer = report.result.instance, BytesIO()
    people, days = instance.absent.shape
    if people + 3 > EXCEL_ROWS or days + 1 > EXCEL_COLUMNS:
        raise InputError(
            f"a grid of {people:,} people and {days:,} work days is too large for Excel: "
            "use --out with a name that ends in .csv"
        )
    cells = people * days + sum(table.size for table in report.tables.values())
    mode = "in_memory" if cells <= CELLS_IN_MEMORY else "constant_memory"
    with (
        nullcontext() if mode == "in_memory" else TemporaryDirectory() as scratch,
        Workbook(buffer, {mode: True, "tmpdir": scratch, "use_zip64": True}) as book,
    ):
        writer = _Writer(book, report)
        writer.summary()
        writer.grid()
        for name, table in report.tables.items():
            writer.listing(heading(name), table)
    return buffer.getvalue()


def is_report(path: Path) -> bool:
    """Whether the file has a report's sheets and no others, such as the tables of a firm."""
    try:
        sheets = workbook_sources(path.name, path)
        return {_CONTINUED.sub("", sheet.name) for sheet in sheets} == SHEETS
    except InputError:
        return False


class _Writer:
    """Writes each sheet from the top down, since a row that has been left may be on disk."""

    def __init__(self, book: Workbook, report: Report) -> None:
        self.book, self.report, self.instance = book, report, report.result.instance
        self.style = cache(lambda **properties: book.add_format(properties))

    def summary(self) -> None:
        sheet, report = self._sheet("Summary"), self.report
        sheet.hide_gridlines(2)
        sheet.write_string(0, 0, "Staffing plan", self.style(bold=True, font_size=16))
        sheet.write_string(1, 0, report.period)
        for row, figure in enumerate(report.headlines, 3):
            form = "0.0%" if figure.is_share else "#,##0"
            sheet.write_string(row, 0, figure.label)
            sheet.write_number(row, 1, figure.value, self.style(bold=True, num_format=form))
        top = len(report.headlines) + 4
        self._table(sheet, report.objectives, top)
        sheet.set_column(0, 0, 27)
        sheet.insert_chart(top + len(report.objectives) + 2, 0, self._demand_chart())
        sheet.fit_to_pages(1, 1)

    def grid(self) -> None:
        sheet, instance, calendar = self._sheet(GRID_SHEET), self.instance, self.instance.calendar
        opens_week = (np.diff(calendar.week_of_day, prepend=NONE) > 0).tolist()
        sheet.write_string(0, 1, LEGEND, self.style(italic=True, font_color="#555555"))
        for day in np.flatnonzero(opens_week).tolist():
            label = self.report.week_labels[calendar.week_of_day[day]]
            sheet.write_string(1, day + 1, label, self.style(bold=True, left=1))
        sheet.write_string(2, 0, GRID_CORNER, self.style(**HEADER))
        for day, when in enumerate(calendar.dates.tolist()):
            form = self.style(**HEADER, num_format="ddd d mmm", align="left")
            sheet.write_datetime(2, day + 1, when, form)

        box = cache(self._box)
        for who, name in enumerate(instance.employees):
            _write_text(sheet, who + 3, 0, name, self.style(num_format="@"))
            rows = self.report.bookings[who], instance.absent[who], instance.pinned[who] != NONE
            for day, state in enumerate(zip(*(r.tolist() for r in rows), opens_week, strict=True)):
                text = "" if state[0] == NONE else instance.engagements[state[0]]
                _write_text(sheet, who + 3, day + 1, text, box(*state))
        sheet.set_column(0, 0, _width([GRID_CORNER, *instance.employees]))
        sheet.set_column(1, calendar.days, min(0.8 * _width(["x" * 12, *instance.engagements]), 17))
        sheet.freeze_panes(3, 1)
        sheet.repeat_rows(1, 2)
        sheet.repeat_columns(0)
        sheet.set_print_scale(50)
        names = f"=Coverage!$A$2:$A${len(instance.engagements) + 1}"
        choice = {"validate": "list", "source": names, "error_type": "warning"}
        sheet.data_validation(3, 1, len(instance.employees) + 2, calendar.days, choice)

    def listing(self, name: str, table: pd.DataFrame) -> None:
        """What one sheet cannot hold goes on in the next."""
        for part, start in enumerate(range(0, max(1, len(table)), EXCEL_ROWS - 1), 1):
            sheet = self._sheet(name if part == 1 else f"{name}, part {part}")
            rows = table[start : start + EXCEL_ROWS - 1]
            self._table(sheet, rows, top=0)
            sheet.autofilter(0, 0, len(rows), rows.shape[1] - 1)
            sheet.freeze_panes(1, 1)
            sheet.repeat_rows(0)
            sheet.fit_to_pages(1, 0)

    def _sheet(self, name: str) -> Worksheet:
        sheet = self.book.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_header("&C&A")
        return sheet

    def _box(self, engagement: int, absent: bool, pinned: bool, opens_week: bool) -> Any:
        fill = ABSENT if absent else {} if engagement == NONE else {"bg_color": colour(engagement)}
        # The text format keeps a typed 00017 from becoming a number.
        text = {"num_format": "@", "font_size": 9, "shrink": True, "bold": pinned}
        return self.style(**text, **fill, left=int(opens_week), bottom=1, bottom_color="#dddddd")

    def _table(self, sheet: Worksheet, table: pd.DataFrame, top: int) -> None:
        styles = []
        for column, (name, values) in enumerate(table.items()):
            kind, title = values.dtype.kind, heading(str(name))
            place = {"align": "right" if kind in "if" else "left", "indent": 1}
            sheet.write_string(top, column, title, self.style(**HEADER, **place))
            sheet.set_column(column, column, _width([title, *shown(values.head(1000))]) + 3)
            styles.append(self.style(num_format=_number_format(str(name), kind), **place))
            if name in SHARES:
                bars = {"type": "data_bar", "bar_color": "#a9c7e8", "bar_solid": True}
                scale = {"min_type": "num", "min_value": 0, "max_type": "num", "max_value": 1}
                sheet.conditional_format(top + 1, column, top + len(table), column, bars | scale)
        for start in range(0, len(table), ROWS_AT_ONCE):
            columns = [_cells(values) for _, values in table[start : start + ROWS_AT_ONCE].items()]
            for row, cells in enumerate(zip(*columns, strict=True), top + 1 + start):
                for column, value in enumerate(cells):
                    if isinstance(value, str):
                        _write_text(sheet, row, column, value, styles[column])
                    elif value is not None:
                        sheet.write(row, column, value, styles[column])

    def _demand_chart(self) -> Any:
        weeks = self.report.tables["weeks"]

        def cells(name: str) -> list[object]:
            column = list(weeks).index(name)
            return ["Weeks", 1, column, len(weeks), column]

        chart = self.book.add_chart({"type": "column", "subtype": "stacked"})
        for name, fill in ("served", "#3b74b5"), ("missing", "#f0a860"):
            series = {"name": heading(name), "categories": cells("week"), "values": cells(name)}
            chart.add_series(series | {"fill": {"color": fill}, "gap": 25})
        chart.set_title({"name": "Hours of demand, week by week", "name_font": {"size": 12}})
        chart.set_x_axis({"text_axis": True, "num_format": "d mmm yy"})
        chart.set_y_axis({"num_format": "#,##0"})
        chart.set_legend({"position": "bottom"})
        chart.set_size({"width": 900, "height": 320})
        return chart


def _cells(column: pd.Series) -> list[Any]:
    """None for a number or a date that is missing."""
    if column.dtype.kind == "O":
        return [*map(as_text, column.tolist())]
    values = column.to_numpy("datetime64[s]" if column.dtype.kind == "M" else None)
    cells = values.astype(object)
    cells[pd.isna(values)] = None
    return cells.tolist()


def _write_text(sheet: Worksheet, row: int, column: int, text: str, style: Any) -> None:
    if not text:
        sheet.write_blank(row, column, None, style)
    elif text.startswith("<r>"):  # XlsxWriter would store this as markup
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def _number_format(column: str, kind: str) -> str:
    special = dict.fromkeys(SHARES, "0.0%") | {"weight": "General"}
    return special.get(column) or {"i": "#,##0", "f": "#,##0.0", "M": "yyyy-mm-dd"}.get(kind, "@")


def _width(texts: list[str]) -> float:
    return min(max(map(len, texts)) + 2, 55)
