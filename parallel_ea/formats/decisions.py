"""What a planner has decided about single people. By names and dates, it outlasts the tables."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Literal, NamedTuple, cast, get_args

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import CellError, as_text
from parallel_ea.formats.report_sheets import sheets_of
from parallel_ea.formats.results.result import Result
from parallel_ea.formats.results.summary import StoredDecision
from parallel_ea.formats.tables.dates import parse_lone_date
from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.columns import NO_END, NO_START
from parallel_ea.model.instance import Instance
from parallel_ea.model.stretches import stretches

Kind = Literal["pin", "ban", "kept free", "absence"]
SHEET = "Decisions"
"""Of a report, with a column for each field of `Decision`."""


class Decision(NamedTuple):
    kind: Kind
    employee: str
    engagement: str | None
    start: date | None
    end: date | None
    on_page: bool = True  # or else it came from the firm's tables

    @classmethod
    def of(cls, stored: StoredDecision) -> "Decision":
        days = stored["start"], stored["end"]
        start, end = (date.fromisoformat(day) if day else None for day in days)
        return cls(stored["kind"], stored["employee"], stored["engagement"], start, end)

    def as_stored(self) -> StoredDecision:
        start, end = (str(day) if day else None for day in (self.start, self.end))
        return {
            "kind": self.kind,
            "employee": self.employee,
            "engagement": self.engagement,
            "start": start,
            "end": end,
        }

    def days(self, instance: Instance) -> Bools:
        first, last = (np.datetime64(day) for day in (self.start or date.min, self.end or date.max))
        return (first <= instance.calendar.dates) & (instance.calendar.dates <= last)

    def __str__(self) -> str:
        what = {
            "pin": f"pinned to {self.engagement}",
            "ban": f"banned from {self.engagement}",
            "kept free": "kept free",
            "absence": "absent",
        }
        ends = [f" {word} {day}" for word, day in (("from", self.start), ("to", self.end)) if day]
        when = f" on {self.start}" if self.start and self.start == self.end else "".join(ends)
        return f"{self.employee} {what[self.kind]}{when}"


def grid_of(instance: Instance, decisions: Iterable[Decision], kind: Kind) -> Bools:
    """Employees by days."""
    grid = np.zeros(instance.absent.shape, bool)
    index = {n: at for at, n in enumerate(instance.employees)}
    for decision in decisions:
        if decision.kind == kind and decision.employee in index:
            grid[index[decision.employee]] |= decision.days(instance)
    return grid


def page_decisions(result: Result) -> list[Decision]:
    return [*map(Decision.of, result.summary.decisions or [])]


def decisions_of(result: Result) -> list[Decision]:
    """Those made on the page, and then its instance's other pins and bans."""
    instance, on_page = result.instance, page_decisions(result)
    pinned = np.where(grid_of(instance, on_page, "pin"), NONE, instance.pinned)
    known = {decision._replace(on_page=False) for decision in on_page}
    others = (
        each._replace(on_page=False)
        for each in [*_of_grid(instance, "pin", pinned), *_bans(instance)]
    )
    return [*on_page, *(decision for decision in others if decision not in known)]


def made_on_page(
    before: Instance, earlier: list[Decision], after: Instance, free: Bools | None = None
) -> list[Decision]:
    """What `after` has beyond `before`, whose indices it shares, and the `earlier` that hold."""
    is_new = np.zeros((2, *after.absent.shape), bool)
    known = slice(len(before.employees))
    is_new[:, known] = after.pinned[known] != before.pinned, after.absent[known] & ~before.absent
    pinned = np.where(is_new[0] | grid_of(after, earlier, "pin"), after.pinned, NONE)
    absent = (is_new[1] | grid_of(after, earlier, "absence")) & after.absent
    inherited = set(_bans(before)) - set(earlier)
    return [
        *_of_grid(after, "pin", pinned),
        *(ban for ban in _bans(after) if ban not in inherited),
        *(
            ()
            if free is None
            else _of_grid(after, "kept free", np.where(free & ~after.absent, 0, NONE))
        ),
        *_of_grid(after, "absence", np.where(absent, 0, NONE)),
    ]


def decisions_in_report(source: object) -> list[Decision]:
    """None, unless `source` is a workbook that has their sheet."""
    return [
        _parsed(sheet.row(row), f"{sheet.label}, row {row + sheet.first_row}")
        for sheet in sheets_of(source, SHEET)
        for row in np.flatnonzero(sheet.codes.any(axis=1))[1:].tolist()
    ]


def _parsed(cells: list, place: str) -> Decision:
    kind, who, where, *dates, on_page = [*map(as_text, cells), *[""] * 6][:6]
    if kind not in get_args(Kind):
        raise InputError(f"{place}: {kind!r} is none of {', '.join(get_args(Kind))}")
    try:
        start, end = (parse_lone_date(text) if text else None for text in dates)
    except CellError:
        raise InputError(f"{place}: write start and end like 2027-06-14") from None
    return Decision(cast(Kind, kind), who, where or None, start, end, on_page != "no")


def _of_grid(instance: Instance, kind: Kind, grid: Ints) -> Iterator[Decision]:
    dates = instance.calendar.dates.tolist()
    for who, first, last in zip(*(column.tolist() for column in stretches(grid)), strict=True):
        where = instance.engagements[grid[who, first]] if kind == "pin" else None
        yield Decision(kind, instance.employees[who], where, dates[first], dates[last])


def _bans(instance: Instance) -> Iterator[Decision]:
    for who, where in zip(instance.bans.employee, instance.bans.engagement, strict=True):
        yield Decision("ban", instance.employees[who], instance.engagements[where], None, None)
    bans = instance.dated_bans
    for who, where, *ends in zip(bans.employee, bans.engagement, bans.start, bans.end, strict=True):
        start, end = (None if day in (NO_START, NO_END) else day.item() for day in ends)
        yield Decision("ban", instance.employees[who], instance.engagements[where], start, end)
