"""What spreadsheets and people do to a table changes nothing."""

import subprocess
from datetime import date
from functools import partial

import numpy as np
import pytest

from parallel_ea import read_instance
from parallel_ea.model.needs import Needs
from tests.formats.tables import (
    as_frames,
    assert_same,
    save_csv,
    save_ods,
    save_parquet,
    save_xlsx,
    tables_of,
    workbook_firm,
)

OTHER_NAMES = {
    "employee": "Staff member",
    "engagement": "Project",
    "location": "Office",
    "level": "Grade",
    "hours": "Hours (h)",
    "week": "Week commencing",
    "start": "From",
    "end": "Until",
    "regular_hours": "Hours per day",
    "distance": "km",
}


def firm_of(seed):
    firm = workbook_firm(seed, span=30)
    needs = firm.needs
    hours = needs.hundredths / 100 + 1200 * (needs.level == 4)
    return firm.replace(
        employees=("00017", "NA", "1E3", "Müller, Jörg", "Søren"),
        engagements=("Bäckerei Süd", "4711", "Smith & Sons; Ltd", "Total"),
        needs=Needs.of(needs.week, needs.engagement, needs.skill, needs.level, hours),
    )


def comma(number):
    return f"{number}".replace(".", ",")


def german(number):
    return f"{number:,}".removesuffix(".0").translate(str.maketrans(".,", ",."))


def dated(form):
    return partial(save_csv, day=lambda day: day.strftime(form))


SAVERS = {
    "utf-8 with a mark": partial(save_csv, encoding="utf-8-sig"),
    "utf-16 and tabs": partial(save_csv, encoding="utf-16", separator="\t"),
    "utf-16 without a mark": partial(save_csv, encoding="utf-16-be"),
    "windows-1252": partial(save_csv, encoding="cp1252", separator=";", number=comma),
    "a sep= line": partial(save_csv, separator="|", lead="sep=|\r\n"),
    "quoted decimal commas": partial(save_csv, number=comma),
    "thousands commas": partial(save_csv, number=lambda n: f"{n:,}".removesuffix(".0")),
    "thousands points": partial(save_csv, separator=";", number=german),
    "thousands spaces": partial(save_csv, number=lambda n: f"{n:,}".replace(",", "\u202f")),
    "04.01.2027": dated("%d.%m.%Y"),
    "1/4/27": partial(save_csv, day=lambda day: f"{day.month}/{day.day}/{day:%y}"),
    "04/01/2027": dated("%d/%m/%Y"),
    "4 Jan 2027": dated("%d %b %Y"),
    "4-Jan-27": dated("%d-%b-%y"),
    "in words": dated("%A, %B %d, %Y"),
    "with a time": dated("%Y-%m-%dT09:30:00Z"),
    "with an American time": dated("%m/%d/%Y 12:00 AM"),
    "serial numbers": partial(save_csv, day=lambda day: (day - date(1899, 12, 30)).days),
    "xlsx": lambda tables, path: save_xlsx(tables, path.with_suffix(".xlsx")),
    "ods": lambda tables, path: save_ods(tables, path.with_suffix(".ods")),
    "parquet": save_parquet,
    "data frames": lambda tables, path: as_frames(tables),
}


def loud_headers(name, rows):
    return [[f" {cell.upper().replace('_', ' ')} " for cell in rows[0]], *rows[1:]]


def loud_references(name, rows):
    if name in ("employees", "engagements", "settings"):
        return rows
    loud = [n for n, heading in enumerate(rows[0]) if heading != "skill" or name == "needs"]
    return [
        [
            f" {c.swapcase()}\u00a0" if isinstance(c, str) and n in loud else c
            for n, c in enumerate(row)
        ]
        for row in rows
    ]


def other_headers(name, rows):
    return [[OTHER_NAMES.get(cell, cell) for cell in rows[0]], *rows[1:]]


def reversed_and_extra_columns(name, rows):
    return [["Comment" if row is rows[0] else "see; also, this", *row[::-1]] for row in rows]


