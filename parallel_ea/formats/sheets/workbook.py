"""Sheets from Excel and OpenDocument workbooks."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

from parallel_ea.errors import InputError
from parallel_ea.formats.limits import require_cells, require_size
from parallel_ea.formats.sheets.sheet import Sheet, encode_rows
from parallel_ea.formats.sheets.survey import Survey, survey_ods, survey_xlsx


class Workbook:
    def __init__(self, label: str, data: bytes) -> None:
        self.label = label
        self._archive: zipfile.ZipFile | None = None
        self._ods: dict[str, Survey] = {}
        with self._refusing_damage():
            if data.startswith(b"PK"):
                self._open_archive(data)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = self._book.sheets_metadata
        self.sheet_names = [sheet.name for sheet in sheets if sheet.typ == SheetTypeEnum.WorkSheet]

    def label_of(self, name: str) -> str:
        return f"{self.label}, sheet {name!r}"

    def read(self, name: str) -> Sheet:
        label = self.label_of(name)
        with self._refusing_damage():
            survey = self._survey(name)
            require_cells(label, survey.rows, survey.columns)
            sheet = self._book.get_sheet_by_name(name)
            require_cells(label, sheet.height, sheet.width)
            rows = sheet.to_python(skip_empty_area=False)
            merged = sheet.merged_cell_ranges or survey.merged
        cells, codes, _ = encode_rows(label, rows)
        beyond = np.maximum(0, np.subtract((survey.rows, survey.columns), codes.shape))
        codes = np.pad(codes, [(0, more) for more in beyond])
        for position, text in survey.valueless.items():
            codes[position] = len(cells)
            cells.append(text)
        for (top, left), (bottom, right) in merged:
            area = codes[top : bottom + 1, left : right + 1]
            area[:] = area[:1, :1]
        note = f"{label}: a merged cell counts for each cell that it covers"
        beyond_title = any(bottom > 0 for _, (bottom, _) in merged)
        return Sheet(label, cells, codes, assumptions=(note,) if beyond_title else ())

    def _open_archive(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        size = sum(part.file_size for part in self._archive.infolist())
        require_size(f"{self.label} unpacks to", size, memory_factor=2)
        # An OpenDocument file is loaded whole on opening, so every sheet has to fit.
        if "content.xml" in self._archive.namelist():
            self._ods = survey_ods(self._archive)
            for name, survey in self._ods.items():
                require_cells(self.label_of(name), survey.rows, survey.columns)

    def _survey(self, name: str) -> Survey:
        if self._archive and "xl/workbook.xml" in self._archive.namelist():
            return survey_xlsx(self._archive, name)
        return self._ods.get(name, Survey())

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except PasswordError:
            raise InputError(f"{self.label} has a password: save a copy without it") from None
        except BaseException as error:  # calamine's panics are not an Exception
            raise InputError(f"{self.label} is damaged, or is not a workbook: {error}") from None
