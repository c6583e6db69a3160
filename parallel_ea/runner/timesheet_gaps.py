"""One stray date stretches timesheets over weeks that they do not have, and would empty those."""

from collections.abc import Iterator

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.findings import listed
from parallel_ea.model.arrays import NONE, Bools, Ints
from parallel_ea.model.calendar import monday_of
from parallel_ea.model.columns import with_dates
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan

MOST_ERASED = 0.25
"""Of the earlier timesheets' hours that are replaced. More than that is no correction."""


def check_gaps(firm: Instance, worked: Plan, replaced: Plan, was_reported: Bools) -> Iterator[str]:
    """Gives warnings. `worked` takes the place of the rows `replaced`."""
    first = worked.date.argmin()
    begin = (
        f"the timesheets begin on {worked.date[first]}, with a row of "
        f"{firm.employees[worked.employee[first]]}"
    )
    is_erased = ~np.isin(_weeks(replaced), _weeks(worked)) & (replaced.hours > 0)
    day = firm.calendar.day_of(replaced.date)
    is_erased &= was_reported | (day == NONE) | ~firm.absent[replaced.employee, day]
    if not len(erased := replaced.rows(is_erased)):
        if monday_of(worked.date[first]) < firm.calendar.mondays[0]:
            yield f"Warning: {begin}. That is before the calendar's first week."
        return
    names = listed([firm.employees[who] for who in np.unique(erased.employee)])
    gaps = (
        f"{begin}, but have whole weeks without a row of {names}, "
        f"first that of {monday_of(erased.date.min())}"
    )
    lost = replaced.hours[is_erased & was_reported].sum()
    if lost > MOST_ERASED * replaced.hours[was_reported].sum():
        raise InputError(
            f"--actuals: {gaps}. That would erase {lost:,.6g} hours of earlier timesheets. "
            "Export those weeks too, or correct a stray date. A row of 0 hours empties a week"
        )
    yield f"Warning: {gaps}. The old plan's {erased.hours.sum():,.6g} hours there were not worked."


def _weeks(rows: Plan) -> Ints:
    return with_dates(rows.employee, monday_of(rows.date))
