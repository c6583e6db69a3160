"""A quick look at a workbook's XML, for what calamine does not tell or tells too late.

Calamine allocates a sheet's whole rectangle, so one stray cell can take all memory. It also
reads `#REF!` as an empty cell, and does not know the merged cells of an OpenDocument file.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import unescape
from xml.etree import ElementTree
from zipfile import ZipFile

Position = tuple[int, int]

_CHUNK = 1 << 22
_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_FAR_COLUMN = re.compile(rb'<c r="([A-Z]{2,})\d+"[^>]*(?<!/)>')
_FAR_ROW = re.compile(rb'<c r="[A-Z]+(\d{7,})"[^>]*(?<!/)>')
_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>([^<]*)')
_UNCOMPUTED = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?: s="\d+")?><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
)
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)( [^>]*)?/?>")
_ODS_ATTRIBUTE = re.compile(rb'([\w-]+)="([^"]*)"')


@dataclass
class Survey:
    """Of one sheet. Positions count from 0."""

    rows: int = 0
    columns: int = 0
    merged: list[tuple[Position, Position]] = field(default_factory=list)
    valueless: dict[Position, str] = field(default_factory=dict)  # errors and bare formulas

    def reach(self, row: int, column: int) -> None:
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)


def survey_xlsx(archive: ZipFile, sheet_name: str) -> Survey:
    """The extent is exact only where it is large: that of most cells is not looked at."""
    survey = Survey()
    for xml in _chunks(archive, _sheet_part(archive, sheet_name), b"<row "):
        if b"</c>" not in xml:  # rows that are only formatted
            continue
        if last := _FILLED_CELL.search(xml, max(0, xml.rfind(b"<c ", 0, xml.rfind(b"</c>")))):
            survey.reach(int(last[2]) - 1, _column(last[1]))
        for letters in set(_FAR_COLUMN.findall(xml)):
            survey.reach(0, _column(letters))
        survey.reach(max(map(int, _FAR_ROW.findall(xml)), default=0) - 1, 0)
        for sign, pattern, prefix in (b't="e"', _ERROR, ""), (b"<f>", _UNCOMPUTED, "="):
            for letters, row, text in pattern.findall(xml) if sign in xml else ():
                survey.valueless[int(row) - 1, _column(letters)] = prefix + unescape(text.decode())
                survey.reach(int(row) - 1, _column(letters))
    return survey


def survey_ods(archive: ZipFile) -> dict[str, Survey]:
    surveys, survey = {}, Survey()
    row = next_row = column = 0
    for xml in _chunks(archive, "content.xml", b"<"):
        for tag, text in _ODS_TAG.findall(xml):
            is_plain = tag != b"table" and b"table:number-" not in text
            attributes = {} if is_plain else dict(_ODS_ATTRIBUTE.findall(text))
            if tag == b"table":
                survey = surveys[unescape(attributes[b"name"].decode())] = Survey()
                next_row = 0
            elif tag == b"table-row":
                row, column = next_row, 0
                next_row += int(attributes.get(b"number-rows-repeated", 1))
            else:
                down = int(attributes.get(b"number-rows-spanned", 1)) - 1
                across = int(attributes.get(b"number-columns-spanned", 1)) - 1
                if down or across:
                    survey.merged.append(((row, column), (row + down, column + across)))
                if b'value-type="error"' in text:
                    survey.valueless[row, column] = "#ERROR"
                column += int(attributes.get(b"number-columns-repeated", 1))
                if b"value-type" in text:
                    survey.reach(next_row - 1, column - 1)
    return surveys


def _chunks(archive: ZipFile, part: str, boundary: bytes) -> Iterator[bytes]:
    """The part in pieces, each cut just before a `boundary` where there is one."""
    with archive.open(part) as stream:
        rest = b""
        while more := stream.read(_CHUNK):
            head, cut, tail = more.rpartition(boundary)
            yield rest + head
            rest = cut + tail
        yield rest


def _sheet_part(archive: ZipFile, sheet_name: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    sheet = next(sheet for sheet in sheets if sheet.get("name") == sheet_name)
    wanted = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == wanted)
    return "xl/" + target.removeprefix("/").removeprefix("xl/")


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters[:6]:
        number = 26 * number + letter - ord("A") + 1
    return number - 1
