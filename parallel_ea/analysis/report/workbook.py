"""The report as an Excel workbook, whose grid can be edited and read back as a plan."""

from contextlib import nullcontext
from functools import cache, partial
from io import BytesIO
from tempfile import TemporaryDirectory
from textwrap import wrap
from typing import Any

import numpy as np
from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from parallel_ea.analysis.report.earlier import mark_result
from parallel_ea.analysis.report.own_columns import own_columns
from parallel_ea.analysis.report.read_back import read_back_sheets
from parallel_ea.analysis.report.sheets import HEADER, SheetWriter, column_range, width
from parallel_ea.analysis.report.tables import Report
from parallel_ea.analysis.report.timesheets import LOAD_COLOURS, LOAD_LEGEND
from parallel_ea.analysis.text import heading
from parallel_ea.errors import InputError
from parallel_ea.formats import decisions
from parallel_ea.formats.colours import colour
from parallel_ea.formats.excel import EXCEL_COLUMNS, EXCEL_ROWS, write_text
from parallel_ea.formats.grid import GRID_CORNER, GRID_SHEET, QUOTES, cell_text, needs_quotes
from parallel_ea.model.arrays import NONE

CELLS_IN_MEMORY = 500_000
"""A larger workbook is written row by row, through temporary files."""
ABSENT = {"pattern": 14, "fg_color": "#8a8f98", "bg_color": "#e8e9eb"}
PAST_HEADER = HEADER | {"bg_color": "#6b7280"}
THIN, THICK = 1, 5
"""Borders: before each week, and before the first day that is not over."""
NUMBER_FORMATS = {",.0f": "#,##0", ",.1f": "#,##0.0", ".1%": "0.0%", ".2%": "0.00%"}
LANDSCAPE, PORTRAIT = 100, 73
"""A page's width in characters, on A4 or Letter, with room for a wider font than Calibri."""
LANDSCAPE_HEIGHT = 470
"""In points, below the headings."""
SMALLEST_PORTRAIT = 0.85
"""A page is not turned upright if that would shrink the print to less."""
ALLOWED_WHILE_LOCKED = "autofilter", "format_cells", "format_columns", "format_rows", "objects"
KEY = "Grey: absent. Bold: pinned."
LEGEND = (
    f"{KEY} Type, copy or clear engagements here, then give this file to score, replan or --start."
    " The other sheets are locked. To set hours, edit a report as .csv."
)


def workbook_bytes(report: Report) -> bytes:
    instance, buffer = report.result.instance, BytesIO()
    people, days = len(instance.employees), report.timeline.days
    if people + 3 > EXCEL_ROWS or days + 1 > EXCEL_COLUMNS:
        raise InputError(
            f"a grid of {people:,} people and {days:,} work days is too large for Excel: "
            "use --out with a name that ends in .csv"
        )
    read_back = read_back_sheets(report.result)
    cells = people * days + sum(table.size for table in (report.tables | read_back).values())
    mode = "in_memory" if cells <= CELLS_IN_MEMORY else "constant_memory"
    with (
        nullcontext() if mode == "in_memory" else TemporaryDirectory() as scratch,
        Workbook(buffer, {mode: True, "tmpdir": scratch, "use_zip64": True}) as book,
    ):
        mark_result(book, getattr(report.result, "path", None))
        writer = _Writer(book, report)
        writer.summary()
        writer.grid()
        for name, table in report.tables.items():
            writer.listing(heading(name), table, own_columns(instance) if name == "hours" else ())
        writer.load()
        for name, table in read_back.items():
            writer.listing(name, table)
        for sheet in book.worksheets():
            if sheet.name not in (GRID_SHEET, decisions.SHEET):  # only these may be edited
                sheet.protect(options=dict.fromkeys(ALLOWED_WHILE_LOCKED, True))
    return buffer.getvalue()


