"""Bookings that carry their names, so that those of two firms' plans can be compared and stored."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from parallel_ea.formats.named_plan import PlanNames
from parallel_ea.formats.plan_table import coded_table
from parallel_ea.formats.results.tables import from_parquet, table_of
from parallel_ea.model.arrays import Bools, Dates, Floats, Ints, find
from parallel_ea.model.calendar import DAY, as_dates
from parallel_ea.model.columns import with_dates
from parallel_ea.model.instance import Instance
from parallel_ea.model.ordering import positions
from parallel_ea.model.plan import Plan

_ENGAGEMENT_BITS = 20
_COLUMNS = "employee", "date", "engagement", "hours", "is_share"
_FACTS = b"parallel-ea"


@dataclass(frozen=True, eq=False)
class NamedBookings:
    """A row for each employee, date and engagement, in that order. Any date will do."""

    employees: tuple[str, ...]
    engagements: tuple[str, ...]
    employee: Ints
    date: Dates
    engagement: Ints
    hours: Floats  # NaN where they are not known
    is_share: Bools  # booked by the hour, or on a day with several engagements

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> "NamedBookings":
        keys = _keys(plan.employee, plan.date, plan.engagement)
        keys, first, booking = np.unique(keys, return_index=True, return_inverse=True)
        day, who = keys >> _ENGAGEMENT_BITS, plan.employee[first]
        is_shared = (np.diff(day, prepend=-1) == 0) | (np.diff(day, append=-1) == 0)
        hours = np.bincount(booking, plan.hours, len(keys)).astype(float).round(2)
        columns = who, as_dates(plan.date[first]), plan.engagement[first], hours
        return cls(
            instance.employees, instance.engagements, *columns, is_shared | instance.hourly[who]
        )

    @classmethod
    def none(cls) -> "NamedBookings":
        nobody = np.zeros(0, np.int64)
        return cls((), (), nobody, as_dates([]), nobody, np.zeros(0), np.zeros(0, bool))

    def __len__(self) -> int:
        return len(self.employee)

    @cached_property
    def keys(self) -> Ints:
        return _keys(self.employee, self.date, self.engagement)

    @property
    def day_keys(self) -> Ints:
        """The same for all bookings of one employee and date."""
        return self.keys >> _ENGAGEMENT_BITS

    @property
    def event_keys(self) -> Ints:
        """An event is known by its person and its first day; a share also by its engagement."""
        return _keys(self.employee, self.date, (self.engagement + 1) * self.is_share)

    @cached_property
    def opens_event(self) -> Bools:
        """An event is one share, or the whole days on one engagement up to any day off."""
        opens = self.is_share.copy()
        opens[1:] |= self.is_share[:-1] | (np.diff(self.date) != DAY)
        opens[1:] |= (np.diff(self.employee) != 0) | (np.diff(self.engagement) != 0)
        opens[:1] = True
        return opens

    def first_days(self) -> "NamedBookings":
        """A row for each event."""
        return self.rows(self.opens_event)

    def rows(self, chosen: Bools | Ints | slice) -> "NamedBookings":
        return replace(self, **{name: getattr(self, name)[chosen] for name in _COLUMNS})

    def of_employee(self, name: str) -> slice:
        if (who := self._employee_numbers.get(name)) is None:
            return slice(0, 0)
        return slice(*np.searchsorted(self.employee, [who, who + 1]).tolist())

    def index_of(self, other: "Plan | NamedBookings") -> Ints:
        """For each row of `other`, which has the same indices: its booking, or NONE."""
        return find(self.keys, _keys(other.employee, other.date, other.engagement))

    def numbered_like(self, other: "NamedBookings") -> "NamedBookings":
        """Names that `other` lacks come after its own."""
        employees, who = _merged(other.employees, self.employees)
        engagements, where = _merged(other.engagements, self.engagements)
        columns = who[self.employee], self.date, where[self.engagement], self.hours, self.is_share
        return NamedBookings(employees, engagements, *columns).in_order()

    def in_order(self) -> "NamedBookings":
        return self.rows(np.argsort(self.keys, kind="stable"))

    def events_beyond(self, other: "NamedBookings") -> "NamedBookings":
        """Those that `other` lacks, each once. Both have a row for each event."""
        own = self.numbered_like(other)
        keys, first = np.unique(own.event_keys, return_index=True)
        return own.rows(np.sort(first[~np.isin(keys, other.event_keys)]))

    def joined(self, other: "NamedBookings") -> "NamedBookings":
        """Its own rows, and then the others. So they are not in order."""
        other = other.numbered_like(self)
        columns = (np.append(getattr(self, name), getattr(other, name)) for name in _COLUMNS)
        return NamedBookings(other.employees, other.engagements, *columns)

    @cached_property
    def _employee_numbers(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.employees)}


def packed(parts: Mapping[str, NamedBookings], **facts: object) -> bytes:
    """One Parquet file with the rows of one part after another, and the facts as its metadata."""
    rows = reduce(NamedBookings.joined, parts.values())
    plan = replace(Plan.bare(rows.employee, rows.date, rows.engagement), hours=rows.hours)
    table = coded_table(PlanNames(rows.employees, rows.engagements, ()), plan)
    shares = table_of(pa.schema({"is_share": pa.bool_()}), [rows.is_share])
    table = table.append_column("is_share", shares["is_share"]).select(_COLUMNS)
    facts["parts"] = {name: len(part) for name, part in parts.items()}
    sink = pa.BufferOutputStream()
    pq.write_table(
        table.replace_schema_metadata({_FACTS: json.dumps(facts)}), sink, compression="zstd"
    )
    return sink.getvalue().to_pybytes()


def facts_in(data: bytes) -> dict[str, Any]:
    """Empty for a Parquet file that `packed` did not make."""
    return json.loads((pq.read_schema(pa.BufferReader(data)).metadata or {}).get(_FACTS, "{}"))


def unpacked(data: bytes) -> dict[str, NamedBookings]:
    rows, sizes = bookings_in(from_parquet(data)), facts_in(data)["parts"]
    ends = np.cumsum(list(sizes.values())).tolist()
    parts = zip(sizes.items(), ends, strict=True)
    return {name: rows.rows(slice(end - size, end)).in_order() for (name, size), end in parts}


def bookings_in(table: pa.Table) -> NamedBookings:
    """In the table's order. Without a column `is_share`, none is one."""
    if not len(table):
        return NamedBookings.none()

    def numbers(column: pa.Array) -> np.ndarray:
        return np.from_dlpack(column)  # `to_numpy` would import pandas

    table = table.unify_dictionaries()
    columns = {name: table[name].combine_chunks() for name in table.column_names}
    who, where = (columns[name].dictionary_encode() for name in ("employee", "engagement"))
    shares = columns.get("is_share")
    return NamedBookings(
        tuple(who.dictionary.to_pylist()),
        tuple(where.dictionary.to_pylist()),
        numbers(who.indices).astype(np.int64),
        as_dates(numbers(columns["date"].view(pa.int32()))),
        numbers(where.indices).astype(np.int64),
        numbers(columns["hours"]),
        np.zeros(len(table), bool) if shares is None else numbers(shares.cast(pa.int8())) > 0,
    )


def _keys(employee: Ints, date: Dates, engagement: Ints) -> Ints:
    return (with_dates(employee, date) << _ENGAGEMENT_BITS) + engagement


def _merged(first: Sequence[str], second: Sequence[str]) -> tuple[tuple[str, ...], Ints]:
    """All names, and the place of each of the second among them."""
    names = tuple(dict.fromkeys([*first, *second]))
    return names, positions(second, names)
