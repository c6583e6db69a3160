"""Weeks, months and days that are written without their year, or over two rows of a header."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, timedelta

import numpy as np

from parallel_ea.formats.cells import Cell, as_text, shown
from parallel_ea.formats.sheets.sheet import EMPTY, Sheet
from parallel_ea.formats.tables.context import Context
from parallel_ea.formats.tables.dates import (
    WEEK_WORDS,
    is_full_date,
    month_number,
    month_span,
    weekday_number,
    without_lead_in,
)

Label = Callable[[int], tuple[date, Cell]]
"""For a year: the first day, and a cell that says it in full."""
_YEAR = re.compile(r"(?<![\d/.-])(?:19|20|21)\d\d(?![\d/.-]?\d)")
_WEEK = re.compile(rf"(?:{WEEK_WORDS})\.? ?(\d\d?)")
_DAY_AND_MONTH = re.compile(r"(\d\d?)(?:st|nd|rd|th)?[-. ]*([^\W\d_]{3,10})\.?|(\d\d?)\.(\d\d?)\.")
_MONTH_AND_NUMBER = re.compile(r"([^\W\d_]{3,10})\.?[-/ ']*(\d\d?)?")
_SHORT_YEAR = re.compile(r"([^\W\d_]{3,10})\.?[-/ ']*(\d\d)(?:$|\s+(?!\d{4}|\d\d$))")
"""A remark may follow, such as the month's work days, but no year."""
_ROWS_ABOVE = 4


def year_in(texts: Iterable[Cell]) -> int | None:
    """If they name exactly one."""
    years = {year for text in texts for year in _YEAR.findall(as_text(text))}
    return int(years.pop()) if len(years) == 1 else None


def label_of(cell: Cell) -> Label | None:
    """For `KW 3`, `March` or `4 Jan`."""
    text = without_lead_in(as_text(cell))
    if parts := _WEEK.fullmatch(text):
        week = int(parts[1])
        return lambda year: (date.fromisocalendar(year, week, 1), f"{year}-W{week:02}")
    day, month = 0, None
    if parts := _DAY_AND_MONTH.fullmatch(text):
        day = int(parts[1] or parts[3])
        month = month_number(parts[2]) if parts[2] else int(parts[4])
    elif parts := _MONTH_AND_NUMBER.fullmatch(text):
        day, month = int(parts[2] or 0), month_number(parts[1])
    if not month:
        return None
    return lambda year: (
        first := date(year, month, day or 1),
        first if day else f"{year}-{month:02}",
    )


def in_calendar(label: Label, year: int | None, context: Context) -> Cell | None:
    """In that year, or else in the only one that puts it within the calendar of the settings."""
    start, end = context.spelling.start, context.spelling.end
    years = [year] if year else range(start.year - 1, start.year + 3) if start else []
    found = [each for each in (_tried(label, y) for y in years) if each]
    if start and not year:
        early = start - timedelta(start.day - 1 if isinstance(label(2004)[1], str) else 0)
        inside = [
            f for f in found if early - timedelta(6) <= f[0] <= (end or start + timedelta(357))
        ]
        found = inside or sorted(found, key=lambda each: abs(each[0] - start))[:1]
    return found[0][1] if len(found) == 1 else None


def complete_header(sheet: Sheet, header: int, named: Iterable[int], context: Context) -> list[int]:
    """Write each period of a wide form in full. Returns the rows below that belong to the header.

    `named` are the columns with a known heading.
    """
    named = list(named)
    others = [n for n in range(sheet.codes.shape[1]) if n not in named]
    if not others:
        return []
    below = _rows_of_dates_below(sheet, header, named, others)
    rows = [header, *below, *range(header - 1, max(header - 1 - _ROWS_ABOVE, -1), -1)]
    stacks = _stacks(sheet, rows, header, others)
    titles: list[Cell] = [
        sheet.name,
        *(c for row in rows[1 + len(below) :] for c in sheet.row(row) if isinstance(c, str)),
    ]
    found = _short_years({n: stack[0] for n, stack in stacks.items()})
    found |= {
        n: cell
        for n, stack in stacks.items()
        if n not in found and (cell := _joined(stack, titles))
    }
    labels = {
        n: label
        for n, stack in stacks.items()
        if n not in found and (label := _label_in(stack, titles))
    }
    named_year = year_in(titles[:1]) or year_in([sheet.label]) or year_in(titles)
    for year, some in _by_year(sheet, [row for row in rows if row <= header], labels).items():
        found |= _in_sequence(some, year or named_year, context)
    changed = [n for n, c in found.items() if c != stacks[n][0] and _fits_month(c, stacks[n])]
    for position in changed:
        sheet.codes[header, position] = sheet.code_of(found[position])
    if changed:
        first = min(changed)
        was = (
            f"the heading {shown(stacks[first][0])}"
            if stacks[first][0] != ""
            else "the first period"
        )
        context.findings.note(f"{sheet.label}: {was} is taken for {found[first]}, and so on")
    return below


