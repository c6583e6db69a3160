"""The report as an Excel workbook, whose grid can be edited and read back as a plan."""

from functools import cache
from io import BytesIO
from pathlib import Path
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

EXCEL_ROWS = 1_048_576
SHEETS = {"Summary", GRID_SHEET, "Teams", "Coverage", "Weeks", "Utilisation", "Shortfall"}
HEADER = {"bold": True, "font_color": "#ffffff", "bg_color": "#1f3a5f", "valign": "vcenter"}
ABSENT = {"pattern": 14, "fg_color": "#8a8f98", "bg_color": "#e8e9eb"}
LEGEND = (
    "Grey: absent. Bold: pinned. Type, copy or clear engagements here, "
    "then give this file to score, replan or --start."
)


def workbook_bytes(report: Report) -> bytes:
    buffer = BytesIO()
    with Workbook(buffer, {"in_memory": True}) as book:
        writer = _Writer(book, report)
        writer.summary()
        writer.grid()
        for name, table in report.tables.items():
            writer.listing(heading(name), table)
    return buffer.getvalue()


def is_report(path: Path) -> bool:
    """Whether the file has a report's sheets and no others, such as the tables of a firm."""
    try:
        return {sheet.name for sheet in workbook_sources(path.name, path)} == SHEETS
    except InputError:
        return False


class _Writer:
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
        sheet.write_string(2, 0, GRID_CORNER, self.style(**HEADER))
        for day, when in enumerate(calendar.dates.tolist()):
            if opens_week[day]:
                label = self.report.week_labels[calendar.week_of_day[day]]
                sheet.write_string(1, day + 1, label, self.style(bold=True, left=1))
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
        if len(table) >= EXCEL_ROWS:
            raise InputError(f"{name} has {len(table):,} rows, too many for Excel: use HTML or CSV")
        sheet = self._sheet(name)
        self._table(sheet, table, top=0)
        sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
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
        for column, (name, values) in enumerate(table.items()):
            kind, title = values.dtype.kind, heading(str(name))
            place = {"align": "right" if kind in "if" else "left", "indent": 1}
            sheet.write_string(top, column, title, self.style(**HEADER, **place))
            sheet.set_column(column, column, _width([title, *shown(values.head(1000))]) + 3)
            style = self.style(num_format=_number_format(str(name), kind), **place)
            for row, value in enumerate(values.tolist(), top + 1):
                if kind == "O":
                    _write_text(sheet, row, column, as_text(value), style)
                elif pd.notna(value):
                    sheet.write(row, column, value, style)
            if name in SHARES:
                bars = {"type": "data_bar", "bar_color": "#a9c7e8", "bar_solid": True}
                scale = {"min_type": "num", "min_value": 0, "max_type": "num", "max_value": 1}
                sheet.conditional_format(top + 1, column, top + len(table), column, bars | scale)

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
