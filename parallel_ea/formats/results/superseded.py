"""The calendar events of the plans that a plan follows, so that its calendars can cancel them.

An event is known by its person and its first day; one by the hour also by its engagement.
"""

from contextlib import suppress

import numpy as np
import pyarrow as pa

from parallel_ea.formats.plan_reader import read_old_plan
from parallel_ea.formats.plan_table import coded_table
from parallel_ea.formats.results.folder import SUPERSEDED
from parallel_ea.formats.results.result import Result
from parallel_ea.formats.results.tables import to_parquet
from parallel_ea.formats.sheets.frames import read_coded
from parallel_ea.model.arrays import NONE, Ints
from parallel_ea.model.calendar import DAY
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan


def superseded_file(instance: Instance, old: Plan, result: Result | None) -> dict[str, bytes]:
    """For a plan that follows `old`, whose indices are those of `instance`."""
    events = _first_days(instance, old)
    if result:
        events = events.joined(_stored(instance, result))
    events = events.rows(np.unique(_keys(instance, events), return_index=True)[1])
    return {SUPERSEDED: to_parquet(coded_table(instance, events))}


def cancelled_events(result: Result) -> Plan:
    """A row for the first day of each."""
    instance, earlier = result.instance, _stored(result.instance, result)
    if not len(earlier):
        return earlier
    present = _keys(instance, _first_days(instance, result.plan))
    return earlier.rows(~np.isin(_keys(instance, earlier), present))


def _stored(instance: Instance, result: Result) -> Plan:
    with suppress(OSError, pa.ArrowException):
        table = read_coded(pa.BufferReader(result._store.read(SUPERSEDED)))
        return read_old_plan(instance, table).plan
    return result.plan.rows(np.zeros(0, int))


def _first_days(instance: Instance, plan: Plan) -> Plan:
    bare = Plan.bare(plan.employee, plan.date, plan.engagement)
    before = instance.calendar.day_of(bare.date - DAY)
    goes_on = (before != NONE) & (bare.bookings(instance)[bare.employee, before] == bare.engagement)
    return bare.rows(~goes_on | instance.hourly[bare.employee])


def _keys(instance: Instance, events: Plan) -> Ints:
    day = (events.employee.astype(np.int64) << 22) + events.date.astype(np.int64)
    return (day << 16) + events.engagement * instance.hourly[events.employee]