def _fits_month(period: Cell, stack: list[Cell]) -> bool:
    """`Week 1` under March is not the year's first week."""
    week = re.fullmatch(r"(\d{4})-W(\d\d)", as_text(period))
    spans = filter(None, map(month_span, stack))
    months = [span[0].month for span in spans if span[0].month == span[1].month]
    months += [month_number(as_text(cell).casefold()) or 0 for cell in stack]
    if not week or not any(months):
        return True
    return any(date.fromisocalendar(int(week[1]), int(week[2]), d).month in months for d in (1, 7))


def _rows_of_dates_below(
    sheet: Sheet, header: int, named: list[int], others: list[int]
) -> list[int]:
    """They have dates or weekdays, and nothing of their own in the named columns."""
    rows = []
    for row in range(header + 1, min(header + 3, len(sheet.codes))):
        own = sheet.codes[row, named]
        cells = [sheet.cells[code] for code in sheet.codes[row, others] if code != EMPTY]
        if not cells or not ((own == EMPTY) | (own == sheet.codes[header, named])).all():
            break
        is_days = all(isinstance(c, float) and 1 <= c <= 31 for c in cells) and any(
            map(_is_month, sheet.row(header))
        )
        if not (is_days or all(is_full_date(c) or label_of(c) or _is_weekday(c) for c in cells)):
            break
        rows.append(row)
    return rows


def _stacks(sheet: Sheet, rows: list[int], header: int, others: list[int]) -> dict[int, list[Cell]]:
    """Each column's cells in these rows. A year or a month also heads the empty cells after it."""
    grid = [[sheet.cells[code] for code in sheet.codes[row, others]] for row in rows]
    is_used = np.any(sheet.codes[:, others][[r for r in rows if r >= header]], axis=0)
    for row, cells in zip(rows, grid, strict=True):
        for at in range(1, len(cells)) if row != header or max(rows) > header else ():
            is_wide = is_year(cells[at - 1]) or _is_month(cells[at - 1])
            cells[at] = cells[at - 1] if cells[at] == "" and is_wide and is_used[at] else cells[at]
    return {position: [cells[at] for cells in grid] for at, position in enumerate(others)}


def _short_years(headings: dict[int, Cell]) -> dict[int, Cell]:
    """`Jan-27, Feb-27` are months, since 27 stays while the months change."""
    matches = {n: _SHORT_YEAR.match(as_text(cell).casefold()) for n, cell in headings.items()}
    months = {
        n: (2000 + int(parts[2]), month)
        for n, parts in matches.items()
        if parts and (month := month_number(parts[1]))
    }
    steps = np.diff([12 * year + month for year, month in months.values()])
    is_monthly = len(steps) and ((steps > 0) & (steps <= 3)).all()
    return {n: f"{year}-{month:02}" for n, (year, month) in months.items()} if is_monthly else {}


def _joined(stack: list[Cell], titles: list[Cell]) -> Cell | None:
    """The period of a column whose header has all of it, in one cell or in several."""
    own = stack[0]
    is_open = own == "" or label_of(own) or _is_weekday(own) or _day_in([own]) or _is_month(own)
    if is_full_date(own) or not (is_open or month_span(own)):
        return own if is_full_date(own) else None
    month = next(filter(None, map(month_span, [*stack, *titles])), None)
    dates = [cell for cell in stack[1:] if is_full_date(cell)]
    if day := _day_in(stack):
        with suppress(ValueError):
            first = month[0] if month else dates[0] if dates else None
            return first.replace(day=day) if isinstance(first, date) else None
    if dates:
        return dates[0]
    if month_span(own):
        return own
    year, label = next((int(as_text(c)) for c in stack if is_year(c)), None), _label_in(stack, [])
    return found[1] if year and label and (found := _tried(label, year)) else None


