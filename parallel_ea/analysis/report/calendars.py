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
from parallel_ea.model.arrays import NONE
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan

LONGEST_NAME = 50
_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
_END = b"END:VCALENDAR\r\n"
_DAY = timedelta(1)


@dataclass(slots=True)
class _Stretch:
    engagement: int
    first: date
    end: date  # the day after the last
    hours: dict[int, float]  # by skill


def calendar_files(result: Result) -> Iterator[tuple[str, bytes]]:
    """One at a time, since together they are large."""
    instance, plan = result.instance, result.plan
    order = np.lexsort((plan.date, plan.employee))
    first = np.searchsorted(plan.employee[order], np.arange(len(instance.employees) + 1))
    # A large firm has a million events, but few distinct lines: the library writes each once.
    line, now = cache(_line), datetime.now(UTC)
    for who, file in enumerate(_file_names(instance.employees)):
        calendar = Calendar()
        calendar.add("prodid", "-//parallel-ea//staffing plan//EN")
        calendar.add("version", "2.0")
        calendar.add("x-wr-calname", _one_line(instance.employees[who]))
        lines = [calendar.to_ical().removesuffix(_END)]
        for stretch in _stretches(plan.rows(order[first[who] : first[who + 1]])):
            # The same in every report, so that a second import updates the event and adds no twin.
            name = repr((instance.employees[who], str(stretch.first)))
            uid = uuid.uuid5(uuid.NAMESPACE_OID, name)
            lines += f"BEGIN:VEVENT\r\nUID:{uid}\r\n".encode(), line("dtstamp", now)
            lines += [*starmap(line, _properties(instance, stretch)), b"END:VEVENT\r\n"]
        yield f"{file}.ics", b"".join([*lines, _END])


def _file_names(names: Sequence[str]) -> Iterator[str]:
    """No paths, no Windows devices, and distinct where letter case is ignored."""
    taken: set[str] = set()
    for name in names:
        stem = re.sub(r"[^\w ]+", "-", name)[:LONGEST_NAME].strip("- ") or "employee"
        numbered = (f"{stem} ({n})" if n > 1 else stem for n in count(1))
        file = next(f for f in numbered if fold(f) not in taken and not _DEVICES.fullmatch(f))
        taken.add(fold(file))
        yield file


def _stretches(plan: Plan) -> list[_Stretch]:
    """A weekend or any other day off ends a stretch."""
    stretches: list[_Stretch] = []
    columns = plan.date, plan.engagement, plan.skill, plan.hours
    for day, engagement, skill, hours in zip(*(c.tolist() for c in columns), strict=True):
        if not stretches or stretches[-1].engagement != engagement or day > stretches[-1].end:
            stretches.append(_Stretch(engagement, day, day, {}))
        stretch = stretches[-1]
        stretch.end = day + _DAY
        if skill != NONE:
            stretch.hours[skill] = stretch.hours.get(skill, 0) + hours
    return stretches


def _properties(instance: Instance, stretch: _Stretch) -> Iterator[tuple[str, date | str]]:
    work = [f"{instance.skills[skill]}: {h:g} h" for skill, h in sorted(stretch.hours.items())]
    yield "dtstart", stretch.first
    yield "dtend", stretch.end
    yield "summary", instance.engagements[stretch.engagement]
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
