"""The report as one HTML file, without scripts and without anything to fetch."""

from collections.abc import Iterator
from importlib.resources import files
from itertools import groupby
from typing import NamedTuple

import numpy as np
from jinja2 import Environment, StrictUndefined

from parallel_ea.analysis.report.tables import Report, colour
from parallel_ea.analysis.shortfall import by_cause
from parallel_ea.analysis.text import heading, shown
from parallel_ea.model.arrays import NONE

LONGEST_SHORTFALL = 500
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


def page_bytes(report: Report) -> bytes:
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters |= {"heading": heading, "shown": shown, "colour": colour}
    template = environment.from_string(files(__package__).joinpath("page.html").read_text("utf-8"))
    instance, unmet = report.result.instance, report.tables["shortfall"]
    weeks = zip(report.week_labels, np.diff(instance.calendar.first_day), strict=True)
    people = instance.employees
    if instance.absent.size > MOST_DAYS:
        people = people[: max(1, MOST_DAYS // EXCERPT // instance.calendar.days)]
    return template.render(
        report=report,
        instance=instance,
        weeks=[(label, days) for label, days in weeks if days],
        rows=[(name, _stretches(report, who)) for who, name in enumerate(people)],
        excerpt=lambda table: table[: MOST_ROWS // EXCERPT] if len(table) > MOST_ROWS else table,
        causes=by_cause(unmet),
        largest=unmet.nlargest(LONGEST_SHORTFALL, "missing"),
        zip=zip,
    ).encode()


def _stretches(report: Report, who: int) -> Iterator[Stretch]:
    instance = report.result.instance
    rows = report.bookings[who], instance.absent[who], instance.pinned[who] != NONE
    states, dates = list(zip(*(row.tolist() for row in rows), strict=True)), instance.calendar.dates
    for (engagement, absent, pinned), run in groupby(range(len(states)), states.__getitem__):
        days = list(run)
        span = " to ".join(dict.fromkeys(map(str, dates[[days[0], days[-1]]])))
        yield Stretch(len(days), None if engagement == NONE else engagement, absent, pinned, span)
