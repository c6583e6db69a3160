"""The report as one HTML file, without scripts and without anything to fetch."""

from collections.abc import Iterator
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from parallel_ea.analysis.report.calendars import file_names
from parallel_ea.analysis.report.tables import Report
from parallel_ea.analysis.report.timesheets import LOAD_COLOURS, LOAD_LEGEND
from parallel_ea.analysis.shortfall import by_cause
from parallel_ea.analysis.text import heading, rounded, shown
from parallel_ea.formats.colours import colour
from parallel_ea.model.arrays import NONE

LONGEST_SHORTFALL = 500
DAYS_ACROSS = 20
"""As many as a printed page holds. The grid goes on below."""
LETTERS_IN_A_DAY = 6
"""A box of one day has the short form of a longer name."""
MOST_DAYS, MOST_ROWS = 250_000, 30_000
"""Of all people in the grid, and of a table. A browser cannot cope with much more."""
EXCERPT = 5
"""A page that would pass either limit shows the first rows, up to the limit divided by this."""


class Stretch(NamedTuple):
    days: int
    engagement: int | None
    absent: bool
    pinned: bool
    dates: str
    shares: list[tuple[int, float]] | None = None  # of a day by the hour: engagements and hours


def page_bytes(report: Report) -> bytes:
    instance, unmet = report.result.instance, report.tables["shortfall"]
    people = instance.employees
    if instance.absent.size > MOST_DAYS:
        people = people[: max(1, MOST_DAYS // EXCERPT // instance.calendar.days)]
    return rendered(
        "page.html",
        report=report,
        instance=instance,
        people=people,
        blocks=[_block(report, weeks, len(people)) for weeks in _weeks_side_by_side(report)],
        widest=DAYS_ACROSS,
        letters=LETTERS_IN_A_DAY,
        load={"colours": LOAD_COLOURS, "legend": LOAD_LEGEND, "kinds": report.load.kinds()},
        has_own_pages=len(report.timesheet) <= MOST_ROWS and len(people) == len(instance.employees),
        causes=by_cause(unmet),
        largest=unmet.nlargest(LONGEST_SHORTFALL, "missing"),
        longest=LONGEST_SHORTFALL,
    )


def own_pages(report: Report) -> Iterator[tuple[str, bytes]]:
    """A file for each person and each engagement, which shows nothing of the others."""
    instance, sheet = report.result.instance, report.timesheet
    for folder, names, pages in (
        ("people", instance.employees, sheet.by("employee")),
        ("engagements", instance.engagements, sheet.by("engagement")),
    ):
        for number, (file, weeks) in enumerate(zip(file_names(names), pages, strict=True)):
            own = {"name": names[number], "number": number, "weeks": weeks}
            yield (
                f"{folder}/{file}.html",
                rendered("own_page.html", report=report, is_person=folder == "people", **own),
            )


def rendered(template: str, **content: object) -> bytes:
    return _environment().get_template(template).render(content).encode()


@cache
def _environment() -> Environment:
    loader = FileSystemLoader(Path(__file__).parent)
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters |= {
        "heading": heading,
        "shown": shown,
        "rounded": rounded,
        "colour": colour,
    }
    environment.globals |= {"zip": zip, "excerpt": _excerpt}
    return environment


def _weeks_side_by_side(report: Report) -> Iterator[range]:
    calendar = report.result.instance.calendar
    step = max(1, DAYS_ACROSS // len(calendar.workdays))
    for first in range(0, calendar.weeks, step):
        weeks = range(first, min(first + step, calendar.weeks))
        if calendar.first_day[weeks.stop] > calendar.first_day[first]:
            yield weeks


def _block(report: Report, weeks: range, people: int) -> dict[str, object]:
    calendar = report.result.instance.calendar
    days = slice(calendar.first_day[weeks.start], calendar.first_day[weeks.stop])
    sizes = np.diff(calendar.first_day)
    rows = [list(_stretches(report, who, days)) for who in range(people)]
    booked = {box.engagement for row in rows for box in row if box.engagement is not None}
    booked |= {each for row in rows for box in row for each, _ in box.shares or ()}
    return {
        "weeks": [(report.week_labels[week], sizes[week]) for week in weeks if sizes[week]],
        "dates": calendar.dates[days].tolist(),
        "rows": rows,
        "key": sorted(booked, key=lambda each: report.short_names[each].casefold()),
    }


def _excerpt(table: pd.DataFrame) -> pd.DataFrame:
    return table[: MOST_ROWS // EXCERPT] if len(table) > MOST_ROWS else table


def _stretches(report: Report, who: int, block: slice) -> Iterator[Stretch]:
    instance = report.result.instance
    rows = report.bookings[who], instance.absent[who], instance.pinned[who] != NONE
    states, dates = list(zip(*(row.tolist() for row in rows), strict=True)), instance.calendar.dates
    for (engagement, absent, pinned), run in groupby(
        range(block.start, block.stop), states.__getitem__
    ):
        days = list(run)
        if instance.hourly[who] and engagement != NONE:
            for day in days:
                yield Stretch(1, None, False, False, str(dates[day]), report.shared_days[who, day])
            continue
        span = " to ".join(dict.fromkeys(map(str, dates[[days[0], days[-1]]])))
        yield Stretch(len(days), None if engagement == NONE else engagement, absent, pinned, span)
