"""A small firm to type over, with a note on each table."""

import csv
import io
import json
import textwrap
from collections.abc import Iterable
from datetime import date, timedelta
from itertools import groupby
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from parallel_ea.errors import InputError
from parallel_ea.formats.instance_workbook import instance_workbook
from parallel_ea.formats.instance_writer import instance_files
from parallel_ea.formats.origins import origin_of
from parallel_ea.formats.outputs import write_new
from parallel_ea.formats.results.locations import Location, named_path, shown_location
from parallel_ea.formats.template_help import COLUMNS, PRESET, SETTINGS
from parallel_ea.model.instance import Instance
from parallel_ea.privacy import PUBLIC

INTRODUCTION = (
    "Replace the sample rows with your own. Employees, skills, engagements and needs are "
    "required; the other tables may be left empty or removed. Columns may be in any order, and "
    "your own extra columns are not read. `parallel-ea check` then says what it read and what is "
    "wrong, and `parallel-ea solve` makes a plan."
)


class Sample(NamedTuple):
    note: str
    header: str
    rows: list[tuple[Any, ...]]

    def with_empty(self, columns: Iterable[str]) -> "Sample":
        more = [column for column in columns if column not in self.header.split()]
        rows = [(*row, *[""] * len(more)) for row in self.rows]
        return Sample(self.note, " ".join([self.header, *more]), rows)


def write_template(path: Location, firm: Instance | None = None) -> None:
    """A workbook if the name ends in .xlsx, and otherwise a folder. `firm` takes its place."""
    ending = named_path(path).suffix.lower()
    if ending in (".xls", ".xlsm", ".xlsb", ".ods", ".csv"):
        raise InputError(f"{shown_location(path)}: name a file that ends in .xlsx, or a folder")
    if ending == ".xlsx":
        files = {"": instance_workbook(firm) if firm else template_workbook()}
    else:
        files = instance_files(firm) if firm else _files(_from_next_week())
    write_new(path, files, origin_of(firm) if firm else PUBLIC)


def template_workbook() -> bytes:
    return _workbook(_from_next_week() | {"settings": _settings_sheet()})


def _from_next_week() -> dict[str, Sample]:
    today = date.today()
    samples = _samples(today + timedelta(7 - today.weekday()))
    return {name: sample.with_empty(COLUMNS[name]) for name, sample in samples.items()}


def _samples(monday: date) -> dict[str, Sample]:
    weeks = [monday + timedelta(weeks=week) for week in range(3)]
    fieldwork = [
        ("Alder Bank", "Audit", "Partner", 3),
        ("Alder Bank", "Audit", "Manager", 12),
        ("Alder Bank", "Audit", "Senior", 30),
        ("Alder Bank", "Audit", "Associate", 22.5),
        ("Opal Foods", "Audit", "Partner", 2),
        ("Opal Foods", "Audit", "Manager", 8),
        ("Opal Foods", "Audit", "Associate", 15),
    ]
    return {
        "employees": Sample(
            "A row for each person. Only the name is required. regular_hours is a day's hours "
            "without overtime (8 if empty), and max_hours the longest day (25% more if empty). "
            "With booking set to hour, a day may be shared among engagements. cost is for an hour.",
            "employee location regular_hours max_hours booking cost",
            [
                ("Ada Berg", "Berlin", 7.5, 9, "day", 55),
                ("Ben Costa", "Leipzig", 7.5, 9, "day", 36),
                ("Mei Roth", "Berlin", 7.5, 9, "hour", 85),
                ("Omar Lind", "Berlin", 7.5, 9, "hour", 140),
            ],
        ),
        "skills": Sample(
            "A row for each skill that a person has. The level is one of levels.names in the "
            "settings, or a whole number: higher is more experienced. People work only on skills "
            "that they have.",
            "employee skill level",
            [
                ("Ada Berg", "Audit", "Senior"),
                ("Ben Costa", "Audit", "Associate"),
                ("Mei Roth", "Audit", "Manager"),
                ("Mei Roth", "Tax", "Manager"),
                ("Omar Lind", "Audit", "Partner"),
            ],
        ),
        "engagements": Sample(
            "A row for each client or project. An hour served at priority 2 counts twice as much "
            "as one at priority 1, which is the default.",
            "engagement location priority",
            [("Alder Bank", "Berlin", 2), ("Opal Foods", "Leipzig", 1)],
        ),
        "needs": Sample(
            "The hours that an engagement needs in a week, of a skill at a level. The week is any "
            "date in it. Instead of week you may give start and end, or a column for each week.",
            "engagement week skill level hours",
            [(client, week, *rest) for client, *rest in fieldwork for week in weeks],
        ),
        "windows": Sample(
            "Optional. Work with a deadline: hours that may be served in any of the weeks from "
            "start to end. max_weekly is the most in one week, and may be empty.",
            "engagement start end skill level hours max_weekly",
            [("Opal Foods", weeks[0], weeks[2] + timedelta(4), "Tax", "Manager", 20, 10)],
        ),
        "roles": Sample(
            "Optional. All of an engagement's hours at this skill and level come from one person. "
            "With no engagement, each has the role. Name an employee, or leave the choice open. "
            "Dates allow a hand-over.",
            "engagement skill level employee start end",
            [
                ("", "Audit", "Partner", "", "", ""),
                ("Alder Bank", "Audit", "Manager", "Mei Roth", "", ""),
            ],
        ),
        "absences": Sample(
            "Optional. Leave, illness and training. Both dates are included. For someone booked "
            "by the hour, hours takes only so much of each day.",
            "employee start end hours",
            [
                ("Ada Berg", weeks[1], weeks[1] + timedelta(1), ""),
                ("Omar Lind", weeks[0], weeks[0], 4),
            ],
        ),
        "history": Sample(
            "Optional. Who knows an engagement from the last period, and is preferred for it.",
            "employee engagement",
            [("Ada Berg", "Alder Bank")],
        ),
        "distances": Sample(
            "Optional. Kilometres from each employee's location to each engagement's; one "
            "direction is enough. Leave it empty if travel does not matter.",
            "from to distance",
            [("Berlin", "Leipzig", 190)],
        ),
        "locations": Sample(
            "Optional. Coordinates, in place of distances, and each office's public holidays.",
            "location",
            [],
        ),
        "holidays": Sample("Optional. Days on which nobody works.", "date", []),
        "pins": Sample(
            "Optional. Bookings that are settled: on each work day from start to end.",
            "employee engagement start end",
            [],
        ),
        "bans": Sample(
            "Optional. Who must not be on an engagement: never, or not from start to end.",
            "employee engagement start end",
            [],
        ),
    }


