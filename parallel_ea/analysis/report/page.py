"""The report as one HTML file, without scripts and without anything to fetch."""

from collections.abc import Iterator
from datetime import date
from functools import cache
from itertools import groupby, zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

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
    ends_past: bool  # it begins on the first day that is not over
    shares: list[tuple[int, float]] | None = None  # of a shared day: engagements and hours


def page_bytes(report: Report) -> bytes:
    instance, unmet = report.result.instance, report.tables["shortfall"]
    people = instance.employees
    if instance.absent.size > MOST_DAYS:
        people = people[: max(1, MOST_DAYS // EXCERPT // instance.calendar.days)]
    blocks = [_block(report, weeks, len(people)) for weeks in _weeks_side_by_side(report)]
    return rendered(
        "page.html",
        report=report,
        instance=instance,
        people=people,
        blocks=blocks,
        widest=max([DAYS_ACROSS, *(len(block["days"]) for block in blocks)]),
        letters=LETTERS_IN_A_DAY,
        load={"colours": LOAD_COLOURS, "legend": LOAD_LEGEND, "kinds": report.load.kinds()},
        has_own_pages=len(report.timesheet) <= MOST_ROWS and len(people) == len(instance.employees),
        causes=by_cause(unmet),
        largest=unmet.nlargest(LONGEST_SHORTFALL, "missing"),
        longest=LONGEST_SHORTFALL,
    )


def own_pages(report: Report) -> Iterator[tuple[str, bytes]]:
    """A file for each person and each engagement, which shows nothing of the others."""
    instance, sheet, handout = report.result.instance, report.timesheet, report.handout
    for folder, macro, names, pages in (
        ("people", "person", handout.people, sheet.by("employee")),
        ("engagements", "engagement", instance.engagements, sheet.by("engagement")),
    ):
        files = handout.earlier.pages[folder].for_names(names)
        for number, ((name, file), weeks) in enumerate(zip_longest(files.items(), pages)):
            own = {"name": name, "number": number, "weeks": weeks, "macro": macro}
            yield f"{folder}/{file}.html", rendered("own_page.html", report=report, **own)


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
        "day": _day,
    }
    environment.globals |= {"zip": zip, "excerpt": _excerpt}
    return environment


def _day(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b %Y}"


def _weeks_side_by_side(report: Report) -> Iterator[range]:
    timeline = report.timeline
    step = max(1, DAYS_ACROSS // len(report.result.instance.calendar.workdays))
    for first in range(0, timeline.weeks, step):
        weeks = range(first, min(first + step, timeline.weeks))
        if timeline.first_day[weeks.stop] > timeline.first_day[first]:
            yield weeks


def _block(report: Report, weeks: range, people: int) -> dict[str, list]:
    timeline = report.timeline
    days = range(timeline.first_day[weeks.start], timeline.first_day[weeks.stop])
    sizes = np.diff(timeline.first_day)
    rows = [list(_stretches(report, who, days)) for who in range(people)]
    booked = {box.engagement for row in rows for box in row if box.engagement is not None}
    booked |= {each for row in rows for box in row for each, _ in box.shares or ()}
    return {
        "weeks": [(report.week_labels[week], sizes[week]) for week in weeks if sizes[week]],
        "days": [(day, timeline.dates[day].item()) for day in days],
        "rows": rows,
        "key": sorted(booked, key=lambda each: report.short_names[each].casefold()),
    }


def _excerpt(table: pd.DataFrame) -> pd.DataFrame:
    return table[: MOST_ROWS // EXCERPT] if len(table) > MOST_ROWS else table


def _stretches(report: Report, who: int, block: range) -> Iterator[Stretch]:
    dates, past_days = report.timeline.dates, report.timeline.past_days
    rows = (each[who, block.start : block.stop].tolist() for each in report.grid)
    is_work_day = report.timeline.is_work_day.tolist()

    def box_of_its_own(day: int) -> int | None:
        return day if (who, day) in report.shared_days or not is_work_day[day] else None

    states: dict[int, tuple] = {
        day: (*state, day < past_days, box_of_its_own(day))
        for day, *state in zip(block, *rows, strict=True)
    }
    for (engagement, absent, pinned, *_), run in groupby(block, states.__getitem__):
        days = list(run)
        span = " to ".join(dict.fromkeys(map(str, dates[[days[0], days[-1]]])))
        shares = report.shared_days.get((who, days[0]))
        booked = None if engagement == NONE or shares else engagement
        yield Stretch(len(days), booked, absent, pinned, span, 0 < past_days == days[0], shares)