class _Writer(SheetWriter):
    def __init__(self, book: Workbook, report: Report) -> None:
        super().__init__(book)
        self.report, self.instance = report, report.result.instance

    def summary(self) -> None:
        sheet, report = self.sheet("Summary"), self.report
        sheet.hide_gridlines(2)
        sheet.write_string(0, 0, "Staffing plan", self.style(bold=True, font_size=16))
        notes = f"Version {report.handout.version}", report.period, report.past_note
        sheet.write_string(1, 0, " · ".join(filter(None, notes)))
        for row, figure in enumerate(report.headlines, 3):
            form = NUMBER_FORMATS[figure.form]
            sheet.write_string(row, 0, figure.label)
            sheet.write_number(row, 1, figure.value, self.style(bold=True, num_format=form))
        top = len(report.headlines) + 4
        self.table(sheet, report.objectives, top)
        sheet.set_column(0, 0, 27)
        sheet.insert_chart(top + len(report.objectives) + 2, 0, self._demand_chart())
        sheet.fit_to_pages(1, 1)

    def grid(self) -> None:
        sheet, instance, timeline = self.sheet(GRID_SHEET), self.instance, self.report.timeline
        opens_week = np.diff(timeline.week_of_day, prepend=NONE) > 0
        borders = (THIN * opens_week).tolist()
        if 0 < timeline.past_days < timeline.days:
            borders[timeline.past_days] = THICK
        has_quotes = any(map(needs_quotes, instance.engagements))
        alone = [*(cell_text([name], has_quotes) for name in instance.engagements), ""]  # for NONE
        legend = self._with_past(f"{LEGEND} {QUOTES}" if has_quotes else LEGEND)
        sheet.write_string(0, 1, legend, self.style(italic=True, font_color="#555555"))
        for day in np.flatnonzero(opens_week).tolist():
            label = self.report.week_labels[timeline.week_of_day[day]]
            sheet.write_string(1, day + 1, label, self.style(bold=True, left=1))
        sheet.write_string(2, 0, GRID_CORNER, self.style(**HEADER))
        for day, when in enumerate(timeline.dates.tolist()):
            header = PAST_HEADER if day < timeline.past_days else HEADER
            form = self.style(**header, num_format="ddd d mmm", align="left")
            sheet.write_datetime(2, day + 1, when, form)

        side = width([GRID_CORNER, *instance.employees])
        column = min(0.8 * width(["x" * 12, *instance.engagements]), 17)
        box, heights = cache(self._box), []
        # The boxes' font is smaller than the one by which columns are measured.
        lines_of = cache(lambda text: len(wrap(text, int(1.2 * column))))
        for who, name in enumerate(instance.employees):
            write_text(sheet, who + 3, 0, name, self.style(num_format="@"))
            lines = 1
            rows = (each[who].tolist() for each in self.report.grid)
            for day, state in enumerate(zip(*rows, borders, strict=True)):
                text = alone[state[0]]
                if shared := self.report.shared_days.get((who, day)):
                    text = cell_text([instance.engagements[each] for each, _ in shared], has_quotes)
                write_text(sheet, who + 3, day + 1, text, box(*state))
                lines = max(lines, lines_of(text))
            heights.append(min(3 + 12 * lines, 409))  # Excel allows no more
            if lines > 1:  # not every spreadsheet fits a row to its wrapped text
                sheet.set_row(who + 3, heights[-1])
        sheet.set_column(0, 0, side)
        sheet.set_column(1, timeline.days, column)
        sheet.freeze_panes(3, 1)
        self._print_whole_weeks(sheet, side, column, sum(heights))
        names = f"=Coverage!$A$2:$A${len(instance.engagements) + 1}"
        choice = {"validate": "list", "source": names, "error_type": "warning"}
        sheet.data_validation(3, 1, len(instance.employees) + 2, timeline.days, choice)

    def load(self) -> None:
        sheet, load, timeline = self.sheet("Load"), self.report.load, self.report.timeline
        legend = self._with_past(LOAD_LEGEND)
        sheet.write_string(0, 1, legend, self.style(italic=True, font_color="#555555"))
        sheet.write_string(1, 0, GRID_CORNER, self.style(**HEADER))
        for week, monday in enumerate(timeline.mondays.tolist()):
            header = PAST_HEADER if week < timeline.past_weeks else HEADER
            sheet.write_datetime(1, week + 1, monday, self.style(**header, num_format="d mmm"))
        kinds = load.kinds()
        styles = [self.style(num_format="0.0", bg_color=fill) for fill in LOAD_COLOURS]
        for who, name in enumerate(self.instance.employees):
            write_text(sheet, who + 2, 0, name, self.style(num_format="@"))
            for week, cell in enumerate(
                zip(load.hours[who].tolist(), kinds[who].tolist(), strict=True)
            ):
                sheet.write_number(who + 2, week + 1, cell[0], styles[cell[1]])
        sheet.set_column(0, 0, width([GRID_CORNER, *self.instance.employees]))
        sheet.set_column(1, timeline.weeks, 8)
        sheet.freeze_panes(2, 1)
        sheet.repeat_rows(1)
        sheet.repeat_columns(0)
        sheet.set_print_scale(70)

    def _with_past(self, legend: str) -> str:
        note = self.report.past_note
        return f"{note} Their dates are grey. {legend}" if note else legend

    def _print_whole_weeks(self, sheet: Worksheet, side: float, column: float, height: int) -> None:
        """At full size, unless a single week is wider than the page."""
        timeline = self.report.timeline
        week = column * max(len(self.instance.calendar.workdays), *np.diff(timeline.first_day))
        page = LANDSCAPE
        if height > LANDSCAPE_HEIGHT and SMALLEST_PORTRAIT * (side + week) <= PORTRAIT:
            page = PORTRAIT
            sheet.set_portrait()
        across = max(1, int((page - side) // week))
        breaks = {
            day + 1 for day in timeline.first_day[::across].tolist() if 0 < day < timeline.days
        }
        sheet.set_v_pagebreaks(sorted(breaks))
        sheet.set_print_scale(min(100, int(100 * page / (side + week))))
        sheet.print_area(1, 0, len(self.instance.employees) + 2, timeline.days)
        sheet.set_margins(left=0.4, right=0.4, top=0.6, bottom=0.6)
        sheet.center_horizontally()
        sheet.set_footer(f"&L{KEY}&RPage &P of &N")
        sheet.repeat_rows(1, 2)
        sheet.repeat_columns(0)

    def _box(self, engagement: int, absent: bool, pinned: bool, border: int) -> Any:
        fill = ABSENT if absent else {} if engagement == NONE else {"bg_color": colour(engagement)}
        # The text format keeps a typed 00017 from becoming a number.
        text = {"num_format": "@", "font_size": 9, "text_wrap": True, "bold": pinned}
        return self.style(**text, **fill, left=border, bottom=1, bottom_color="#dddddd")

    def _demand_chart(self) -> Any:
        cells = partial(column_range, "Weeks", self.report.tables["weeks"], 0)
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
