"""Each stretch of a person on an engagement, as resource planning systems load them."""

import numpy as np
import pandas as pd

from parallel_ea.analysis.report.own_columns import with_own_columns
from parallel_ea.analysis.text import named_frame
from parallel_ea.formats.named_bookings import NamedBookings
from parallel_ea.model.calendar import DAY
from parallel_ea.model.instance import Instance


def allocations(instance: Instance, bookings: NamedBookings) -> pd.DataFrame:
    """By person and start. Only one of the firm's work days without that booking ends a stretch."""
    rows, calendar = (
        bookings.rows(np.lexsort((bookings.engagement, bookings.employee))),
        instance.calendar,
    )
    work_week = [day in calendar.workdays for day in range(7)]
    missed = np.busday_count(rows.date[:-1] + DAY, rows.date[1:], work_week, calendar.holidays)
    opens = np.ones(len(rows), bool)
    opens[1:] = (np.diff(rows.employee) != 0) | (np.diff(rows.engagement) != 0) | (missed > 0)
    first = np.flatnonzero(opens)
    frame = named_frame(
        instance,
        employee=rows.employee[first],
        engagement=rows.engagement[first],
        start=rows.date[first],
        end=np.maximum.reduceat(rows.date, first),
        days=np.diff(first, append=len(rows)),
        hours=np.add.reduceat(rows.hours, first).round(2),
    )
    order = np.lexsort((rows.date[first], rows.employee[first]))
    return with_own_columns(frame.iloc[order].reset_index(drop=True), instance)
