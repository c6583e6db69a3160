"""A quick look at a workbook's XML, for what calamine does not tell or tells too late.

Calamine allocates a sheet's whole rectangle, so one stray cell can take all memory. It also
reads `#REF!` as an empty cell, and knows neither number formats, nor what is hidden, nor the
merged cells of an OpenDocument file.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field
from html import unescape
from itertools import islice
from typing import IO
from xml.etree import ElementTree
from zipfile import BadZipFile, ZipFile

from parallel_ea.formats.sheets.number_formats import BUILT_IN, adds_meaning

Position = tuple[int, int]

_CHUNK = 1 << 22
_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_FAR_COLUMN = re.compile(rb'<c r="([A-Z]{2,})\d+"[^>]*(?<!/)>')
_FAR_ROW = re.compile(rb'<c r="[A-Z]+(\d{7,})"[^>]*(?<!/)>')
_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>([^<]*)')
_FORMULA = rb'<c r="([A-Z]+)(\d+)"(?: s="\d+"| t="n")*><f[^>]*?(?:/>|>([^<]*)</f>)'
_UNCOMPUTED = re.compile(_FORMULA + rb"(?:<v ?/>|<v></v>)?</c>")
_ZERO = re.compile(_FORMULA + rb"<v>0</v>")
_CALCULATED = re.compile(rb"(?:</f>|<f [^>]*/>)<v>(?!0?</v>)")
_HIDDEN_ROW = re.compile(rb'<row r="(\d+)"[^>]* hidden="(?:1|true)"')
_HIDDEN_COLUMNS = re.compile(rb'<col [^>]*hidden="(?:1|true)"[^>]*>')
_ODS_TAG = re.compile(
    rb"<table:(table|table-row|table-cell|covered-table-cell)( [^>]*)?/?>"
    rb"(?:<text:p>(0\d+|[\d.,]+ ?[^\d<]{1,20})<)?"
)
_MOST_REPEATS = 100_000
_ODS_ATTRIBUTE = re.compile(rb'([\w-]+)="([^"]*)"')


@dataclass
class Survey:
    """Of one sheet. Positions count from 0."""

    rows: int = 0
    columns: int = 0
    merged: list[tuple[Position, Position]] = field(default_factory=list)
    valueless: dict[Position, str] = field(default_factory=dict)  # errors and bare formulas
    formats: defaultdict[str, list[Position]] = field(default_factory=lambda: defaultdict(list))
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[int] = field(default_factory=list)
    is_hidden: bool = False

    def reach(self, row: int, column: int) -> None:
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)


def survey_xlsx(archive: ZipFile, sheet_name: str, formats: dict[bytes, str]) -> Survey:
    """The extent is exact only where it is large: that of most cells is not looked at.

    `formats` are from `telling_formats`.
    """
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    sheet = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == sheet_name)
    survey, zeros = Survey(is_hidden=sheet.get("state", "visible") != "visible"), []
    # Programs that cannot calculate ask for it on opening, and store 0 for each formula.
    is_uncalculated = any(
        p.get("fullCalcOnLoad") in ("1", "true") for p in book.iterfind("{*}calcPr")
    )
    styled = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*? s="(%b)"[^>]*(?<!/)>' % b"|".join(formats))
    for xml in _chunks(archive, _sheet_part(archive, sheet), b"<row "):
        if b"hidden=" in xml:
            _note_hidden(survey, xml)
        if b"</c>" not in xml:  # rows that are only formatted
            continue
        for letters, row, style in styled.findall(xml) if formats else ():
            survey.formats[formats[style]].append((int(row) - 1, _column(letters)))
        if is_uncalculated and b"<f" in xml:
            zeros += _ZERO.findall(xml)
            is_uncalculated = not _CALCULATED.search(xml)
        if last := _FILLED_CELL.search(xml, max(0, xml.rfind(b"<c ", 0, xml.rfind(b"</c>")))):
            survey.reach(int(last[2]) - 1, _column(last[1]))
        for letters in set(_FAR_COLUMN.findall(xml)):
            survey.reach(0, _column(letters))
        survey.reach(max(map(int, _FAR_ROW.findall(xml)), default=0) - 1, 0)
        for sign, pattern, prefix in (b't="e"', _ERROR, ""), (b"<f", _UNCOMPUTED, "="):
            for letters, row, text in pattern.findall(xml) if sign in xml else ():
                survey.valueless[int(row) - 1, _column(letters)] = prefix + unescape(text.decode())
                survey.reach(int(row) - 1, _column(letters))
    for letters, row, text in zeros if is_uncalculated else ():
        survey.valueless[int(row) - 1, _column(letters)] = "=" + unescape(text.decode())
    return survey


def telling_formats(archive: ZipFile) -> dict[bytes, str]:
    """By the number of a style: its number format, if that adds to a cell's meaning."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    own = {
        int(f.attrib["numFmtId"]): f.get("formatCode", "")
        for f in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    codes = [
        (BUILT_IN | own).get(int(xf.get("numFmtId", 0)), "")
        for xf in styles.iterfind("{*}cellXfs/{*}xf")
    ]
    return {b"%d" % style: code for style, code in enumerate(codes) if code and adds_meaning(code)}


