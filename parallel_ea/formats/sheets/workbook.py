"""Sheets from Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import Cell, Valueless
from parallel_ea.formats.limits import require_cells, require_size
from parallel_ea.formats.sheets.number_formats import formatted
from parallel_ea.formats.sheets.sheet import Hidden, Sheet, encode_rows
from parallel_ea.formats.sheets.survey import (
    Survey,
    require_true_size,
    survey_ods,
    survey_xlsx,
    telling_formats,
)
from parallel_ea.model.arrays import Ints

Rows = Sequence[Sequence[object]]
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
"""A newer workbook with a password is wrapped like an `.xls` file."""


class Workbook:
    def __init__(self, label: str, data: bytes) -> None:
        self.label = label
        self._archive: zipfile.ZipFile | None = None
        self._ods: dict[str, Survey] = {}
        self._formats: dict[bytes, str] = {}
        self._read_rows: Callable[[str, str], tuple[Rows, Survey]] = self._read_zipped
        with self._refusing_damage():
            if data.startswith(b"PK"):
                self._open_archive(data)
            elif _ENCRYPTED not in data:
                from parallel_ea.formats.sheets.old_excel import OldExcel

                old = OldExcel(data)
                self.sheet_names, self._read_rows = old.sheet_names, old.read
                return
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = self._book.sheets_metadata
        self.sheet_names = [sheet.name for sheet in sheets if sheet.typ == SheetTypeEnum.WorkSheet]

    def label_of(self, name: str) -> str:
        return f"{self.label}, sheet {name!r}"

    def read(self, name: str) -> Sheet:
        label = self.label_of(name)
        with self._refusing_damage():
            rows, survey = self._read_rows(name, label)
        cells, codes, _ = encode_rows(label, rows)
        beyond = np.maximum(0, np.subtract((survey.rows, survey.columns), codes.shape))
        codes = np.pad(codes, [(0, more) for more in beyond])
        _apply_formats(cells, codes, survey)
        for position, text in survey.valueless.items():
            codes[position] = len(cells)
            cells.append(Valueless(text))
        merged = survey.merged
        for (top, left), (bottom, right) in merged:
            area = codes[top : bottom + 1, left : right + 1]
            area[:] = area[:1, :1]
        note = f"{label}: a merged cell counts for each cell that it covers"
        beyond_title = any(bottom > 0 for _, (bottom, _) in merged)
        hidden = Hidden(survey.hidden_rows, survey.hidden_columns, survey.is_hidden)
        notes = (note,) if beyond_title else ()
        return Sheet(label, cells, codes, assumptions=notes, name=name, hidden=hidden)

    def _read_zipped(self, name: str, label: str) -> tuple[Rows, Survey]:
        survey = self._survey(name)
        require_cells(label, survey.rows, survey.columns)
        is_ods = self._has_part("content.xml")  # calamine does not know its merged cells
        sheet = self._book.get_sheet_by_name(name, load_merged_cells=not is_ods)
        require_cells(label, sheet.height, sheet.width)
        if not is_ods:
            survey.merged = sheet.merged_cell_ranges
        return sheet.to_python(skip_empty_area=False), survey

    def _open_archive(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        size = sum(part.file_size for part in self._archive.infolist())
        require_size(f"{self.label} unpacks to", size, memory_factor=2)
        for part in self._archive.namelist():
            # The surveys read the others.
            if not re.fullmatch(r"xl/worksheets/[^/]*\.xml|content\.xml|.*\.(png|jpe?g)", part):
                require_true_size(self._archive, part)
        self._formats = telling_formats(self._archive)
        # An OpenDocument file is loaded whole on opening, so every sheet has to fit.
        if self._has_part("content.xml"):
            self._ods = survey_ods(self._archive)
            for name, survey in self._ods.items():
                require_cells(self.label_of(name), survey.rows, survey.columns)

    def _has_part(self, part: str) -> bool:
        return self._archive is not None and part in self._archive.namelist()

    def _survey(self, name: str) -> Survey:
        if self._archive and self._has_part("xl/workbook.xml"):
            return survey_xlsx(self._archive, name, self._formats)
        return self._ods.get(name, Survey())

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # calamine's panics are not an Exception
            if isinstance(error, PasswordError) or "encrypted" in str(error):
                raise InputError(f"{self.label} has a password: save a copy without it") from None
            raise InputError(f"{self.label} is damaged, or is not a workbook: {error}") from None


def _apply_formats(cells: list[Cell], codes: Ints, survey: Survey) -> None:
    for code, positions in survey.formats.items():
        row, column = np.transpose(positions)
        inside = (row < codes.shape[0]) & (column < codes.shape[1])
        at = row[inside], column[inside]
        old, index = np.unique(codes[at], return_inverse=True)
        new = old.copy()
        for place, each in enumerate(old.tolist()):
            if (cell := formatted(cells[each], code)) is not cells[each]:
                new[place] = len(cells)
                cells.append(cell)
        codes[at] = new[index]
