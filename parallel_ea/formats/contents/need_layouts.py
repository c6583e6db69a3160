"""Needs in any layout as a list, in which each row has a week, or else a start and an end."""

import re
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from parallel_ea.formats.cells import Cell, Month, as_text, shown
from parallel_ea.formats.findings import listed
from parallel_ea.formats.schema import heading_key
from parallel_ea.formats.sheets.sheet import EMPTY
from parallel_ea.formats.tables.dates import end_of_month, month_span
from parallel_ea.formats.tables.header import date_columns, heading_dates
from parallel_ea.formats.tables.periods import in_calendar, label_of, year_in
from parallel_ea.formats.tables.subtotals import total_columns, warn_of_bare_subtotals
from parallel_ea.formats.tables.table import Table
from parallel_ea.formats.units import HOURS, unit_in

_WEEKLY = re.compile(r"week|woche|^[ck]w|^w[ce]|semaine|semana")
_MONTHLY = re.compile(r"month|monat|mois|^mes|maand")
STARTING = re.compile(r"start|commenc|begin|weekof|^wc|^w/c|week of")
ENDING = re.compile(r"\bend|ending|\bw/?e\b|wochenende")
SATURDAY, SUNDAY = 5, 6
Spans = dict[Cell, tuple[date, date]]


def as_need_list(table: Table) -> Table:
    has_range = "start" in table and "end" in table and table.filled("start").all()
    if "week" in table and has_range and len(table) and not _WEEKLY.search(_key(table)):
        return table.without("week", "year")  # such as the date on which it was entered
    has_mapped_total = bool(table.schema.mapping.columns.get("hours")) and "start" in table
    weeks = [] if "week" in table or has_mapped_total else date_columns(table)
    warn_of_bare_subtotals(table)
    if weeks and (table.block(weeks).any() or not table.filled("hours").any()):
        totals = total_columns(table, weeks)
        weeks = [position for position in weeks if position not in totals]
        table = table.without_others(*totals)
        _warn_of_repeated_weeks(table, weeks)
        table = _with_years(
            table.without("start", "end", "hours", "year").melt(weeks, "week", "hours")
        )
        return _by_period(table, [table.heading(position) for position in weeks])
    table = _refuse_hours_side_by_side(table)
    if "week" not in table:
        return table.without("year")
    if table.filled("week").all() and (table.filled("start").any() or table.filled("end").any()):
        table = table.without("start", "end")
    table = _with_years(table)
    return _by_period(table, table.distinct("week"))


def _refuse_hours_side_by_side(table: Table) -> Table:
    """Such as `Audit hours` and `Tax hours`. To name just one of them would lose the others."""
    headings = {position: as_text(table.heading(position)) for position in table.others}
    several = [position for position, text in headings.items() if unit_in(text).amount == HOURS]
    if "hours" in table or len(several) < 2:
        return table
    table.findings.problems.append(
        f"{table.sheet.place(table.header)}: "
        f"several columns have hours: {listed([shown(headings[n]) for n in several])}. "
        "If they are for different skills or levels, give each a row of its own, with the columns "
        "skill, level and hours; if only one counts, name it in the setting "
        "tables.needs.columns.hours"
    )
    stand_in = np.full(len(table), table.sheet.code_of(0.0), np.int32)  # so that reading goes on
    return table.with_columns(hours=stand_in).without_others(*several)


def _key(table: Table) -> str:
    """Of the heading over the dates. A wide form has none."""
    return heading_key(table.heading_of("week"))


def _with_years(table: Table) -> Table:
    """For weeks and months that are only numbered or named."""
    key, own_year = _key(table), year_in([table.sheet.name])

    def in_full(cell: Cell, year: Cell = "") -> Cell:
        text = as_text(cell)
        if _WEEKLY.search(key) and (parts := re.fullmatch(r"(20\d\d)[-/]?(\d\d)", text)):
            return f"{parts[1]}-W{parts[2]}"
        if re.fullmatch(r"\d\d?", text) and _WEEKLY.search(key):
            text = f"week {text}"
        elif re.fullmatch(r"0?[1-9]|1[012]", text) and _MONTHLY.search(key):
            text = f"{date(2000, int(text), 1):%b}"
        label = None if month_span(cell) or table.spread_from is not None else label_of(text)
        return (label and in_calendar(label, year_in([year]) or own_year, table.context)) or cell

    if "year" not in table:
        changed = next((cell for cell in table.distinct("week") if in_full(cell) is not cell), None)
        if changed is None:
            return table
        table.note(f"{shown(changed)} is taken for {in_full(changed)}, and so on")
    return table.with_columns(week=table.derived(in_full, "week", "year"))


