"""Leave in any layout as a list, in which each row has a start and an end."""

from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

from parallel_ea.formats.cells import Cell, CellError, as_text, shown
from parallel_ea.formats.contents.leave_ends import (
    warn_of_long_dates,
    with_ends_from_lengths,
    with_ends_from_returns,
)
from parallel_ea.formats.findings import listed
from parallel_ea.formats.mapping import plain_key
from parallel_ea.formats.tables.choices import yes_or_no
from parallel_ea.formats.tables.dates import parse_date
from parallel_ea.formats.tables.header import date_columns
from parallel_ea.formats.tables.numbers import HOURS
from parallel_ea.formats.tables.rows import AT_WORK
from parallel_ea.formats.tables.table import Table

_HALF = ("½", "1/2", "0.5", "0,5", "half", "halb", "am", "pm", "vm", "nm")
_HALVES_OF_A_DAY = (
    *("morning", "afternoon", "vormittag", "vormittags", "nachmittag", "nachmittags"),
    *("matin", "après-midi", "ochtend", "middag"),
)


def as_leave_list(table: Table, workdays: tuple[int, ...]) -> Table:
    """The column `days` is left with the length of each row, if that is stated."""
    if not {"start", "end", "date"} & table.columns.keys() and (days := date_columns(table)):
        _write_weeks_as_weeks(table, days)
        if len(table) and not table.block(days).any():
            table.caution(
                "no day is marked, so it gives nobody leave. Colours are not read; type a mark "
                "such as x into each day of leave"
            )
        return _from_calendar(table.without("days", "hours", "half_day").melt(days, "date", "mark"))
    if "start" in table and table.filled("start").any():
        table = table.without("date") if table.filled("date").any() else table
    table = with_ends_from_returns(table)
    if "start" not in table or ("date" in table and not table.filled("start").any()):
        warn_of_long_dates(table, workdays)
        return table
    return table if table.filled("end").all() else with_ends_from_lengths(table, workdays)


def is_half_day(cell: Cell) -> bool:
    text = as_text(cell).casefold()
    return text in (*_HALF, *_HALVES_OF_A_DAY) or any(
        text.startswith(mark) or text.endswith(mark) for mark in _HALF[:4]
    )


def _write_weeks_as_weeks(table: Table, positions: list[int]) -> None:
    """Dates that are each a week after the one before stand for their weeks."""
    with suppress(CellError):
        days = [parse_date(table.heading(n), table.context.date_order) for n in positions]
        if len(days) > 2 and {(b - a).days for a, b in pairwise(days)} == {7}:
            table.note("each column stands for a whole week")
            for position, day in zip(positions, days, strict=True):
                year, week, _ = (day + timedelta(day.weekday() == 6)).isocalendar()
                table.sheet.codes[table.header, position] = table.sheet.code_of(
                    f"{year}-W{week:02}"
                )


def _from_calendar(table: Table) -> Table:
    """Any mark is leave, but for 0, `no`, and words such as `home office`."""
    codes = table.columns["mark"]
    is_at_work = table.sheet.test(
        codes, lambda cell: plain_key(cell) in AT_WORK or yes_or_no(cell) is False
    )
    away, at_work = (
        listed([*map(shown, table.sheet.distinct(codes[rows]))], most=8)
        for rows in (~is_at_work, is_at_work)
    )
    if away:
        but = f", but not by {at_work}" if at_work else ""
        table.note(f"leave is marked by {away}{but}")
    table = table.select(~is_at_work)
    table.read("mark", as_text, object)  # refuses an error in a cell

    def hours(mark: Cell) -> Cell:
        return mark if table.number_or_nan(mark) > 1 else ""

    def share(mark: Cell) -> Cell:
        with suppress(CellError):
            return min(table.number(mark, HOURS), 1.0)
        return 0.5 if is_half_day(mark) else ""

    columns = {name: codes for name, codes in table.columns.items() if name != "date"}
    columns |= {"start": table.columns["date"], "end": table.columns["date"]}
    columns |= {"hours": table.derived(hours, "mark"), "days": table.derived(share, "mark")}
    table = replace(table, columns=columns)
    _refuse_counts_for_periods(table)
    return table


def _refuse_counts_for_periods(table: Table) -> None:
    """`3` under a week does not say which days."""
    order, headings = table.context.date_order, []
    for cell in table.distinct("start"):
        with suppress(CellError):
            headings.append((parse_date(cell, order), parse_date(cell, order, last=True)))
    is_period = any(last - first > timedelta(0) for first, last in headings)
    if is_period and (table.filled("hours") | table.filled("days")).any():
        row = int((table.filled("hours") | table.filled("days")).argmax())
        table.findings.problems.append(
            f"{table.place(row)}: {table.show('mark', row)} does not say which days are meant; "
            "give a column for each day, or a row with start and end"
        )
