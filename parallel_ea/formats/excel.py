"""What all who write a workbook have to know of Excel."""

from typing import Any

EXCEL_ROWS, EXCEL_COLUMNS = 1_048_576, 16_384


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if not text:
        sheet.write_blank(row, column, None, style)
    elif text.startswith("<r>"):  # XlsxWriter would store this as markup
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
