"""The text of a calendar file, by RFC 5545: how it is written, and how a report's is read back."""

import re
import uuid
from collections.abc import Iterable
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from icalendar.parser import Contentline

from parallel_ea.formats.results.superseded import SEQUENCE_FROM

_NO_EVENTS = (
    b"BEGIN:VTIMEZONE\r\nTZID:UTC\r\nBEGIN:STANDARD\r\nDTSTART:19700101T000000\r\n"
    b"TZOFFSETFROM:+0000\r\nTZOFFSETTO:+0000\r\nEND:STANDARD\r\nEND:VTIMEZONE\r\n"
)
"""A calendar must have a component, and this one shows nothing."""
_EVENT = re.compile(
    rb"^BEGIN:VEVENT\r\nUID:([\w-]+)\r\nDTSTAMP:\w+\r\n(?:SEQUENCE:(\d+)\r\n)?"
    rb"(DTSTART.*\n(?:.*\n)*?)END:VEVENT\r$",
    re.MULTILINE,
)


class Event(NamedTuple):
    sequence: int
    body: bytes  # its lines, but for UID, DTSTAMP and SEQUENCE

    def text(self, name: str) -> str:
        return value_in(self.body, name)

    def day(self, name: str) -> date:
        return date.fromisoformat(self.text(name))


def uid_of(employee: str, first: date, share_of: str = "") -> str:
    """The same in every report, so that a second import updates the event and adds no twin."""
    return str(uuid.uuid5(uuid.NAMESPACE_OID, repr((employee, str(first))) + share_of))


def calendar_bytes(name: str, description: str, events: Iterable[tuple[str, Event]]) -> bytes:
    """Without METHOD, it is a snapshot of one person's calendar, which has no ORGANIZER.

    With one, RFC 5546 would ask for an ORGANIZER, and for at least one event.
    """
    lines = [
        b"BEGIN:VEVENT\r\nUID:%b\r\n%b%bEND:VEVENT\r\n"
        % (uid.encode(), _revision(event.sequence), event.body)
        for uid, event in events
    ]
    head = b"BEGIN:VCALENDAR\r\nVERSION:2.0\r\nPRODID:-//parallel-ea//staffing plan//EN\r\n"
    head += line("X-WR-CALNAME", name) + (line("X-WR-CALDESC", description) if description else b"")
    return b"".join([head, *(lines or [_NO_EVENTS]), b"END:VCALENDAR\r\n"])


# A large firm has a million events, but few distinct lines.
@lru_cache(1 << 16)
def line(name: str, value: date | str) -> bytes:
    """One property, escaped and folded. The library's escapes would turn `\\N` into a break."""
    if isinstance(value, date):
        return f"{name};VALUE=DATE:{value.isoformat().replace('-', '')}\r\n".encode()
    text = re.sub(r"[\\;,]", r"\\\g<0>", one_line(value))
    # Some readers take the escapes off a property that they do not know only if it says so.
    name += ";VALUE=TEXT" if name.startswith("X-") and "\\" in text else ""
    return Contentline(f"{name}:{text}").to_ical() + b"\r\n"


def one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", " ", text)


def events_in(calendar: bytes) -> dict[str, Event]:
    """By UID. The library's parser would take minutes for a large firm."""
    found = _EVENT.findall(calendar.replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    return {uid.decode(): Event(int(sequence or 0), body) for uid, sequence, body in found}


def value_in(lines: bytes, name: str) -> str:
    """Of the first property of that name, or else empty."""
    found = _property(name).search(lines)
    return _unescaped(found[1]) if found else ""


@lru_cache
def _property(name: str) -> re.Pattern[bytes]:
    return re.compile(rb"^%b(?:;[^:]*)?:(.*(?:\n[ \t].*)*)" % name.encode(), re.MULTILINE)


@lru_cache(1 << 16)
def _unescaped(value: bytes) -> str:
    unfolded = re.sub(rb"\r?\n[ \t]|\r$", b"", value).decode(errors="replace")
    return re.sub(r"\\([\\;,])", r"\1", unfolded)


@lru_cache
def _revision(sequence: int) -> bytes:
    """Without METHOD, DTSTAMP is when the event was last revised, not when the file was made."""
    stamp = SEQUENCE_FROM + timedelta(seconds=sequence)
    return f"DTSTAMP:{stamp:%Y%m%dT%H%M%SZ}\r\nSEQUENCE:{sequence}\r\n".encode()