def _label_in(stack: list[Cell], titles: list[Cell]) -> Label | None:
    if day := _day_in(stack):
        months = [c for c in [*stack, *titles] if _is_month(c)]
        return label_of(f"{day} {as_text(months[0]).split()[0]}") if months else None
    labels = (label_of(cell) for cell in sorted(stack, key=_is_month))
    is_open = stack[0] == "" or label_of(stack[0]) or _is_weekday(stack[0])
    return next(filter(None, labels), None) if is_open else None


def _by_year(
    sheet: Sheet, rows: list[int], labels: dict[int, Label]
) -> dict[int | None, dict[int, Label]]:
    """By the year that stands above them, or before their months. `rows` begin with the header.

    Unless such years head all of them, there is one group, without a year.
    """
    years: dict[int, int] = {}
    for row in reversed(rows):
        cells = sheet.row(row)
        has_months = any(map(_is_month, cells))
        for position in (n for n, cell in enumerate(cells) if is_year(cell)):
            below = sheet.codes[rows[0] + 1 :, position]
            # A year with figures of its own is a total, which may as well follow its months.
            is_divider = has_months and np.isin(below, (EMPTY, sheet.codes[row, position])).all()
            if is_divider or position in labels:
                years[position] = int(as_text(cells[position]))
    if not labels or min(years, default=np.inf) > min(labels):
        return {None: labels}
    groups: dict[int | None, dict[int, Label]] = defaultdict(dict)
    for position, label in labels.items():
        groups[years[max(n for n in years if n <= position)]][position] = label
    # One year over December and January does not say which of them it is for.
    return {None: labels} if any(_years_on(some)[-1] for some in groups.values()) else groups


def _years_on(labels: dict[int, Label]) -> list[int]:
    """For each, how often a new year has begun since the first."""
    days = [each[0].toordinal() for label in labels.values() if (each := _tried(label, 2004))]
    return np.cumsum([0, *(np.diff(days) < -60)]).tolist()


def _in_sequence(labels: dict[int, Label], year: int | None, context: Context) -> dict[int, Cell]:
    """Each follows the one before. Most lie in the given year, or else in the calendar."""
    # 2004 has a week 53 and a 29 February.
    labels = {n: label for n, label in labels.items() if _tried(label, 2004)}
    firsts = [label(2004)[0] for label in labels.values()]
    later = _years_on(labels)
    start = context.spelling.start
    if labels and year:
        year -= Counter(later).most_common(1)[0][0]
    elif labels and start:
        # The year in which the most of them lie in the calendar, or else are nearest to it.
        span = start, context.spelling.end or start + timedelta(357)
        days = np.array(
            [
                day.toordinal() + 365.25 * (more - 2004)
                for day, more in zip(firsts, later, strict=True)
            ]
        )

        def fit(first: int) -> tuple[int, float]:
            at, (low, high) = days + 365.25 * first, (each.toordinal() for each in span)
            return int(np.sum((at > low - 31) & (at <= high))), -abs(float(at[0]) - low)

        year = max(range(start.year - 1, start.year + 2), key=fit)
    else:
        return {}
    found = {
        n: _tried(label, year + more)
        for (n, label), more in zip(labels.items(), later, strict=True)
    }
    return {n: each[1] for n, each in found.items() if each}


def _tried(label: Label, year: int) -> tuple[date, Cell] | None:
    try:
        return label(year)
    except ValueError:
        return None


def _day_in(stack: list[Cell]) -> int | None:
    texts = (as_text(cell).rstrip(".") for cell in stack[:3])
    return next(
        (
            int(text)
            for text in texts
            if text.isdecimal() and len(text) < 3 and 1 <= int(text) <= 31
        ),
        None,
    )


def is_year(cell: Cell) -> bool:
    return bool(_YEAR.fullmatch(as_text(cell)))


def _is_month(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(
        month_number(cell.casefold().rstrip(".")) or month_span(cell)
    )


def _is_weekday(cell: Cell) -> bool:
    text = as_text(cell).casefold().rstrip(".")
    return text in list("mtwfsd") or weekday_number(text) is not None
