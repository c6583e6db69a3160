"""What those who write an export and those who read it back must agree on."""

import re

# Text that already looks escaped is escaped again, so that unescaping is exact.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def escape_formula(text: str) -> str:
    """Text for a CSV export, which a spreadsheet will not take for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
