"""What a result knows of the plans that it follows, so that its reports can say what changed."""

from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

import numpy as np
import pyarrow as pa

from parallel_ea.formats.instance_reader import python_warning
from parallel_ea.formats.named_bookings import (
    NamedBookings,
    bookings_in,
    facts_in,
    packed,
    unpacked,
)
from parallel_ea.formats.results.folder import SUPERSEDED
from parallel_ea.formats.results.result import Result
from parallel_ea.formats.results.tables import from_parquet
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan

SEQUENCE_FROM = datetime(2020, 1, 1, tzinfo=UTC)
"""The SEQUENCE of a calendar's event counts the seconds from here."""


@dataclass(frozen=True, eq=False)
class Superseded:
    """The defaults are those of a plan that follows none."""

    version: int = 0  # of the last plan
    sequence: int = 0  # of its events
    bookings: NamedBookings | None = None  # its own, if they are known
    events: NamedBookings = field(default_factory=NamedBookings.none)  # of all earlier plans

    @classmethod
    def by(cls, result: Result) -> "Superseded":
        try:
            return cls._read(result._store.read(SUPERSEDED), result.instance)
        except FileNotFoundError:
            return cls()
        except (OSError, pa.ArrowException, KeyError, ValueError) as error:
            python_warning(
                f"cannot read {result.path}/{SUPERSEDED}, so the plans before this one "
                f"count as unknown: {error}"
            )
            return cls(version=1)

    @classmethod
    def _read(cls, data: bytes, instance: Instance) -> "Superseded":
        if not (facts := facts_in(data)):  # format 3 has only the first day of each event
            events = bookings_in(from_parquet(data))
            hourly = {instance.employees[who] for who in np.flatnonzero(instance.hourly)}
            is_hourly = np.array([name in hourly for name in events.employees], bool)
            return cls(1, events=replace(events, is_share=is_hourly[events.employee]))
        parts = unpacked(data)
        events = parts["bookings"].first_days().joined(parts["cancelled"])
        return cls(facts["version"], facts["sequence"], parts["bookings"], events)

    def next_sequence(self, result: Result) -> int:
        """By the time at which it was stored, so that it also rises after a fresh solve."""
        stored = (result.summary.writer or {}).get("updated", 0) - SEQUENCE_FROM.timestamp()
        return max(int(stored), self.sequence + 1)


def superseded_file(instance: Instance, old: Plan, result: Result | None) -> dict[str, bytes]:
    """For a plan that follows `old`, whose indices are those of `instance`.

    Its `result`, if it has one, knows better under which names it was handed out.
    """
    if result:
        earlier, bookings = Superseded.by(result), NamedBookings.of(result.instance, result.plan)
    else:
        earlier, bookings = Superseded(), NamedBookings.of(instance, old)
        if not old.hours.any():
            bookings = replace(bookings, hours=np.full(len(bookings), np.nan))
    parts = {"bookings": bookings, "cancelled": earlier.events.events_beyond(bookings.first_days())}
    sequence = earlier.next_sequence(result) if result else 0
    return {SUPERSEDED: packed(parts, version=earlier.version + 1, sequence=sequence)}
