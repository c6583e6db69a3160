"""A small firm to type over, with a note on each table."""

import csv
import io
import textwrap
from datetime import date, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from parallel_ea.errors import InputError
from parallel_ea.formats.instance_writer import write_new_folder
from parallel_ea.model.objectives import DISPLAY_ORDER

INTRODUCTION = (
    "Replace the sample rows with your own. Employees, skills, engagements and needs are "
    "required; the other tables may be left empty or removed. Columns may be in any order, and "
    "your own extra columns are ignored. `parallel-ea check` then says what it read and what is "
    "wrong, and `parallel-ea solve` makes a plan."
)


class Sample(NamedTuple):
    note: str
    header: str
    rows: list[tuple[Any, ...]]


def write_template(path: Path) -> None:
    """A workbook if the name ends in .xlsx, and otherwise a folder."""
    today = date.today()
    samples = _samples(today + timedelta(7 - today.weekday()))
    if path.suffix.lower() in (".xls", ".xlsm", ".xlsb", ".ods", ".csv"):
        raise InputError(f"{path}: name a file that ends in .xlsx, or a folder")
    if path.suffix.lower() != ".xlsx":
        write_new_folder(path, _files(samples))
        return
    content = _workbook(samples | {"settings": _settings_sheet()})
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise InputError(f"{path} already exists: name a new file") from None
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}") from None


def _samples(monday: date) -> dict[str, Sample]:
    weeks = [monday + timedelta(weeks=week) for week in range(3)]
    roles = [
        ("Alder Bank", "Audit", 3, 24),
        ("Alder Bank", "Audit", 1, 28),
        ("Opal Foods", "Tax", 2, 20),
    ]
    return {
        "employees": Sample(
            "A row for each person. Only the name is required. regular_hours is a day's hours "
            "without overtime (8 if empty), and max_hours the longest day (25% more if empty).",
            "employee location regular_hours max_hours",
            [
                ("Ada Berg", "Berlin", 8, 10),
                ("Ben Costa", "Leipzig", 8, ""),
                ("Mei Roth", "Berlin", 6, 6),
            ],
        ),
        "skills": Sample(
            "A row for each skill that a person has. The level is a whole number: higher is more "
            "experienced. People work only on skills that they have.",
            "employee skill level",
            [
                ("Ada Berg", "Audit", 3),
                ("Ada Berg", "Tax", 2),
                ("Ben Costa", "Audit", 1),
                ("Mei Roth", "Tax", 2),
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
            [(client, week, *rest) for client, *rest in roles for week in weeks],
        ),
        "absences": Sample(
            "Optional. Leave, illness and training. Both dates are included.",
            "employee start end",
            [("Ada Berg", weeks[1], weeks[1] + timedelta(1))],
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
        ("calendar.start", "", "The first day to plan; if empty, the first week with a need"),
        ("calendar.end", "", "The last day to plan; if empty, the last week with a need"),
        ("calendar.workdays", "Mon-Fri", "The weekdays on which the firm works"),
        ("calendar.holidays", "", "A country or region for public holidays, such as US or DE-BE"),
        ("levels.names", "", "Words for levels 1, 2, 3, ..., such as: Associate, Senior, Manager"),
        *((f"weights.{each.name}", each.default, each.weight_help) for each in DISPLAY_ORDER),
    ]
    return Sample("Optional. An empty value means the default.", "setting value note", rows)


def _settings_toml() -> str:
    weights = (f"{each.name} = {each.default}  # {each.weight_help}" for each in DISPLAY_ORDER)
    lines = [
        "[calendar]",
        "# start = 2027-01-04  # Without start and end, the plan spans the needs",
        "# end = 2027-12-31",
        '# holidays = "DE-BE"  # A country or region, for its public holidays',
        'workdays = ["Mon", "Tue", "Wed", "Thu", "Fri"]',
        "\n[levels]",
        '# names = ["Associate", "Senior", "Manager"]  # Words for levels 1, 2, 3, ...',
        "\n[weights]",
    ]
    return "\n".join([*lines, *weights, ""])


def _files(samples: dict[str, Sample]) -> dict[str, bytes]:
    notes = [INTRODUCTION, *(f"{name}.csv: {sample.note}" for name, sample in samples.items())]
    files = {
        "README.txt": "\n\n".join(textwrap.fill(note, 90) for note in notes) + "\n",
        "settings.toml": _settings_toml(),
    }
    for name, sample in samples.items():
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([sample.header.split(), *sample.rows])
        files[f"{name}.csv"] = text.getvalue()
    return {name: text.encode() for name, text in files.items()}


def _workbook(samples: dict[str, Sample]) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        note = book.add_format({"text_wrap": True, "valign": "top", "font_color": "#555555"})
        heading = book.add_format({"bold": True, "bg_color": "#DDE6F0", "bottom": 1})
        # As text, so that Excel does not make the number 17 of the name 00017.
        formats = dict.fromkeys(("employee", "engagement"), book.add_format({"num_format": "@"}))
        plain = book.add_format({"align": "left"})
        dated = book.add_format({"align": "left", "num_format": "yyyy-mm-dd"})
        formats |= dict.fromkeys(("week", "start", "end", "date"), dated)

        first = book.add_worksheet("Read me")
        first.set_column(0, 0, 90)
        first.set_row(0, 80)
        first.write(0, 0, INTRODUCTION, note)
        for name, sample in samples.items():
            sheet, header = book.add_worksheet(name.title()), sample.header.split()
            for position, column in enumerate(header):
                width = 70 if column == "note" else 20
                sheet.set_column(position, position, width, formats.get(column, plain))
            sheet.merge_range(0, 0, 0, max(4, len(header)) - 1, sample.note, note)
            sheet.set_row(0, 48)
            sheet.write_row(1, 0, header, heading)
            sheet.freeze_panes(2, 0)
            for row, values in enumerate(sample.rows, 2):
                sheet.write_row(row, 0, values)
    return content.getvalue()