def title_and_gaps(name, rows):
    return [[name.title()], ["Spring 2027, draft"], [], *rows[:2], ["", ""], *rows[2:], [], []]


def totals(name, rows):
    figures = [isinstance(cell, float) for cell in rows[-1]]
    if name == "settings" or not any(figures):
        return rows
    return [*rows, ["Total", *(99.0 if is_figure else "" for is_figure in figures[1:])]]


def footnote(name, rows):
    return [*rows, [], ["Source: the planning team"]] if len(rows[0]) > 1 else rows


def repeated_header(name, rows):
    return [*rows[:2], rows[0], *rows[2:]] if len(rows[0]) > 1 else rows


def spelt_hours(spell):
    def respell(name, rows):
        hourly = [heading.endswith("hours") for heading in rows[0]]
        body = [
            [spell(c) if h else c for c, h in zip(row, hourly, strict=True)] for row in rows[1:]
        ]
        return [rows[0], *body]

    return respell


def on_the_clock(hours):
    return f"{int(hours)}:{round(hours % 1 * 60):02}" if hours * 4 % 1 == 0 else hours


EDITS = {
    "loud headers": loud_headers,
    "loud references": loud_references,
    "other headers": other_headers,
    "reversed and extra columns": reversed_and_extra_columns,
    "title and gaps": title_and_gaps,
    "totals": totals,
    "totals in reversed columns": lambda name, rows: (
        rows if name == "settings" else [row[::-1] for row in totals(name, rows)]
    ),
    "footnote": footnote,
    "repeated header": repeated_header,
    "7:30": spelt_hours(on_the_clock),
    "7.5h": spelt_hours(lambda hours: f"{hours}h"),
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("saver", SAVERS)
def test_each_way_of_saving(saver, seed, tmp_path):
    firm = firm_of(seed)
    assert_same(read_instance(SAVERS[saver](tables_of(firm), tmp_path / "firm"), warn=None), firm)


@pytest.mark.parametrize("saver", ["windows-1252", "xlsx"])
@pytest.mark.parametrize("edit", EDITS)
def test_each_edit(edit, saver, tmp_path):
    firm = firm_of(2)
    tables = {f" {name.upper()}": EDITS[edit](name, rows) for name, rows in tables_of(firm).items()}
    assert_same(read_instance(SAVERS[saver](tables, tmp_path / "firm"), warn=None), firm)


@pytest.mark.parametrize("seed", range(40))
def test_edits_together(seed, tmp_path):
    rng, firm = np.random.default_rng(seed), firm_of(seed)
    tables = tables_of(firm)
    for edit in ["7.5h", "loud references", "totals", "other headers", "loud headers"]:
        if rng.random() < 0.5:
            tables = {name: EDITS[edit](name, rows) for name, rows in tables.items()}
    tables = {name: title_and_gaps(name, rows) for name, rows in tables.items()}
    saver = SAVERS[rng.choice([name for name in SAVERS if name not in ("parquet", "data frames")])]
    assert_same(read_instance(saver(tables, tmp_path / "firm"), warn=None), firm)


@pytest.mark.servers
@pytest.mark.libreoffice
def test_merged_cells_as_xlsx_and_as_libreoffice_saves_them(tmp_path):
    firm = firm_of(3)
    tables = tables_of(firm)
    header, *rows = tables["needs"]
    count = sum(row[0] == rows[0][0] for row in rows)
    for row in rows[1:count]:
        row[0] = ""
    tables["needs"] = [["Demand"], header, *rows]
    merged = [("needs", 0, 0, 0, 4), ("needs", 2, 0, count + 1, 0)]
    book = save_xlsx(tables, tmp_path / "firm.xlsx", merged)
    assert count > 1
    assert_same(read_instance(book, warn=None), firm)

    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(["soffice", profile, "--convert-to", "ods", book], cwd=tmp_path, check=True)
    assert_same(read_instance(tmp_path / "firm.ods", warn=None), firm)
