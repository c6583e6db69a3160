"""A calendar file for each person, with an all-day event for each stretch of bookings."""

import re
import uuid
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import count

import numpy as np
from icalendar import Calendar, Event

from parallel_ea.formats.names import fold
from parallel_ea.formats.results.result import Result
from parallel_ea.model.arrays import NONE
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan

LONGEST_NAME = 50
_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def calendar_files(result: Result) -> dict[str, bytes]:
    instance, plan = result.instance, result.plan.rows(np.argsort(result.plan.date, kind="stable"))
    files = {}
    for who, file in enumerate(_file_names(instance.employees)):
        calendar = Calendar()
        calendar.add("prodid", "-//parallel-ea//staffing plan//EN")
        calendar.add("version", "2.0")
        calendar.add("x-wr-calname", _one_line(instance.employees[who]))
        for stretch in _stretches(plan.rows(plan.employee == who)):
            calendar.add_component(_event(instance, stretch))
        files[f"{file}.ics"] = calendar.to_ical()
    return files


def _file_names(names: Sequence[str]) -> Iterator[str]:
    """No paths, no Windows devices, and distinct where letter case is ignored."""
    taken: set[str] = set()
    for name in names:
        stem = re.sub(r"[^\w ]+", "-", name)[:LONGEST_NAME].strip("- ") or "employee"
        numbered = (f"{stem} ({n})" if n > 1 else stem for n in count(1))
        file = next(f for f in numbered if fold(f) not in taken and not _DEVICES.fullmatch(f))
        taken.add(fold(file))
        yield file


def _stretches(plan: Plan) -> list[Plan]:
    """A weekend or any other day off ends a stretch."""
    ends = (np.diff(plan.date).astype(int) > 1) | (np.diff(plan.engagement) != 0)
    pieces = np.split(np.arange(len(plan)), np.flatnonzero(ends) + 1)
    return [plan.rows(rows) for rows in pieces if len(rows)]


def _event(instance: Instance, stretch: Plan) -> Event:
    who, engagement = instance.employees[stretch.employee[0]], stretch.engagement[0]
    name, first = instance.engagements[engagement], stretch.date[0].item()
    work = [
        f"{instance.skills[skill]}: {stretch.hours[stretch.skill == skill].sum():g} h"
        for skill in sorted(set(stretch.skill.tolist()) - {NONE})
    ]
    event = Event()
    # The same in every report, so that a second import updates the event and adds no twin.
    event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_OID, repr((who, str(first))))))
    event.add("dtstamp", datetime.now(UTC))
    event.add("dtstart", first)
    event.add("dtend", (stretch.date[-1] + 1).item())
    event.add("summary", _one_line(name))
    event.add("description", _one_line(", ".join(work)) or "No hours planned")
    if (site := instance.travel.site[engagement]) != NONE:
        event.add("location", _one_line(instance.travel.sites[site]))
    return event


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", " ", text)
