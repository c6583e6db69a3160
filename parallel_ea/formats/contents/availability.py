"""When employees work, and for how long."""

import re

import numpy as np

from parallel_ea.formats import units
from parallel_ea.formats.cells import Cell, CellError, as_text, shown
from parallel_ea.formats.contents.spans import days_of, read_spans
from parallel_ea.formats.defaults import FULL_DAY, OVERTIME_FACTOR
from parallel_ea.formats.findings import amount, counted
from parallel_ea.formats.tables.dates import parse_weekdays
from parallel_ea.formats.tables.numbers import DAILY_HOURS, HOURS, Quantity
from parallel_ea.formats.tables.table import DASHES, Table
from parallel_ea.formats.units import Unit, unit_in
from parallel_ea.model.arrays import Bools, Floats, Ints
from parallel_ea.model.calendar import Calendar, weekday_of

_MOST_FTE = 2
_LONGEST_PLAUSIBLE_DAY = 12
_WEEKS_IN: dict[str | None, float] = {units.WEEK: 1, units.MONTH: 52 / 12, units.YEAR: 52}
_LIKE_A_WEEK = re.compile(r"(2[5-9]|[3-6]\d)([.,]\d\d?)?")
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
    regular = _read_daily(employees, "regular_hours", worked)
    if unstated := np.count_nonzero(np.isnan(regular) & np.isnan(from_fte)):
        people = counted(int(unstated), "employee")
        employees.findings.assume(f"a regular day is {FULL_DAY:g} hours for {people}")
    # The two agree if they make a full day that is about as long as usual.
    employees.warn(
        (np.abs(regular - from_fte) > 0.2 * from_fte) & (from_fte * worked != FULL_DAY * week),
        lambda row: (
            f"fte {employees.show('fte', row)} is not used, since there are regular hours, "
            f"of {amount(regular[row])} a day. If those are for full time, leave them empty"
        ),
    )
    is_derived = np.isnan(regular) & ~np.isnan(from_fte)
    regular = np.nan_to_num(np.where(is_derived, from_fte, regular), nan=FULL_DAY)
    most = _read_daily(employees, "max_hours", worked)
    most = np.where(np.isnan(most), regular * OVERTIME_FACTOR, most)
    _check_derived_days(employees, is_derived, regular, most)
    if len(short := np.flatnonzero((most < regular) & employees.good)):
        employees.findings.warnings.append(
            f"{employees.place(short[0])}: max_hours {most[short[0]]:g} is below "
            f"the regular {regular[short[0]]:g} hours, so no day is longer than that"
        )
    return regular, most


def read_absent(employees: Table, days_off: Bools, calendar: Calendar) -> Bools:
    """Employees by days: on a day off, or not yet or no longer with the firm."""
    joins, leaves = days_of(calendar, *read_spans(employees, open_ended=True))
    day = np.arange(calendar.days)
    absent = (day < joins[:, None]) | (day >= leaves[:, None])
    return absent | days_off[:, weekday_of(calendar.dates)]


def _read_daily(employees: Table, column: str, worked: Ints) -> Floats:
    """Hours for a longer period are spread over the days `worked` in a week."""
    heading = employees.heading_of(column)
    unit = (employees.schema.mapping.unit or Unit()).over(unit_in(as_text(heading)))
    if unit.amount in (None, units.HOURS) and unit.per in (None, units.DAY):
        return _read_hours_a_day(employees, column)
    day = employees.context.spelling.hours_per_day
    size = {None: 1, units.HOURS: 1, units.DAYS: day, units.MINUTES: 1 / 60}
    if column not in employees or unit.amount not in size:
        employees.refuse(
            employees.filled(column), lambda _: f"{shown(heading)} is in {unit}; give hours"
        )
        return np.full(len(worked), np.nan)
    days = worked * _WEEKS_IN[unit.per] if unit.per in _WEEKS_IN else 1
    hours = np.round(employees.numbers(column, HOURS, empty=np.nan) * size[unit.amount] / days, 9)
    employees.note(f"{shown(heading)} is in {unit}, and is spread over the days worked")
    employees.refuse(
        hours * (OVERTIME_FACTOR if column == "regular_hours" else 1) > DAILY_HOURS.most,
        lambda row: (
            f"{shown(heading)} {employees.show(column, row)} makes days of {amount(hours[row])} "
            "hours"
        ),
    )
    return hours


def _read_hours_a_day(employees: Table, column: str) -> Floats:
    def parse(cell: Cell) -> float:
        if _LIKE_A_WEEK.fullmatch(as_text(cell)):
            raise CellError(
                "is above the limit of 24; if it is for a week, add (weekly) to the heading"
            )
        return np.nan if cell in DASHES else employees.number(cell, DAILY_HOURS)

    return employees.read(column, parse, float, np.nan)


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
    is_percent = unit_in(as_text(employees.heading_of("fte"))).amount == units.PERCENT
    if len(given) and given.min() >= (_MOST_FTE + 1 if is_percent else 10):
        employees.note("fte is in percent")
        return fte / 100
    employees.refuse(
        fte > _MOST_FTE,
        lambda row: f"fte {employees.show('fte', row)} is too large; write it like 0.8 or 80%",
    )
    return fte
