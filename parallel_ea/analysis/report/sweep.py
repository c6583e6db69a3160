"""A sweep as one page, with its plots, or as a workbook."""

from dataclasses import dataclass
from functools import cached_property, partial
from io import BytesIO
from typing import Any

import pandas as pd
from plotly.graph_objects import Figure
from xlsxwriter import Workbook

from parallel_ea.analysis.report.earlier import mark_result
from parallel_ea.analysis.report.page import rendered
from parallel_ea.analysis.report.sheets import SheetWriter, column_range
from parallel_ea.analysis.sweeps.overview import explanation, overview
from parallel_ea.analysis.sweeps.sweep import Sweep
from parallel_ea.analysis.text import heading, with_level_names
from parallel_ea.errors import InputError
from parallel_ea.formats.findings import counted
from parallel_ea.model.instance import Instance

MOST_ROWS = 200
"""Of a table on the page."""


@dataclass(frozen=True, eq=False)
class SweepReport:
    sweep: Sweep

    def __post_init__(self) -> None:
        if not self.sweep:
            raise InputError("this sweep has no plans yet")

    def page(self) -> bytes:
        """Plotly's script is in the file, so that it needs no network."""
        plots = [
            figure.to_html(
                full_html=False,
                include_plotlyjs=not at,
                config={"displaylogo": False},
                default_height=480,
            )
            for at, figure in enumerate(self._figures())
        ]
        tables = {"Plans": overview(self.sweep)}
        if self.sweep.summary.samples:
            unserved = self._tables["Shortfall"].sort_values("mean", ascending=False, kind="stable")
            tables["Unserved hours by month"] = _by_month(self.sweep)
            tables["Unserved hours by skill, level and week, largest first"] = unserved
            tables["Expected load"] = self._tables["Load"]
        content = {
            "plots": plots,
            "tables": tables,
            "note": explanation(self.sweep),
            "most": MOST_ROWS,
        }
        return rendered("sweep.html", subject=self._subject, **content)

    def workbook(self) -> bytes:
        buffer, first = BytesIO(), overview(self.sweep)
        with Workbook(buffer, {"in_memory": True}) as book:
            mark_result(book, self.sweep.path)
            writer = SheetWriter(book)
            sheet = writer.sheet("Sweep")
            sheet.hide_gridlines(2)
            sheet.write_string(0, 0, self._subject, writer.style(bold=True, font_size=16))
            sheet.write_string(1, 0, explanation(self.sweep))
            writer.table(sheet, first, top=3)
            if len(first) > 1:
                sheet.insert_chart(len(first) + 6, 0, self._chart(book, first, top=3))
            sheet.fit_to_pages(1, 0)
            for name, table in self._tables.items():
                writer.listing(name, table)
        return buffer.getvalue()

    @cached_property
    def _subject(self) -> str:
        made, summary = len(self.sweep), self.sweep.summary
        share = f"{made:,} of " * (made < summary.planned)
        return f"{share}{counted(summary.planned, 'plan')}: {summary.subject}"

    @cached_property
    def _tables(self) -> dict[str, pd.DataFrame]:
        sweep = self.sweep
        tables = {
            "Plans": sweep.table.dropna(axis=1, how="all"),
            "Differences": sweep.differences(),
        }
        if sweep.summary.samples:
            instance: Instance = sweep[next(iter(sweep))].instance
            tables["Shortfall"] = with_level_names(sweep.shortfall(), instance)
            tables["Load"] = sweep.expected_load()
        return {name: table for name, table in tables.items() if len(table) or name == "Shortfall"}

    def _figures(self) -> list[Figure]:
        sweep, summary = self.sweep, self.sweep.summary
        figures = [sweep.plot_front()] if summary.front else []
        figures += [sweep.plot_scenarios()] if summary.scenarios else []
        figures += [sweep.plot_grid(name) for name in ("covered", *summary.vary) if summary.vary]
        return figures + ([sweep.plot_shortfall()] if summary.samples else [])

    def _chart(self, book: Workbook, table: pd.DataFrame, top: int) -> Any:
        front = self.sweep.summary.front
        up, across = front[:2] or ["covered", str(table.columns[0])]
        cells = partial(column_range, "Sweep", table, top)
        chart = book.add_chart({"type": "scatter" if front else "column"})
        chart.add_series({"categories": cells(across), "values": cells(up)})
        chart.set_x_axis({"name": heading(across), "num_format": "#,##0"} if front else {})
        chart.set_y_axis(
            {"name": heading(up), "num_format": "#,##0"}
            if front
            else {"name": heading(up), "num_format": "0%", "min": 0, "max": 1}
        )
        chart.set_legend({"none": True})
        chart.set_size({"width": 800, "height": 380})
        return chart


def _by_month(sweep: Sweep) -> pd.DataFrame:
    months = sweep.shortfall("month")
    return months.assign(month=months["month"].dt.strftime("%B %Y"))
