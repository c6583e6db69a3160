"""What those who write an export and those who read it back must agree on."""

import re

GRID_SHEET = "Plan"
"""A row for each employee, a column for each work day, the engagement's name in the cell."""
GRID_CORNER = "Employee"
"""Heads the first column, in the row that holds the dates. Rows above it are ignored."""
GRID_JOIN, GRID_SPLIT = " | ", re.compile(r"\||\n")
"""Between the engagements of one day, for someone booked by the hour."""

# Text that already looks escaped is escaped again, so that unescaping is exact.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def escape_formula(text: str) -> str:
    """Text for a CSV export, which a spreadsheet will not take for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
