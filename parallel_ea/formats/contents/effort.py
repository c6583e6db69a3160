"""How much work a row asks for, from an amount in any unit to hours."""

import re
from typing import NamedTuple

import numpy as np

from parallel_ea.formats import units
from parallel_ea.formats.cells import Cell, CellError, Formatted, as_text, shown
from parallel_ea.formats.contents.workdays import Holidays
from parallel_ea.formats.findings import amount, listed
from parallel_ea.formats.tables.numbers import HOURS, Quantity
from parallel_ea.formats.tables.table import Table
from parallel_ea.formats.units import Unit, stated_unit, unit_in
from parallel_ea.model.arrays import Dates, Floats, Ints
from parallel_ea.model.calendar import DAY

_WITH_UNIT = re.compile(r"([-+]? ?[.,]?\d[\d.,' ]*?) ?([^\d.,' :].*)", re.DOTALL)
_ANY_AMOUNT = Quantity(3600 * HOURS.most)
_MOST_FRACTION = 2
"""Under a heading in percent, amounts that are all this small are shares of 1."""
_ADVICE = "give hours, days, FTE or percent"


class WorkWeek(NamedTuple):
    workdays: tuple[int, ...]
    holidays: Holidays

    def calendar(self, start: Dates, end: Dates) -> np.busdaycalendar:
        closed = self.holidays.for_span(start.min().item(), end.max().item())
        return np.busdaycalendar([day in self.workdays for day in range(7)], closed)


class Amounts(NamedTuple):
    """By row. `kind` is an index into `units`."""

    values: Floats
    kind: Ints
    units: list[Unit]

    @property
    def are_hours(self) -> bool:
        return all(unit.amount in (None, units.HOURS) and not unit.per for unit in self.units)


