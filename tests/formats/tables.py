"""An instance as rows of typed cells, and ways to save those rows as people do."""

import csv
import io
import tomllib
import zipfile
from dataclasses import fields, is_dataclass
from datetime import date
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pandas as pd
import xlsxwriter

from parallel_ea.formats.instance_writer import instance_files
from parallel_ea.model.arrays import NONE
from tests.firms import random_firm

NUMBERS = ("regular_hours", "max_hours", "priority", "level", "hours", "distance")
DATES = ("week", "start", "end", "date")

FIRM = {
    "employees": "employee,location\nAda,Bonn\nBen,Celle\n",
    "skills": "employee,skill,level\nAda,Audit,3\nBen,Audit,1\nBen,Tax,2\n",
    "engagements": "engagement,location\nAcme,Bonn\nBolt,Celle\n",
    "needs": "engagement,week,skill,level,hours\n"
    "Acme,2027-01-04,Audit,3,20\nBolt,2027-01-11,Tax,2,7.5\n",
}


def workbook_firm(seed, **sizes):
    """A random firm whose numbers fit in the 15 digits that spreadsheets keep."""
    firm = random_firm(seed, **sizes)
    return firm.replace(weights={name: round(w, 6) for name, w in vars(firm.weights).items()})


def write_firm(folder, **tables):
    """A tiny firm, with some tables replaced, added, or with None left out."""
    for name, content in (FIRM | tables).items():
        if content is not None:
            path = folder / ("settings.toml" if name == "settings" else f"{name}.csv")
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def tables_of(instance):
    """By table: the header, then the rows. Settings are rows too."""
    tables = {}
    for file, content in instance_files(instance).items():
        name, text = file.split(".")[0], content.decode()
        if name == "settings":
            # Without `input`, so that the reader has to tell totals from names by itself.
            sections = [each for each in tomllib.loads(text).items() if each[0] != "input"]
            rows = [[f"{s}.{key}", _typed_in(v)] for s, part in sections for key, v in part.items()]
            tables[name] = [["setting", "value"], *rows]
        else:
            header, *rows = csv.reader(io.StringIO(text, newline=""))
            tables[name] = [header, *([*map(_typed, header, row)] for row in rows)]
    return tables


def _typed(column, text):
    if text and column in DATES:
        return date.fromisoformat(text)
    return float(text) if column in NUMBERS else text


def _typed_in(value):
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return float(value) if isinstance(value, int) else value


def save_csv(tables, folder, separator=",", encoding="utf-8", number=str, day=str, lead=""):
    def spelt(cell):
        if isinstance(cell, float):
            return number(cell)
        return day(cell) if isinstance(cell, date) else cell

    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", encoding=encoding, newline="") as file:
            file.write(lead)
            csv.writer(file, delimiter=separator).writerows([*map(spelt, row)] for row in rows)
    return folder


def save_xlsx(tables, path, merged=()):
    """`merged` has a sheet's name, then top, left, bottom and right."""
    options = {"default_date_format": "d mmm yyyy", "strings_to_formulas": False}
    with xlsxwriter.Workbook(path, options) as book:
        sheets = {name: book.add_worksheet(name) for name in tables}
        for name, *area in merged:
            sheets[name].merge_range(*area, "")
        for name, rows in tables.items():
            for number, row in enumerate(rows):
                sheets[name].write_row(number, 0, row)
    return path


def save_ods(tables, path):
    def cell(value):
        if isinstance(value, float):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        if isinstance(value, date):
            return f'<table:table-cell office:value-type="date" office:date-value="{value}"/>'
        text = f"<text:p>{escape(value)}</text:p>"
        return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'

    def sheet(name, rows):
        lines = (f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        return f"<table:table table:name={quoteattr(name)}>{''.join(lines)}</table:table>"

    return save_ods_xml("".join(sheet(*table) for table in tables.items()), path)


def save_ods_xml(sheets, path):
    body = f"<office:body><office:spreadsheet>{sheets}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml", f"<office:document-content>{body}</office:document-content>"
        )
    return path


def as_frames(tables):
    return {name: pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in tables.items()}


def save_parquet(tables, folder):
    folder.mkdir(exist_ok=True)
    for name, frame in as_frames(tables).items():
        frame = frame.replace({column: {"": None} for column in DATES})
        (frame.astype(str) if name == "settings" else frame).to_parquet(folder / f"{name}.parquet")
    return folder


def assert_same(found, expected):
    """Exactly, but for the numbering of places, and places that nobody is at."""
    np.testing.assert_equal(_facts(found), _facts(expected))


def _facts(instance):
    facts = {
        field.name: getattr(instance, field.name) for field in fields(instance) if field.compare
    }
    travel = facts.pop("travel")
    facts["homes"] = [travel.homes[n] if n != NONE else "" for n in travel.home]
    facts["sites"] = [travel.sites[n] if n != NONE else "" for n in travel.site]
    facts["distances"] = travel.padded[np.ix_(travel.home, travel.site)]
    return {
        name: {f.name: getattr(fact, f.name) for f in fields(fact)} if is_dataclass(fact) else fact
        for name, fact in facts.items()
    }