def _settings_sheet() -> Sample:
    rows = [
        (key, ", ".join(value) if isinstance(value, tuple) else value, note)
        for key, (value, note) in SETTINGS.items()
    ]
    rows = [(key, value if key in PRESET else "", note) for key, value, note in rows]
    return Sample("Optional. An empty value means the default.", "setting value note", rows)


def _settings_toml() -> str:
    lines = []
    for section, keys in groupby(SETTINGS, lambda key: key.partition(".")[0]):
        lines += ["", f"[{section}]"]
        for key in keys:
            value, note = SETTINGS[key]
            text = str(value) if isinstance(value, date) else json.dumps(value)
            line = f"{key.partition('.')[2]} = {text}  # {note}"
            lines.append(line if key in PRESET else f"# {line}")
    return "\n".join([*lines[1:], ""])


def _files(samples: dict[str, Sample]) -> dict[str, bytes]:
    lines = textwrap.wrap(INTRODUCTION, 90)
    for name, sample in samples.items():
        lines += ["", *textwrap.wrap(f"{name}.csv: {sample.note}", 90)]
        lines += [f"  {column}: {text}" for column, text in COLUMNS[name].items()]
    files = {
        "README.txt": "\n".join([*lines, ""]),
        "settings.toml": _settings_toml(),
    }
    for name, sample in samples.items():
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([sample.header.split(), *sample.rows])
        files[f"{name}.csv"] = text.getvalue()
    return {name: text.encode() for name, text in files.items()}


def _workbook(samples: dict[str, Sample]) -> bytes:
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        note = book.add_format({"text_wrap": True, "valign": "top", "font_color": "#555555"})
        heading = book.add_format({"bold": True, "bg_color": "#DDE6F0", "bottom": 1})
        # As text, so that Excel does not make the number 17 of the name 00017.
        formats = dict.fromkeys(("employee", "engagement"), book.add_format({"num_format": "@"}))
        plain = book.add_format({"align": "left"})
        dated = book.add_format({"align": "left", "num_format": "yyyy-mm-dd"})
        formats |= dict.fromkeys(("week", "start", "end", "date"), dated)

        first = book.add_worksheet("Read me")
        first.set_column(0, 1, 16)
        first.set_column(2, 2, 100)
        first.set_row(0, 64)
        first.merge_range(0, 0, 0, 2, INTRODUCTION, note)
        first.write_row(1, 0, ("Sheet", "Column", "Meaning"), heading)
        helps = ((name.title(), *line) for name in COLUMNS for line in COLUMNS[name].items())
        for row, line in enumerate(helps, 2):
            first.write_row(row, 0, line)
        for name, sample in samples.items():
            sheet, header = book.add_worksheet(name.title()), sample.header.split()
            for position, column in enumerate(header):
                width = {"note": 100, "setting": 32, "value": 42}.get(column, 16)
                sheet.set_column(position, position, width, formats.get(column, plain))
                if text := COLUMNS.get(name, {}).get(column):  # shown when the cell is selected
                    tip = {"validate": "any", "input_title": column, "input_message": text}
                    sheet.data_validation(1, position, 1, position, tip)
            sheet.merge_range(0, 0, 0, max(4, len(header)) - 1, sample.note, note)
            sheet.set_row(0, 48)
            sheet.write_row(1, 0, header, heading)
            sheet.freeze_panes(2, 0)
            for row, values in enumerate(sample.rows, 2):
                sheet.write_row(row, 0, values)
    return content.getvalue()