def read_amounts(table: Table, hours: Quantity = HOURS) -> Amounts:
    """A cell's own unit goes first, then the column `unit`, the mapping, the heading, a title."""
    default = _unit_of_hours(table)
    has_own = any(_split(cell)[1] != Unit() for cell in table.distinct("hours"))
    if default.amount in (None, units.HOURS) and not has_own and not table.filled("unit").any():
        return Amounts(table.numbers("hours", hours), np.zeros(1, np.int64), [default])
    known = {Unit(): 0}
    stated = table.read("unit", lambda c: known.setdefault(_parse_unit(c), len(known)), np.int64, 0)
    own = table.read("hours", lambda c: known.setdefault(_split(c)[1], len(known)), np.int64, 0)
    values = table.read("hours", lambda cell: _number(table, cell, hours), float)
    pairs, kind = np.unique(own * len(known) + stated, return_inverse=True)
    each = list(known)
    found = [each[n // len(each)].over(each[n % len(each)]).over(default) for n in pairs.tolist()]
    is_bare = (own == 0) & np.array([unit.amount == units.PERCENT for unit in found], bool)[kind]
    if 0 < (most := values[is_bare].max(initial=0)) <= _MOST_FRACTION:
        table.note(f"{amount(most)} is taken for {most:.0%}")
        values = np.where(is_bare, 100 * values, values)
    return Amounts(values, kind, found)


def in_hours(table: Table, amounts: Amounts, start: Dates, end: Dates, week: WorkWeek) -> Floats:
    """A rate counts for each work day from `start` to `end`."""
    if amounts.are_hours or not table.good.any() or not week.workdays:
        return amounts.values
    day, good = table.context.spelling.hours_per_day, table.good.copy()
    start, end = (np.where(good, dates, dates[good][0]) for dates in (start, end))
    calendar, hours, said = (
        week.calendar(start - 31 * DAY, end + 31 * DAY),
        np.zeros(len(table)),
        [],
    )
    days = np.busday_count(start, end + DAY, busdaycal=calendar)
    # A row for one week has that week's hours, whatever its holidays.
    weeks = np.where(table.filled("week") & (not table.is_daily), 1, days / len(week.workdays))
    periods = {None: np.ones(len(table)), units.DAY: days.astype(float), units.WEEK: weeks}
    size = {units.HOURS: 1, units.MINUTES: 1 / 60, units.SECONDS: 1 / 3600, units.DAYS: day}
    size |= {units.WEEKS: day * len(week.workdays), units.FTE: day, units.PERCENT: day / 100}
    for kind, unit in enumerate(amounts.units):
        rows = np.broadcast_to(amounts.kind == kind, hours.shape)
        per = units.DAY if unit.amount in (units.FTE, units.PERCENT) else unit.per
        if (unit.amount or units.HOURS) not in size or per == units.YEAR:
            table.findings.problems.append(
                f"{table.place(int(rows.argmax()))}: the work is in {unit}; {_ADVICE}"
            )
            table.good[rows] = False
            continue
        count = (
            _months(end + DAY, calendar) - _months(start, calendar)
            if per == units.MONTH
            else periods[per]
        )
        hours = np.where(rows, amounts.values * size[unit.amount or units.HOURS] * count, hours)
        if unit.amount not in (None, units.HOURS) or (count[rows] != 1).any():
            said.append(unit)
    if said:
        names = listed([*dict.fromkeys(map(str, said))])
        by_day = any(
            unit.amount not in (None, units.HOURS, units.MINUTES, units.SECONDS) for unit in said
        )
        table.note(
            f"work in {names} is turned into hours"
            + (f", at {amount(day)} hours a day (input.hours_per_day)" if by_day else "")
        )
    table.refuse(
        hours > HOURS.most,
        lambda row: f"{table.show('hours', row)} comes to more than {HOURS.most:,} hours",
    )
    return np.round(hours, 9) * table.good


def read_weekly_limit(table: Table, week: WorkWeek) -> Floats:
    """A window's `max_weekly`, which is in hours unless its own heading names another unit."""
    heading, day = table.heading_of("max_weekly"), table.context.spelling.hours_per_day
    limit, unit = table.numbers("max_weekly", HOURS, empty=np.nan), unit_in(as_text(heading)).amount
    if unit in (None, units.HOURS) or np.isnan(limit).all():
        return limit
    size = {units.MINUTES: 1 / 60, units.DAYS: day, units.FTE: day * len(week.workdays)}
    if unit not in size:
        table.refuse(~np.isnan(limit), lambda _: f"{shown(heading)} is in {unit}; give hours")
        return limit
    table.note(f"{shown(heading)} is in {unit}, and is turned into hours")
    return np.round(limit * size[unit], 9)


def _unit_of_hours(table: Table) -> Unit:
    heading = as_text(table.heading_of("hours"))
    unit = table.schema.mapping.unit or unit_in(heading)
    titles = (stated_unit(as_text(title)) for title in [*table.titles(), table.sheet.name])
    title = next((each for each in titles if each.amount), Unit())
    if unit.amount in (None, title.amount):
        unit = unit.over(title)
    remarks = re.findall(r"[(\[]([^)\]\d]+)[)\]]", heading)
    is_unclear = not all(unit_in(remark).is_all for remark in remarks)
    if is_unclear and unit[:2] in ((None, None), (units.HOURS, None)):
        table.caution(
            f"{shown(heading)} is taken to be in hours; if not, name its unit in the setting "
            f"tables.{table.schema.name}.unit"
        )
    return Unit(unit.amount, unit.per)


def _split(cell: Cell) -> tuple[Cell, Unit]:
    """`2 days` as its number and its unit. Hours, which may be written `7h30`, stay whole."""
    is_text = isinstance(cell, str) or (isinstance(cell, Formatted) and cell.has_unit)
    if is_text and (parts := _WITH_UNIT.fullmatch(as_text(cell)[:100])):
        unit = unit_in(parts[2])
        if unit.is_all and unit.amount and not re.search(r"\d", parts[2]):
            return float(parts[1]) if isinstance(cell, Formatted) else parts[1], Unit(*unit[:2])
    is_clock = isinstance(cell, str) and re.match(r"\d+ ?[:h]|pt\d", cell, re.IGNORECASE)
    return cell, Unit(units.HOURS) if is_clock else Unit()


def _number(table: Table, cell: Cell, hours: Quantity) -> float:
    number, unit = _split(cell)
    return table.number(number, hours if unit.amount == units.HOURS else _ANY_AMOUNT)


def _parse_unit(cell: Cell) -> Unit:
    unit = unit_in(as_text(cell))
    if not (unit.is_all and any(unit[:2])):
        raise CellError(f"is not a unit; {_ADVICE}")
    return Unit(*unit[:2])


def _months(dates: Dates, calendar: np.busdaycalendar) -> Floats:
    """Since 1970, with each month's share counted in work days."""
    month = dates.astype("datetime64[M]")
    first, following = (
        each.astype("datetime64[D]") for each in (month, month + np.timedelta64(1, "M"))
    )
    done, whole = (np.busday_count(first, last, busdaycal=calendar) for last in (dates, following))
    return month.astype(np.int64) + done / np.maximum(whole, 1)