def require_true_size(archive: ZipFile, part: str) -> None:
    for _ in _chunks(archive, part, b"<"):
        pass


def _note_hidden(survey: Survey, xml: bytes) -> None:
    survey.hidden_rows += [int(row) - 1 for row in _HIDDEN_ROW.findall(xml)]
    for tag in _HIDDEN_COLUMNS.findall(xml):
        span = dict(_ODS_ATTRIBUTE.findall(tag))
        survey.hidden_columns += range(int(span[b"min"]) - 1, min(int(span[b"max"]), 2**14))


def survey_ods(archive: ZipFile) -> dict[str, Survey]:
    surveys, survey = {}, Survey()
    row = next_row = column = 0
    for xml in _chunks(archive, "content.xml", b"<"):
        for tag, text, shown in _ODS_TAG.findall(xml):
            is_plain = tag != b"table" and b"table:number-" not in text
            attributes = {} if is_plain else dict(_ODS_ATTRIBUTE.findall(text))
            if tag == b"table":
                survey = surveys[unescape(attributes[b"name"].decode())] = Survey()
                next_row = 0
            elif tag == b"table-row":
                row, column = next_row, 0
                next_row += int(attributes.get(b"number-rows-repeated", 1))
                if b'visibility="collapse"' in text or b'visibility="filter"' in text:
                    survey.hidden_rows += range(row, min(next_row, row + _MOST_REPEATS))
            else:
                down = int(attributes.get(b"number-rows-spanned", 1)) - 1
                across = int(attributes.get(b"number-columns-spanned", 1)) - 1
                if down or across:
                    survey.merged.append(((row, column), (row + down, column + across)))
                first, column = column, column + int(attributes.get(b"number-columns-repeated", 1))
                if shown or b'"percentage"' in text or b"formula=" in text or b'"error"' in text:
                    places = islice(
                        ((r, c) for r in range(row, next_row) for c in range(first, column)),
                        _MOST_REPEATS,
                    )
                    _note_ods_cell(survey, places, text, shown.decode(errors="replace"))
                if b"value-type" in text or b"formula=" in text:
                    survey.reach(next_row - 1, column - 1)
    return surveys


def _note_ods_cell(survey: Survey, places: Iterator[Position], tag: bytes, shown: str) -> None:
    """The format is worked out from the text that the cell shows."""
    if b'value-type="error"' in tag:
        survey.valueless |= dict.fromkeys(places, "#ERROR")
    elif b"formula=" in tag and b"value-type" not in tag and tag.endswith(b"/"):
        formula = unescape(dict(_ODS_ATTRIBUTE.findall(tag))[b"formula"].decode())
        survey.valueless |= dict.fromkeys(places, "=" + formula.partition("=")[2])
    elif b'value-type="percentage"' in tag:
        survey.formats["0%"] += places
    elif shown and b'value-type="float"' in tag:
        unit = shown.lstrip("0123456789., ").replace('"', "")
        survey.formats[f'0 "{unit}"' if unit else "0" * len(shown)] += places


def _chunks(archive: ZipFile, part: str, boundary: bytes) -> Iterator[bytes]:
    """The part in pieces, each cut just before a `boundary` where there is one.

    Calamine would unpack all of a part that is larger than it claims, so this reads one byte more.
    """
    claimed = copy(archive.getinfo(part))
    claimed.file_size += 1
    with archive.open(claimed) as stream:
        rest = b""
        while more := _read_more(stream, part, claimed.file_size):
            head, cut, tail = more.rpartition(boundary)
            yield rest + head
            rest = cut + tail
        yield rest


def _read_more(stream: IO[bytes], part: str, too_large: int) -> bytes:
    try:
        more = stream.read(_CHUNK)
        if stream.tell() < too_large:
            return more
    except BadZipFile:
        pass
    raise BadZipFile(f"its part {part} does not unpack to the size and content that it claims")


def _sheet_part(archive: ZipFile, sheet: ElementTree.Element) -> str:
    wanted = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == wanted)
    return "xl/" + target.removeprefix("/").removeprefix("xl/")


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters[:6]:
        number = 26 * number + letter - ord("A") + 1
    return number - 1
