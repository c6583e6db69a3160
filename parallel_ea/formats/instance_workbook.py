"""An instance as one workbook in the clean form, to be kept up in a spreadsheet."""

import csv
import io
import tomllib
from collections.abc import Iterator
from datetime import date
from typing import Any

from xlsxwriter import Workbook

from parallel_ea.errors import InputError
from parallel_ea.formats.excel import EXCEL_ROWS, write_text
from parallel_ea.formats.export import unescape_formula
from parallel_ea.formats.instance_writer import instance_files
from parallel_ea.formats.schema import DATE_COLUMNS, NUMBER_COLUMNS, SCHEMAS
from parallel_ea.model.instance import Instance

_EMPTY = {
    "absences": ["employee", "start", "end"],
    "pins": ["employee", "engagement", "start", "end"],
    "bans": ["employee", "engagement", "start", "end"],
}
"""Sheets that a planner will want to type into, even if they have no rows yet."""


def instance_workbook(instance: Instance) -> bytes:
    files, content = instance_files(instance), io.BytesIO()
    settings = tomllib.loads(files.pop("settings.toml").decode())
    words = dict(enumerate(settings.get("levels", {}).get("names", []), 1))
    tables = {name.removesuffix(".csv"): list(_rows(data, words)) for name, data in files.items()}
    tables |= {name: [header] for name, header in _EMPTY.items() if name not in tables}
    tables["settings"] = [["setting", "value"], *_setting_rows(settings)]
    with Workbook(content, {"in_memory": True}) as book:
        heading = book.add_format({"bold": True, "bg_color": "#DDE6F0", "bottom": 1})
        text, dated, plain = (
            book.add_format({"align": "left", "num_format": form})
            for form in ("@", "yyyy-mm-dd", "General")
        )
        for name, (header, *rows) in tables.items():
            if len(rows) >= EXCEL_ROWS:
                raise InputError(f"{name} has {len(rows):,} rows, which is too many for Excel")
            sheet = book.add_worksheet(name.title())
            sheet.write_row(0, 0, header, heading)
            sheet.freeze_panes(1, 0)
            for at, column in enumerate(header):
                is_own = (
                    name in ("employees", "engagements") and column not in SCHEMAS[name].optional
                )
                is_name = is_own or column in ("employee", "engagement", "setting")
                sheet.set_column(
                    at,
                    at,
                    26 if is_name else 15,
                    text if is_name else dated if column in DATE_COLUMNS else plain,
                )
            for number, row in enumerate(rows, 1):
                for at, value in enumerate(row):
                    if isinstance(value, str):
                        write_text(sheet, number, at, value, text if value else None)
                    else:
                        sheet.write(number, at, value, dated if isinstance(value, date) else plain)
    return content.getvalue()


def _rows(data: bytes, words: dict[int, str]) -> Iterator[list[Any]]:
    header, *rows = csv.reader(io.StringIO(data.decode(), newline=""))
    yield header
    for row in rows:
        yield [_value(column, cell, words) for column, cell in zip(header, row, strict=True)]


def _value(column: str, cell: str, words: dict[int, str]) -> Any:
    if cell and column == "level":
        return words.get(int(cell), int(cell))
    if cell and column in DATE_COLUMNS:
        return date.fromisoformat(cell)
    if cell and column in NUMBER_COLUMNS:
        return float(cell)
    return unescape_formula(cell)


def _setting_rows(settings: dict[str, dict[str, Any]]) -> Iterator[list[Any]]:
    for section, values in settings.items():
        for key, value in values.items():
            items = value if isinstance(value, list) else [value]
            yield [
                f"{section}.{key}",
                *(str(v).lower() if isinstance(v, bool) else v for v in items),
            ]
