"""From the bytes of a text file to its text."""

import codecs
import re

from parallel_ea.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WESTERN = "Windows-1252"
_NOT_WESTERN = re.compile(rb"[\xc3-\xc5][\x80-\x9f\xa1-\xbf]|[\x80-\xff]{4}")
"""An accented letter in UTF-8, or a word in another script."""
_CODE_FENCE = re.compile(r"^```\w*(?=\s|$)", re.MULTILINE)
"""Comes along with a table that is copied from a chat."""
_ADVICE = 'save it as UTF-8, or name its encoding in the setting input.encoding, such as "cp1250"'


def decode(label: str, data: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """The text, and what had to be assumed. `encoding` is for a file that is not in Unicode."""
    marked = _marked_encoding(data)
    try:
        return _tidied(label, data.decode(marked or "utf-8")), ()
    except UnicodeError as error:
        if marked:
            raise InputError(f"{label} starts as {marked.upper()} but is damaged") from None
        first_odd = getattr(error, "start", 0)
    if not encoding and (odd := _NOT_WESTERN.search(data)):
        raise _unknown_encoding(label, data, max(first_odd, odd.start()))
    try:
        text = _tidied(label, data.decode(encoding or _WESTERN))
    except UnicodeError as error:
        raise _unknown_encoding(label, data, getattr(error, "start", 0)) from None
    assumption = f"text that is not Unicode is {_WESTERN}; if names look wrong, set input.encoding"
    return text, () if encoding else (assumption,)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows itself by a zero beside each Latin letter.
    start = data[:200]
    for encoding, high_bytes in ("utf-16-le", start[1::2]), ("utf-16-be", start[::2]):
        if high_bytes.count(0) > len(start) / 4:
            return encoding
    return None


def _tidied(label: str, text: str) -> str:
    text = text.rstrip("\x1a").lstrip("\ufeff")  # end and start marks that old programs leave
    if "\0" in text:
        raise InputError(f"{label} is damaged, or is not a text file")
    return _CODE_FENCE.sub("", text) if text.startswith("```") else text


def _unknown_encoding(label: str, data: bytes, at: int) -> InputError:
    if b"\0" in data:
        return InputError(f"{label} is damaged, or is not a text file")
    row = data.count(b"\n", 0, at) + 1
    return InputError(f"{label}, row {row}: the encoding of this text is unclear; {_ADVICE}")
