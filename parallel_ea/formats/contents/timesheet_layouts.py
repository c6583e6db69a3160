"""Timesheets in any layout as a list, in which each row has one day and its hours."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, timedelta

import numpy as np

from parallel_ea.formats import units
from parallel_ea.formats.cells import Cell, CellError, as_text
from parallel_ea.formats.contents.effort import read_amounts
from parallel_ea.formats.contents.need_layouts import ENDING, STARTING
from parallel_ea.formats.contents.parts import with_given_values
from parallel_ea.formats.findings import Findings, counted
from parallel_ea.formats.limits import EARLIEST, LATEST
from parallel_ea.formats.names import fold
from parallel_ea.formats.schema import heading_key
from parallel_ea.formats.tables.dates import (
    DAY_FIRST,
    MONTH_FIRST,
    DateOrder,
    is_full_date,
    parse_date,
    weekday_number,
)
from parallel_ea.formats.tables.header import date_columns, heading_dates
from parallel_ea.formats.tables.numbers import HOURS, Quantity
from parallel_ea.formats.tables.rows import filtered, with_labels_repeated
from parallel_ea.formats.tables.table import DASHES, Table
from parallel_ea.formats.tables.totals import is_total, without_totals
from parallel_ea.model.arrays import Dates, Floats

_SAP_STATUS = {"10": "open", "20": "open", "30": "approved"}
_SAP_STATUS |= {"40": "rejected", "50": "changed after approval", "60": "cancelled"}
_NEGATIVE = re.compile(r"[-\u2212] ?(\d.*|[.,]\d+)|(\d.*)-|\((\d.*)\)")
_OF_AN_ENTRY = Quantity(999, HOURS.units)
"""Below 1,000, so that `7,500` can be read in one way only."""
_LONGEST_NIGHT, _FORTNIGHT = 12, timedelta(14)


def without_sums(table: Table, known: Mapping[str, Iterable[str]]) -> Table:
    """Also rows such as `Ada, Total`, if they have no date."""
    [table] = without_totals({"": table}, known).values()
    names = {fold(name) for some in known.values() for name in some}
    labels = table.block(sorted({*table.positions.values()}))
    is_sum = table.sheet.test(labels, lambda c: is_total(c) and fold(str(c)) not in names).any(
        axis=1
    )
    for column in ("date", "start") if not _weekdays(table) else ():
        is_sum &= table.sheet.test(table.codes(column), lambda c: c == "" or is_total(c))
    if is_sum.any():
        table.note(f"{counted(int(is_sum.sum()), 'row')} left out as totals")
    return table.select(np.flatnonzero(~is_sum))


def as_entries(table: Table) -> Table:
    if "status" in table and table.folded("status") <= _SAP_STATUS.keys():
        words = table.derived(lambda cell: _SAP_STATUS.get(as_text(cell), ""), "status")
        table = table.with_columns(status=words)
    table = filtered(table)[0]
    days = [] if "date" in table else date_columns(table)
    if (days or _weekdays(table)) and table.filled("engagement").all():
        table = with_labels_repeated(table, "employee", "engagement")
    if days:
        table = _from_days(table, days)
    elif _weekdays(table):
        table = _from_weekdays(table)
    elif "start" in table and not any(map(is_full_date, table.distinct("date"))):
        has_date = "date" in table and not any(map(is_full_date, table.distinct("start")))
        table = table if has_date else table.with_columns(date=table.columns["start"])
    return with_given_values(table)


def settle_date_order(tables: list[Table]) -> None:
    """By three dates within two weeks, which in the other order would be months apart."""
    cells = {cell for table in tables for cell in table.distinct("date")}
    for order in DAY_FIRST, MONTH_FIRST:
        try:
            days = {parse_date(cell, DateOrder(Findings(), order)) for cell in cells}
        except CellError:
            return
        if len(days) > 2 and max(days) - min(days) < _FORTNIGHT:
            tables[0].context.date_order.fallback = order


def read_days(table: Table, hours: Floats) -> Dates:
    """Work that runs past midnight counts for the day on which it began."""
    order = table.context.date_order

    def day(cell: Cell) -> date:
        if (first := parse_date(cell, order)) != parse_date(cell, order, last=True):
            raise CellError("is not one day; timesheets need the hours of each day")
        return first

    dates: Dates = table.read("date", day, "datetime64[D]")
    ends = table.dates_among(filter(is_full_date, table.distinct("end")))
    last = table.read("end", lambda cell: ends.get(cell, date.min), "datetime64[D]", date.min)
    table.refuse(
        (last - dates).astype(np.int64) > (np.abs(hours) <= _LONGEST_NIGHT),
        lambda row: (
            f"this runs from {dates[row]} to {last[row]}; timesheets need the hours of each day"
        ),
    )
    return dates


def read_hours(table: Table) -> Floats:
    """A correction is negative: `-2`, `2-` or `(2)`. A row that names no work may have no hours."""

    def unsigned(cell: Cell) -> Cell:
        if type(cell) is float:
            return abs(cell)
        parts = _NEGATIVE.fullmatch(as_text(cell))
        return parts[parts.lastindex or 0] if parts else 0.0 if cell in DASHES else cell

    is_negative = table.sheet.test(
        table.codes("hours"), lambda c: bool(_NEGATIVE.fullmatch(as_text(c)))
    )
    is_idle = ~table.filled("hours") & ~table.filled("engagement")
    codes = np.where(is_idle, table.sheet.code_of(0.0), table.derived(unsigned, "hours"))
    plain = table.with_columns(hours=codes)
    values, kind, found = read_amounts(plain, _OF_AN_ENTRY)
    table.good[~plain.good] = False
    day = table.context.spelling.hours_per_day
    size = {None: 1, units.HOURS: 1, units.MINUTES: 1 / 60, units.SECONDS: 1 / 3600}
    size |= {units.DAYS: day, units.FTE: day, units.PERCENT: day / 100}
    sizes = [size.get(u.amount, 0) * (u.per in (None, units.DAY)) for u in found]
    for unit, each in zip(found, sizes, strict=True):
        if not each:
            table.findings.problems.append(
                f"{table.sheet.label}: the work is in {unit}; give hours"
            )
        elif each != 1:
            table.note(f"work in {unit} is turned into hours")
    return np.where(is_negative, -values, values) * np.array(sizes, float)[kind]


def _from_days(table: Table, days: list[int]) -> Table:
    dates = heading_dates(table, days).values()
    if len(set(dates)) > 1 and len({day.weekday() for day in dates}) == 1:
        table.findings.problems.append(
            f"{table.sheet.place(table.header)}: the columns are a week apart; "
            "timesheets need the hours of each day"
        )
    return table.without("start", "end").melt(days, "date", "hours")


def _weekdays(table: Table) -> list[int]:
    """The columns from `Mon` to `Fri`, beside one that names the week."""
    days = [at for at in table.others if weekday_number(heading_key(table.heading(at))) is not None]
    return days if len(days) > 2 and {"week", "date", "start"} & table.columns.keys() else []


def _from_weekdays(table: Table) -> Table:
    column = next(column for column in ("start", "date", "week") if column in table)
    days, weeks = _weekdays(table), table.dates_among(table.distinct(column))
    first = weekday_number(heading_key(table.heading(days[0]))) or 0
    title = as_text(table.heading_of(column)).casefold()

    def day(week: Cell, heading: Cell) -> Cell:
        if not EARLIEST <= weeks.get(week, date.min) <= LATEST:
            return week  # so that it is judged as it stands
        wanted, given = weekday_number(heading_key(heading)) or 0, weeks[week].weekday()
        if ENDING.search(title):
            return weeks[week] - timedelta((given - wanted) % 7)
        if STARTING.search(title):
            return weeks[week] + timedelta((wanted - given) % 7)
        return weeks[week] + timedelta((wanted - first) % 7 - (given - first) % 7)

    table = table.without("end").melt(days, "weekday", "hours")
    return table.with_columns(date=table.derived(day, column, "weekday"))
