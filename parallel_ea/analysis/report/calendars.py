"""A calendar file for each person: an all-day event for each stretch, and what is cancelled."""

from collections.abc import Iterator
from datetime import date, timedelta
from operator import itemgetter

import numpy as np

from parallel_ea.analysis.report.handed_out import engagement_of
from parallel_ea.analysis.report.ics import Event, calendar_bytes, line, uid_of
from parallel_ea.analysis.report.tables import Report
from parallel_ea.model.arrays import NONE

_DAY = timedelta(1)


def calendar_files(report: Report) -> Iterator[tuple[str, bytes]]:
    """One at a time, since together they are large. Those who have left have one too."""
    handout, events = report.handout, _Events(report)
    for name, stem in handout.earlier.calendars.for_names(handout.people).items():
        # The file that this one replaces knows best what its owner has been given.
        earlier, bodies = handout.earlier.events_of(name), dict(events.of(name))
        for uid, event in earlier.items():
            if uid not in bodies:
                bodies[uid] = _cancelled(event.day("DTSTART"), engagement_of(name, uid, event)[0])
        gone = handout.cancelled.rows(handout.cancelled.of_employee(name))
        columns = gone.date.tolist(), gone.engagement.tolist(), gone.is_share.tolist()
        for first, where, is_share in zip(*columns, strict=True):
            engagement = gone.engagements[where]
            uid = uid_of(name, first, engagement if is_share else "")
            bodies.setdefault(uid, _cancelled(first, engagement))
        revised = {}
        for uid, body in sorted(
            bodies.items(), key=itemgetter(1, 0)
        ):  # a body begins with its date
            last = earlier.get(uid, Event(0, body))
            revised[uid] = Event(max(handout.sequence, last.sequence + (last.body != body)), body)
        yield f"{stem}.ics", calendar_bytes(name, report.past_note, revised.items())


def _cancelled(first: date, engagement: str) -> bytes:
    return b"".join(
        [
            line("DTSTART", first),
            line("DTEND", first + _DAY),
            line("STATUS", "CANCELLED"),
            line("SUMMARY", f"Cancelled: {engagement}"),
            line("TRANSP", "TRANSPARENT"),
        ]
    )


class _Events:
    """Those of the plan itself."""

    def __init__(self, report: Report) -> None:
        instance, plan, bookings = report.result.instance, report.result.plan, report.bookings
        self._instance, self._first = instance, bookings.first_days()
        event = np.cumsum(bookings.opens_event) - 1
        self._end = self._first.date + np.bincount(event)
        first, day = self._first, report.timeline.day_of(self._first.date)
        regular = report.timeline.regular_hours()
        self._is_part = first.is_share & (first.hours < regular[first.employee, day] - 0.01)
        # The hours of each event by skill. Those without one come first.
        work, kinds = plan.rows(plan.hours > 0), len(instance.skills) + 1
        keys = event[bookings.index_of(work)] * kinds + work.skill + 1
        keys, row = np.unique(keys, return_inverse=True)
        self._skill, self._hours = keys % kinds - 1, np.bincount(row, work.hours).round(2)
        self._first_work = np.searchsorted(keys // kinds, np.arange(len(first) + 1))

    def of(self, employee: str) -> Iterator[tuple[str, bytes]]:
        """The UID and the body of each."""
        instance, own = self._instance, self._first.of_employee(employee)
        first, work = self._first.rows(own), self._first_work[own.start : own.stop + 1]
        rows = slice(work[0], work[-1])
        texts = [
            f"{hours:g} h" if skill == NONE else f"{instance.skills[skill]}: {hours:g} h"
            for skill, hours in zip(
                self._skill[rows].tolist(), self._hours[rows].tolist(), strict=True
            )
        ]
        work = work - work[0]
        columns = (
            *(first.date, self._end[own], first.engagement, instance.travel.site[first.engagement]),
            *(first.hours, first.is_share, self._is_part[own], work[:-1], work[1:]),
        )
        for start, end, where, site, hours, is_share, is_part, low, high in zip(
            *(column.tolist() for column in columns), strict=True
        ):
            engagement = instance.engagements[where]
            lines = [
                line("DTSTART", start),
                line("DTEND", end),
                line("SUMMARY", f"{engagement} ({hours:g} h)" if is_share else engagement),
                line("DESCRIPTION", ", ".join(texts[low:high]) or "No hours planned"),
                b"" if site == NONE else line("LOCATION", instance.travel.sites[site]),
                line("TRANSP", "TRANSPARENT" if is_part else "OPAQUE"),
            ]
            yield uid_of(employee, start, engagement if is_share else ""), b"".join(lines)
