"""A calendar file for each person, with an all-day event for each stretch of bookings."""

import re
import uuid
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from functools import cache
from itertools import count, starmap

import numpy as np
from icalendar import Calendar, Event

from parallel_ea.formats.names import fold
from parallel_ea.formats.results.result import Result
from parallel_ea.formats.results.superseded import cancelled_events
from parallel_ea.model.arrays import NONE
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan

LONGEST_NAME = 50
_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
_END = b"END:VCALENDAR\r\n"
_DAY = timedelta(1)
_NO_EVENTS = (
    b"BEGIN:VTIMEZONE\r\nTZID:UTC\r\nBEGIN:STANDARD\r\nDTSTART:19700101T000000\r\n"
    b"TZOFFSETFROM:+0000\r\nTZOFFSETTO:+0000\r\nEND:STANDARD\r\nEND:VTIMEZONE\r\n"
)
"""A calendar must have a component, and this one shows nothing."""
_SEQUENCE_FROM = datetime(2020, 1, 1, tzinfo=UTC).timestamp()


@dataclass(slots=True)
class _Stretch:
    engagement: int
    first: date
    end: date  # the day after the last
    hours: dict[int, float]  # by skill
    is_cancelled: bool = False


def calendar_files(result: Result) -> Iterator[tuple[str, bytes]]:
    """One at a time, since together they are large."""
    instance, plan = result.instance, result.plan
    order = np.lexsort((plan.date, plan.employee))
    first = np.searchsorted(plan.employee[order], np.arange(len(instance.employees) + 1))
    # A large firm has a million events, but few distinct lines: the library writes each once.
    line, now = cache(_line), datetime.now(UTC)
    gone, sequence = cancelled_events(result), f"SEQUENCE:{_sequence(result)}\r\n".encode()
    cancelled: dict[int, list[_Stretch]] = {}
    for who, day, where in zip(
        gone.employee.tolist(), gone.date.tolist(), gone.engagement.tolist(), strict=True
    ):
        cancelled.setdefault(who, []).append(_Stretch(where, day, day + _DAY, {}, True))
    for who, file in enumerate(file_names(instance.employees)):
        calendar = Calendar()
        calendar.add("prodid", "-//parallel-ea//staffing plan//EN")
        calendar.add("version", "2.0")
        calendar.add("x-wr-calname", _one_line(instance.employees[who]))
        lines = [calendar.to_ical().removesuffix(_END)]
        is_hourly = bool(instance.hourly[who])
        booked = _stretches(plan.rows(order[first[who] : first[who + 1]]), is_hourly)
        lines += [] if booked or who in cancelled else [_NO_EVENTS]
        for stretch in *booked, *cancelled.get(who, ()):
            # The same in every report, so that a second import updates the event and adds no twin.
            name = repr((instance.employees[who], str(stretch.first)))
            name += instance.engagements[stretch.engagement] if is_hourly else ""
            uid = uuid.uuid5(uuid.NAMESPACE_OID, name)
            lines += f"BEGIN:VEVENT\r\nUID:{uid}\r\n".encode(), line("dtstamp", now), sequence
            lines += [*starmap(line, _properties(instance, stretch, is_hourly)), b"END:VEVENT\r\n"]
        yield f"{file}.ics", b"".join([*lines, _END])


def _sequence(result: Result) -> int:
    """Seconds until the result was stored, so that a later plan has a higher number."""
    return max(0, int((result.summary.writer or {}).get("updated", 0) - _SEQUENCE_FROM))


def file_names(names: Sequence[str]) -> Iterator[str]:
    """No paths, no Windows devices, and distinct where letter case is ignored."""
    taken: set[str] = set()
    for name in names:
        stem = re.sub(r"[^\w ]+", "-", name)[:LONGEST_NAME].strip("- ") or "employee"
        numbered = (f"{stem} ({n})" if n > 1 else stem for n in count(1))
        file = next(f for f in numbered if fold(f) not in taken and not _DEVICES.fullmatch(f))
        taken.add(fold(file))
        yield file


def _stretches(plan: Plan, is_hourly: bool) -> list[_Stretch]:
    """A weekend or any other day off ends a stretch. By the hour, each booking stands alone."""
    stretches: list[_Stretch] = []
    plan = plan.rows(np.lexsort((plan.engagement, plan.date))) if is_hourly else plan
    columns = plan.date, plan.engagement, plan.skill, plan.hours
    for day, engagement, skill, hours in zip(*(c.tolist() for c in columns), strict=True):
        last = stretches[-1] if stretches else None
        if (
            not last
            or last.engagement != engagement
            or day > (last.first if is_hourly else last.end)
        ):
            stretches.append(_Stretch(engagement, day, day, {}))
        stretch = stretches[-1]
        stretch.end = day + _DAY
        if skill != NONE:
            stretch.hours[skill] = stretch.hours.get(skill, 0) + hours
    return stretches


def _properties(
    instance: Instance, stretch: _Stretch, is_hourly: bool
) -> Iterator[tuple[str, date | str]]:
    work = [f"{instance.skills[skill]}: {h:g} h" for skill, h in sorted(stretch.hours.items())]
    yield "dtstart", stretch.first
    yield "dtend", stretch.end
    if stretch.is_cancelled:
        yield "status", "CANCELLED"
        yield "summary", f"Cancelled: {instance.engagements[stretch.engagement]}"
        return
    hours = f" ({sum(stretch.hours.values()):g} h)" if is_hourly else ""
    yield "summary", instance.engagements[stretch.engagement] + hours
    yield "description", ", ".join(work) or "No hours planned"
    if (site := instance.travel.site[stretch.engagement]) != NONE:
        yield "location", instance.travel.sites[site]


def _line(name: str, value: date | str) -> bytes:
    """One property of an event, escaped and folded."""
    event = Event()
    event.add(name, _one_line(value) if isinstance(value, str) else value)
    return event.to_ical().removeprefix(b"BEGIN:VEVENT\r\n").removesuffix(b"END:VEVENT\r\n")


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", " ", text)
