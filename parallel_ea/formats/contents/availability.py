"""When employees work, and for how long."""

import numpy as np

from parallel_ea.formats.cells import Cell
from parallel_ea.formats.contents.spans import days_of, read_spans, warn_of_far_years
from parallel_ea.formats.defaults import FULL_DAY, OVERTIME_FACTOR
from parallel_ea.formats.findings import amount, counted
from parallel_ea.formats.names import Names
from parallel_ea.formats.tables.dates import parse_weekdays
from parallel_ea.formats.tables.numbers import DAILY_HOURS, Quantity
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import Bools, Floats
from parallel_ea.model.calendar import Calendar, weekday_of

_MOST_FTE = 2
_LONGEST_PLAUSIBLE_DAY = 12
_FTE_OR_PERCENT = Quantity(100 * _MOST_FTE, ("%", "fte"))


def read_days_off(employees: Table) -> Bools:
    """Employees by the seven weekdays."""

    def as_bits(cell: Cell) -> int:
        return sum(1 << day for day in parse_weekdays(cell))

    bits = employees.read("days_off", as_bits, np.int64, empty=0)
    return (bits[:, None] >> np.arange(7) & 1).astype(bool)


def read_hours(employees: Table, days_off: Bools, calendar: Calendar) -> tuple[Floats, Floats]:
    """Regular and most hours a day. An `fte` sets the week's hours, for the days worked."""
    week = len(calendar.workdays)
    worked = np.maximum(1, week - days_off[:, calendar.workdays].sum(axis=1))
    from_fte = np.round(FULL_DAY * _read_fte(employees) * week / worked, 9)
    regular = employees.numbers("regular_hours", DAILY_HOURS, empty=np.nan)
    if unstated := np.count_nonzero(np.isnan(regular) & np.isnan(from_fte)):
        people = counted(int(unstated), "employee")
        employees.findings.assume(f"a regular day is {FULL_DAY:g} hours for {people}")
    is_derived = np.isnan(regular) & ~np.isnan(from_fte)
    regular = _first_given(regular, from_fte, FULL_DAY)
    most = employees.numbers("max_hours", DAILY_HOURS, empty=np.nan)
    most = _first_given(most, regular * OVERTIME_FACTOR)
    _check_derived_days(employees, is_derived, regular, most)
    if len(short := np.flatnonzero((most < regular) & employees.good)):
        employees.findings.warnings.append(
            f"{employees.place(short[0])}: max_hours {most[short[0]]:g} is below "
            f"the regular {regular[short[0]]:g} hours, so no day is longer than that"
        )
    return regular, most


def read_absent(
    employees: Table, absences: list[Table], names: Names, days_off: Bools, calendar: Calendar
) -> Bools:
    """Employees by days: on leave, on a day off, or not yet or no longer with the firm."""
    joins, leaves = days_of(calendar, *read_spans(employees, open_ended=True))
    day = np.arange(calendar.days)
    absent = (day < joins[:, None]) | (day >= leaves[:, None])
    absent |= days_off[:, weekday_of(calendar.dates)]

    for table in absences:
        table.require("employee")
        who = table.names("employee", names)
        start, end = read_spans(table)
        warn_of_far_years(table, start, end)
        spans = np.column_stack([who, *days_of(calendar, start, end)])
        for employee, first, stop in spans[table.good].tolist():
            absent[employee, first:stop] = True
    return absent


def _check_derived_days(employees: Table, is_derived: Bools, regular: Floats, most: Floats) -> None:
    def cause(row: int) -> str:
        has_days_off = employees.filled("days_off")[row]
        days_off = f" with days_off {employees.show('days_off', row)}" if has_days_off else ""
        return (
            f"fte {employees.show('fte', row)}{days_off} makes days of {amount(regular[row])} "
            f"regular and at most {amount(most[row])} hours; fte is the share of a whole week"
        )

    employees.refuse(is_derived & (np.maximum(regular, most) > DAILY_HOURS.most), cause)
    employees.warn(is_derived & (regular > _LONGEST_PLAUSIBLE_DAY), cause)


def _read_fte(employees: Table) -> Floats:
    fte = employees.numbers("fte", _FTE_OR_PERCENT, empty=np.nan)
    given = fte[fte > 0]
    if len(given) and given.min() >= 10:
        employees.findings.assume(f"{employees.sheet.label}: fte is in percent")
        return fte / 100
    employees.refuse(
        fte > _MOST_FTE,
        lambda row: f"fte {employees.show('fte', row)} is too large; write it like 0.8 or 80%",
    )
    return fte


def _first_given(values: Floats, *fallbacks: Floats | float) -> Floats:
    for fallback in fallbacks:
        values = np.where(np.isnan(values), fallback, values)
    return values
