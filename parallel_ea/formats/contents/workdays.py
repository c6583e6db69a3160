"""The calendar: which days are worked, and from when until when."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date, timedelta

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.contents.settings import Settings
from parallel_ea.formats.contents.spans import read_spans
from parallel_ea.formats.findings import Findings, listed
from parallel_ea.formats.limits import CALENDAR_LIMIT, EARLIEST, LATEST, calendar_fits
from parallel_ea.formats.names import did_you_mean
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import Dates, expand
from parallel_ea.model.calendar import Calendar, monday_of

_LONGEST_HOLIDAY = 366
_WEEK_END = timedelta(6)
_FAR_WEEKS = 13
_ANY_YEAR, _SAMPLED_REGIONS = 2025, 8


class Holidays:
    """Those of the table, and those of the region that the settings name."""

    def __init__(self, table: Table, settings: Settings) -> None:
        self._listed = _read_listed(table)
        self._public: Callable[[Iterable[int]], Iterable[date]] = lambda years: ()
        if settings.holiday_region:
            with table.findings.collecting():
                self._public = public_holidays(
                    settings.holiday_region, f"{settings.label}: calendar.holidays", table.findings
                )

    def for_span(self, start: date, end: date) -> tuple[date, ...]:
        years = range(max(start, EARLIEST).year, min(end, LATEST).year + 1)
        public = (day for day in self._public(years) if start <= day <= end)
        return tuple(sorted({*self._listed, *public}))


def make_calendar(
    settings: Settings,
    holidays: Holidays,
    mondays: Dates,
    blame: Callable[[int], str],
    findings: Findings,
) -> Calendar:
    """By default it spans the needs' `mondays`. `blame` gives the place and value of one."""
    if not (len(mondays) or (settings.start and settings.end) or findings.problems):
        findings.warnings.append("there are no needs to take the calendar from, so it is one week")
    any_day = settings.start or settings.end or date.today()
    weeks = mondays if len(mondays) else monday_of(any_day).reshape(1)
    start = settings.start or weeks.min().item()
    end = settings.end or min(weeks.max().item(), date.max - _WEEK_END) + _WEEK_END
    if not calendar_fits(start, end):
        raise InputError(
            f"{_culprit(settings, weeks, blame)} makes the calendar run from {start} to {end}; "
            f"the limit is {CALENDAR_LIMIT}. "
            "Is the year mistyped?"
        )
    calendar = Calendar(start, end, settings.workdays, holidays.for_span(start, end))
    if not calendar.days:
        raise InputError(
            f"{settings.label}: the calendar from {start} to {end} has no work days; "
            "see calendar.start, calendar.end and calendar.workdays"
        )
    if not (settings.start and settings.end):
        findings.assume(f"the calendar runs from {start} to {end}, to span the needs")
    for index, gap in _lone_weeks(settings, mondays):
        findings.warnings.append(
            f"{blame(index)} is {gap} weeks from all other needs, and makes the calendar run "
            f"from {start} to {end}. Is it mistyped?"
        )
    return calendar


def _lone_weeks(settings: Settings, mondays: Dates) -> Iterator[tuple[int, int]]:
    """A need in each week that sets an end of the calendar from afar, and how far that is."""
    weeks, need = np.unique(mondays, return_index=True)
    gaps = np.diff(weeks).astype(np.int64) // 7
    for side, setting in (0, settings.start), (-1, settings.end):
        if len(gaps) and not setting:
            usual = np.median(np.delete(gaps, side)) if len(gaps) > 1 else 0
            if gaps[side] > max(_FAR_WEEKS, 3 * usual):
                yield int(need[side]), int(gaps[side])


def _culprit(settings: Settings, mondays: Dates, blame: Callable[[int], str]) -> str:
    """What sets the end of the calendar that is furthest from most of the needs."""
    plausible = mondays[(mondays > np.datetime64(EARLIEST)) & (mondays < np.datetime64(LATEST))]
    middle = np.sort(plausible)[len(plausible) // 2].item() if len(plausible) else date.today()
    start, end = settings.start or mondays.min().item(), settings.end or mondays.max().item()
    if abs(start - middle) > abs(end - middle):
        name, setting, week = "start", settings.start, mondays.argmin()
    else:
        name, setting, week = "end", settings.end, mondays.argmax()
    return f"{settings.label}: calendar.{name} {setting}" if setting else blame(int(week))


def _read_listed(table: Table) -> list[date]:
    if "start" not in table and "end" not in table and not table.require("date"):
        return []
    start, end = read_spans(table)
    days = (end - start).astype(np.int64) + 1
    table.refuse(days > _LONGEST_HOLIDAY, lambda row: f"a holiday of {days[row]:,} days")
    _, every = expand(start[table.good].astype(np.int64), days[table.good])
    return np.unique(every).astype("datetime64[D]").tolist()


def public_holidays(
    region: str, place: str, findings: Findings
) -> Callable[[Iterable[int]], Iterable[date]]:
    import holidays

    country, _, part = region.upper().replace("_", "-").partition("-")
    try:
        holidays.country_holidays(country, part or None)
    except (NotImplementedError, TypeError):
        supported = holidays.list_supported_countries(include_aliases=False)
        regions = [f"{country}-{other}" for other in supported.get(country, [])] or supported
        raise InputError(
            f"{place} {region!r} is not a country or region, "
            f"such as 'US' or 'DE-BE'{did_you_mean(region, regions)}"
        ) from None
    if not part:
        _tell_of_regions(country, place, findings)
    return lambda years: holidays.country_holidays(country, part or None, years=years)


def _tell_of_regions(country: str, place: str, findings: Findings) -> None:
    """A warning where each of a few regions has more holidays than the country as a whole."""
    import holidays

    national = holidays.country_holidays(country, years=_ANY_YEAR)
    if not (regions := national.subdivisions):
        return
    some = (
        holidays.country_holidays(country, each, _ANY_YEAR) for each in regions[:_SAMPLED_REGIONS]
    )
    tell = (
        findings.warnings.append
        if all(each.keys() - national.keys() for each in some)
        else findings.note
    )
    names = listed([f"{national.country}-{region}" for region in regions], most=4)
    tell(f"{place} {country!r} has only the holidays that all its regions share; those are {names}")
