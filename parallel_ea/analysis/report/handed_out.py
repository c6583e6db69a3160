"""What an earlier report in a folder has handed out, read from its files before they go."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from html import unescape
from io import BytesIO

import numpy as np
import pandas as pd

from parallel_ea.analysis.report.file_names import OwnFiles
from parallel_ea.analysis.report.ics import Event, events_in, one_line, uid_of, value_in
from parallel_ea.formats.export import unescape_formula
from parallel_ea.formats.named_bookings import NamedBookings
from parallel_ea.formats.results.store import MemoryStore, Store
from parallel_ea.model.arrays import expand
from parallel_ea.model.calendar import as_dates

RECORD = "handout.parquet"
_TITLE = re.compile(rb"<title>([^<]*), [^<,]*</title>")
_BOOKING = ["employee", "date", "engagement"]


class HandedOut:
    def __init__(self, names: Sequence[str], folder: Store | None, calendars: Store | None) -> None:
        """`names` are those that it may have, since a calendar has lost their line breaks."""
        self._folder, self._calendars = folder or MemoryStore(), calendars or MemoryStore()
        self._names = names

    @cached_property
    def calendars(self) -> OwnFiles:
        return OwnFiles.found(
            self._calendars, ".ics", lambda data: self._spelt(value_in(data, "X-WR-CALNAME"))
        )

    @cached_property
    def pages(self) -> dict[str, OwnFiles]:
        def name_in(page: bytes) -> str:
            title = _TITLE.search(page)
            return unescape(title[1].decode(errors="replace")) if title else ""

        return {
            folder: OwnFiles.found(self._folder.within(folder), ".html", name_in)
            for folder in ("people", "engagements")
        }

    def files(self) -> Iterator[str]:
        """Those of people and engagements, in a folder with everything."""
        yield from (f"calendars/{stem}.ics" for stem in self.calendars.stems.values())
        for folder, pages in self.pages.items():
            yield from (f"{folder}/{stem}.html" for stem in pages.stems.values())

    def record(self) -> bytes | None:
        return self._folder.read(RECORD) if RECORD in self._folder.names() else None

    def events_of(self, employee: str) -> dict[str, Event]:
        stem = self.calendars.stems.get(employee)
        return events_in(self._calendars.read(f"{stem}.ics")) if stem else {}

    def bookings(self) -> NamedBookings | None:
        """Of a folder without a record: the days of its calendars, with the hours of `plan.csv`.

        That table may have been edited since, so only the calendars say who was booked where.
        """
        if not self.calendars.stems or "plan.html" not in self._folder.names():
            return None
        events = pd.DataFrame(
            [row for name in self.calendars.stems for row in self._live_events(name)],
            columns=[*_BOOKING, "is_share", "days", "total"],
        )
        event, nth = expand(np.zeros(len(events), int), events["days"].to_numpy(int))
        rows = events.iloc[event].assign(date=as_dates(events["date"].tolist())[event] + nth)
        rows = rows.astype({"employee": object, "engagement": object, "date": "datetime64[s]"})
        hours = self._listed_hours().reindex(pd.MultiIndex.from_frame(rows[_BOOKING])).to_numpy()
        days, total = rows["days"].to_numpy(int), rows["total"].to_numpy(float)
        is_edited = np.abs(np.bincount(event, hours)[event] - total) > 0.02
        hours = np.where(is_edited | (days == 1), (total / days).round(2), hours)
        (who, employees), (where, engagements) = (rows[name].factorize() for name in _BOOKING[::2])
        columns = who, as_dates(rows["date"]), where, hours, rows["is_share"].to_numpy(bool)
        return NamedBookings(tuple(employees), tuple(engagements), *columns).in_order()

    def _live_events(self, employee: str) -> Iterator[tuple[object, ...]]:
        for uid, event in self.events_of(employee).items():
            if not event.text("STATUS"):
                first, (where, is_share) = event.day("DTSTART"), engagement_of(employee, uid, event)
                work = re.findall(r"([\d.]+) h(?:, |$)", event.text("DESCRIPTION"))
                days, total = (event.day("DTEND") - first).days, sum(map(float, work))
                yield employee, first, self._spelt(where), is_share, days, total

    def _listed_hours(self) -> pd.Series:
        """By booking. None if the table has gone, or was saved in another form."""
        with suppress(OSError, ValueError, KeyError):
            data = BytesIO(self._folder.read("plan.csv"))
            table = pd.read_csv(data, dtype=object, keep_default_na=False)
            names = {name: table[name].map(unescape_formula) for name in _BOOKING[::2]}
            table = table.assign(**names).astype({"date": "datetime64[s]", "hours": float})
            return table.groupby(_BOOKING)["hours"].sum().round(2)
        return pd.Series(index=pd.MultiIndex.from_arrays([[]] * 3), dtype=float)

    @cached_property
    def _spelling(self) -> dict[str, str]:
        return {one_line(name): name for name in [*self.pages["people"].stems, *self._names]}

    def _spelt(self, name: str) -> str:
        return self._spelling.get(name, name)


def engagement_of(employee: str, uid: str, event: Event) -> tuple[str, bool]:
    """Of an event that a report has written, and whether it is a share of a day."""
    summary, is_share = event.text("SUMMARY"), uid != uid_of(employee, event.day("DTSTART"))
    if event.text("STATUS"):
        return summary.removeprefix("Cancelled: "), is_share
    return re.sub(r" \([\d.]+ h\)$", "", summary) if is_share else summary, is_share
