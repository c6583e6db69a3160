"""Which version of a plan a report is, what has changed since the last, and who gets a file."""

from functools import cached_property

import numpy as np

from parallel_ea.analysis.report.changes import Changes
from parallel_ea.analysis.report.handed_out import HandedOut
from parallel_ea.formats.named_bookings import NamedBookings, facts_in, packed, unpacked
from parallel_ea.formats.results.result import Result
from parallel_ea.formats.results.store import Store
from parallel_ea.formats.results.superseded import Superseded
from parallel_ea.model.fingerprint import digest


class Handout:
    """A folder knows what it has handed out. Without one, the result knows the plan it follows."""

    def __init__(
        self, result: Result, bookings: NamedBookings, folder: Store | None, calendars: Store | None
    ) -> None:
        self._instance, self._bookings = result.instance, bookings
        self._follows = Superseded.by(result)
        names = *bookings.engagements, *self._follows.events.employees, *bookings.employees
        self.earlier = earlier = HandedOut(names, folder, calendars)
        self.sequence = self._follows.next_sequence(result)
        self.version, self.last_version = self._follows.version + 1, self._follows.version
        self._before = self._follows.bookings
        self._own_version = self.version
        if record := earlier.record():
            facts, parts = facts_in(record), unpacked(record)
            if facts["plan"] == self._plan:
                self.version, self.last_version = facts["version"], facts["last_version"]
                self._before = parts.get("before")
            else:
                self._follow(facts["version"], parts["bookings"])
        elif (before := earlier.bookings()) is not None and Changes(before, bookings).people():
            self._follow(max(1, self.last_version), before)

    def _follow(self, version: int, bookings: NamedBookings) -> None:
        self.version, self.last_version = max(self.version, version + 1), version
        self._before = bookings

    @cached_property
    def _plan(self) -> str:
        """The same for a copy of the result, and for one that the same command has made again."""
        rows, since = self._bookings, str(self._instance.past.since)
        names = rows.employees, rows.engagements, since, self._own_version
        return digest(names, rows.employee, rows.date.view(np.int64), rows.engagement, rows.hours)

    def record(self) -> bytes:
        """For the next report into the same folder."""
        parts = {"bookings": self._bookings}
        parts |= {} if self._before is None else {"before": self._before}
        return packed(parts, version=self.version, last_version=self.last_version, plan=self._plan)

    @cached_property
    def changes(self) -> Changes | None:
        """None for a first version, and where the last is not known."""
        if self._before is None:
            return None
        return Changes(self._before, self._bookings, self._instance.past.since)

    @cached_property
    def cancelled(self) -> NamedBookings:
        """The first day of each earlier event that is gone. A folder's calendars may have more."""
        events = self._follows.events
        if self._before is not None and self._before is not self._follows.bookings:
            events = self._before.first_days().joined(events)
        return events.events_beyond(self._bookings.first_days())

    @cached_property
    def people(self) -> list[str]:
        """The instance's employees, and then all others who have been given something."""
        cancelled, earlier = self.cancelled, self.earlier
        names = (cancelled.employees[who] for who in np.unique(cancelled.employee))
        others = {*names, *earlier.calendars.stems, *earlier.pages["people"].stems}
        return [*self._instance.employees, *sorted(others.difference(self._instance.employees))]