def _by_period(table: Table, cells: list[Cell]) -> Table:
    dates = table.dates_among(cells)
    if spans := _months(table, dates):
        table.note("the hours of each month are spread over its work days")
        return _as_ranges(table, spans)
    if _are_days(table, sorted(set(dates.values()))):
        return replace(table, is_daily=True)
    return _with_weeks_from_monday(table, dates)


def _months(table: Table, dates: dict[Cell, date]) -> Spans:
    """Dates stand for months if they are written so, or are all the first or last day of one."""
    key, days = _key(table), sorted(set(dates.values()))
    is_regular = len(days) > 1 and (
        all(d.day == 1 for d in days) or all(d == end_of_month(d) for d in days)
    )
    is_typed = bool(dates) and all(isinstance(cell, Month) for cell in dates)
    if _WEEKLY.search(key) and is_regular and len({day.weekday() for day in days}) > 2:
        table.caution(
            f"the dates in {shown(table.heading_of('week'))} look like months, but each counts for "
            "its week; if they are months, call the column month"
        )
    spans = {cell: span for cell in dates if (span := month_span(cell))}
    if _MONTHLY.search(key) or (not _WEEKLY.search(key) and (is_regular or is_typed)):
        steps = np.diff([12 * day.year + day.month for day in days])
        is_quarterly = len(steps) > 1 and (steps == 3).all() and not _MONTHLY.search(key)
        for cell, day in dates.items():
            first = day.replace(
                day=1, month=(day.month - 1) // 3 * 3 + 1 if is_quarterly else day.month
            )
            spans.setdefault(cell, (first, end_of_month(first, 2 * is_quarterly)))
    return spans


def _as_ranges(table: Table, spans: Spans) -> Table:
    """Rows of other periods keep their week."""
    start = table.derived(lambda cell: spans[cell][0] if cell in spans else "", "week")
    end = table.derived(lambda cell: spans[cell][1] if cell in spans else "", "week")
    return table.with_columns(
        week=np.where(start == EMPTY, table.codes("week"), EMPTY),
        start=np.where(start == EMPTY, table.codes("start"), start),
        end=np.where(end == EMPTY, table.codes("end"), end),
    )


def _are_days(table: Table, days: list[date]) -> bool:
    steps = np.diff([day.toordinal() for day in days])
    is_dense = 2 * int(np.count_nonzero(steps == 1)) >= max(len(steps), 1)
    return is_dense and not _WEEKLY.search(_key(table))


def _with_weeks_from_monday(table: Table, dates: dict[Cell, date]) -> Table:
    """A week that starts on Saturday or Sunday has its work days in the next one of ours."""
    weekdays, chosen = {day.weekday() for day in dates.values()}, table.context.spelling.week_start
    if weekdays not in ({SATURDAY}, {SUNDAY}) or chosen == 0:
        return table
    name, is_wide = f"{next(iter(dates.values())):%A}", table.spread_from is not None
    words = " ".join(
        map(as_text, [table.heading_of("week"), *dates, *(table.titles() if is_wide else [])])
    ).casefold()
    if chosen is None and not STARTING.search(words):
        if ENDING.search(words):
            return table
        shifts = is_wide and weekdays == {SUNDAY}
        table.caution(
            f"each date is a {name}, "
            f"and is taken to {'start' if shifts else 'end'} "
            f'its week; if not, set input.week_start to "{"Mon" if shifts else name[:3]}"'
        )
        if not shifts:
            return table
    else:
        table.note(f"weeks start on {name}, and count for the days after it")
    week = table.derived(
        lambda cell: (
            min(dates[cell], date.max - timedelta(2)) + timedelta(2) if cell in dates else cell
        ),
        "week",
    )
    return table.with_columns(week=week)


def _warn_of_repeated_weeks(table: Table, positions: list[int]) -> None:
    """A table with a column for each day repeats its weeks by design, but not its days."""
    days = heading_dates(table, positions)
    weeks = {position: day - timedelta(day.weekday()) for position, day in days.items()}
    is_daily = len(set(days.values())) > 2 * len(set(weeks.values()))
    first: dict[date, int] = {}
    repeats = []
    for position, period in (days if is_daily else weeks).items():
        if (earlier := first.setdefault(period, position)) != position:
            repeats.append(f"{shown(table.heading(earlier))} and {shown(table.heading(position))}")
    if repeats:
        table.caution(
            f"the columns {listed(repeats)} are for the same {'day' if is_daily else 'week'}, so "
            "their hours add up. Is a date mistyped?"
        )
