"""Holidays of some locations only. They are absences of the people who are based there."""

import re
from dataclasses import replace

import numpy as np

from parallel_ea.formats.cells import Cell, as_text, shown
from parallel_ea.formats.contents.name_layouts import ticked
from parallel_ea.formats.contents.spans import days_of, read_spans
from parallel_ea.formats.contents.workdays import public_holidays
from parallel_ea.formats.findings import counted, listed
from parallel_ea.formats.names import fold
from parallel_ea.formats.schema import heading_key
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import Bools
from parallel_ea.model.calendar import Calendar

_EVERYWHERE = {
    *("", "-", "*", "all", "all offices", "all locations", "everyone", "everywhere", "global"),
    *("national", "nationwide", "company", "alle", "alle standorte", "bundesweit", "tous", "todos"),
}
_REGIONS = ("country", "region", "state", "land", "bundesland", "canton", "kanton")


def split_local(holidays: Table, staff: Table) -> tuple[Table, Table]:
    """Those of the whole firm, and those of some locations."""
    homes = staff.folded("location")
    holidays = holidays if "location" in holidays else _with_locations(holidays, homes)
    is_local = holidays.sheet.test(holidays.codes("location"), _is_local)
    places = [cell for cell in holidays.distinct("location") if _is_local(cell)]
    unknown = [cell for cell in places if not _places(cell) & homes]
    is_region = heading_key(holidays.heading_of("location")) in _REGIONS
    if places and unknown == places and (is_region or not homes):
        tell = holidays.caution if len(places) > 1 or not is_local.all() else holidays.note
        tell(
            f"no employee's location is {listed([*map(shown, places)])}, so these holidays count "
            "for everyone; to choose some, see the setting tables.holidays.keep"
        )
        is_local[:] = False
    elif unknown:
        holidays.caution(
            f"nobody is based in {listed([*map(shown, unknown)])}, so the holidays there have no "
            "effect"
        )
    return holidays.select(~is_local), holidays.select(is_local)


def read_local_holidays(
    holidays: Table, locations: Table, staff: Table, calendar: Calendar
) -> Bools:
    """Employees by days."""
    absent = np.zeros((len(staff), calendar.days), bool)
    if not (len(holidays) or locations.filled("holidays").any()):
        return absent
    home = np.array([fold(text) for text in staff.texts("location")], object)
    if len(holidays):
        first, end = days_of(calendar, *read_spans(holidays))
        for row in np.flatnonzero(holidays.good).tolist():
            people = np.isin(home, [*_places(holidays.cell("location", row))])
            absent[people, first[row] : end[row]] = True
        days = counted(len(holidays), "holiday")
        holidays.note(f"{days} only for the people who are based there")
    years = range(calendar.start.year, calendar.end.year + 1)
    for row in np.flatnonzero(locations.filled("holidays") & locations.filled("location")).tolist():
        with locations.findings.collecting():
            region = as_text(locations.cell("holidays", row))
            place = f"{locations.place(row)}: holidays"
            dates = np.array(
                [*public_holidays(region, place, locations.findings)(years)], "datetime64[D]"
            )
            people = home == fold(as_text(locations.cell("location", row)))
            absent[people] |= np.isin(calendar.dates, dates)
    return absent


def _with_locations(holidays: Table, homes: set[str]) -> Table:
    """From a column for each office, or from one that names offices under any heading."""
    offices = [n for n in holidays.others if fold(as_text(holidays.heading(n))) in homes]
    if offices and (marks := holidays.block(offices)).any():
        is_bare = np.count_nonzero(marks, axis=1) == 0
        holidays.warn(is_bare, lambda _: "no office is ticked, so this day is worked")
        return ticked(holidays, offices, "location")
    for position in holidays.others:
        codes = holidays.codes_at(position)
        places = [cell for cell in holidays.sheet.distinct(codes) if _is_local(cell)]
        # Most, since `Founding day, Bonn` may be among the holidays' names.
        if 2 * sum(bool(_places(cell) & homes) for cell in places) > len(places):
            heading = shown(holidays.heading(position))
            holidays.note(f"{heading} is location")
            found = holidays.with_columns(location=codes).without_others(position)
            return replace(found, positions=holidays.positions | {"location": position})
    return holidays


def _is_local(cell: Cell) -> bool:
    return fold(as_text(cell)) not in _EVERYWHERE


def _places(cell: Cell) -> set[str]:
    return {fold(part) for part in [as_text(cell), *re.split(r"[,;/|\n]", as_text(cell))]}
