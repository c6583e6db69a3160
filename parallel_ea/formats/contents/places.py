"""Travel, from a table of distances, from coordinates, or from both."""

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.cells import Cell, as_text
from parallel_ea.formats.findings import MOST_OF_A_KIND, counted
from parallel_ea.formats.geography import great_circle
from parallel_ea.formats.limits import MAX_PLACE_PAIRS
from parallel_ea.formats.names import Names, alphabetical, did_you_mean
from parallel_ea.formats.tables.numbers import DISTANCE, Quantity
from parallel_ea.formats.tables.table import Table
from parallel_ea.model.arrays import NONE, Bools, Floats, Ints
from parallel_ea.model.instance import Travel

_DEGREES = {"latitude": Quantity(90, ("°",), -90), "longitude": Quantity(180, ("°",), -180)}


def read_travel(employees: Table, engagements: Table, distances: Table, locations: Table) -> Travel:
    if locations.filled("holidays").any():  # a row may be there for those alone
        has_degrees = locations.filled("latitude") | locations.filled("longitude")
        locations = locations.select(has_degrees)
    homes, home = _read_places(employees)
    sites, site = _read_places(engagements)
    if len(homes) * len(sites) > MAX_PLACE_PAIRS:
        raise InputError(
            f"{homes.home} has {len(homes):,} locations and {sites.home} {len(sites):,}; the "
            f"limit is {MAX_PLACE_PAIRS:,} pairs. Name towns rather than addresses"
        )
    given = _read_distances(distances, homes, sites)
    direct = great_circle(*_read_coordinates(locations, homes, sites))
    known = np.where(np.isnan(given), direct, given)
    if estimated := np.count_nonzero(np.isnan(given) & ~np.isnan(direct)):
        pairs = counted(int(estimated), "pair")
        employees.findings.assume(
            f"for {pairs} of locations, travel is the straight-line distance, in km"
        )

    missing = np.argwhere(np.isnan(known))
    if not len(distances) and not len(locations):
        if len(missing):
            employees.findings.assume("there are no distances, so travel costs nothing")
    elif distances.good.all() and locations.good.all():
        listed = _listed_places(distances, locations)
        for here, there in missing[:MOST_OF_A_KIND]:
            ends = (employees, home == here), (engagements, site == there)
            employees.findings.problems.append(_no_distance(ends, listed))
        if len(missing) > MOST_OF_A_KIND:
            more = counted(len(missing) - MOST_OF_A_KIND, "more pair")
            employees.findings.problems.append(f"{listed.home}: no distance for {more}")
    return Travel(homes.names, sites.names, home, site, np.nan_to_num(known))


def _read_places(table: Table) -> tuple[Names, Ints]:
    places = Names(alphabetical(map(as_text, table.distinct("location"))), table.sheet.label)
    return places, table.read("location", places.index, np.int64, empty=NONE)


def _find(places: Names, cell: Cell) -> int:
    found = places.find(cell)
    return NONE if found is None else found


def _among(table: Table, column: str, *lists: Names) -> list[Ints]:
    """Each row's index in each list of places, or NONE: these tables may know more places."""
    named = Names(alphabetical(map(as_text, table.distinct(column))), table.sheet.label)
    index = table.read(column, named.index, np.int64)
    return [
        np.array([*(_find(places, name) for name in named.names), NONE])[index] for places in lists
    ]


def _read_coordinates(table: Table, *lists: Names) -> list[Floats]:
    """For each list, latitudes and longitudes, which are NaN where they are not known."""
    table.require("location", *(_DEGREES if len(table) else ()))
    degrees = np.column_stack([table.numbers(*column) for column in _DEGREES.items()])
    found = []
    for places, place in zip(lists, _among(table, "location", *lists), strict=True):
        table.refuse_repeats(
            place,
            np.where(place == NONE, 0, degrees @ [1, 1j]),
            lambda row: f"{table.show('location', row)} has different coordinates",
        )
        used = table.good & (place != NONE)
        found.append(np.full((len(places), 2), np.nan))
        found[-1][place[used]] = degrees[used]
    return found


def _read_distances(table: Table, homes: Names, sites: Names) -> Floats:
    """Homes by sites, or NaN. The way from home counts; the way back only stands in for it."""
    known = np.full((len(homes), len(sites)), np.nan)
    same = np.array([_find(sites, name) for name in homes.names], int)
    known[np.flatnonzero(same != NONE), same[same != NONE]] = 0
    table.require("from", "to", "distance")
    from_home, from_site = _among(table, "from", homes, sites)
    to_home, to_site = _among(table, "to", homes, sites)
    distance = table.numbers("distance", DISTANCE)
    for home, site in (to_home, from_site), (from_home, to_site):
        used = (home != NONE) & (site != NONE)
        table.refuse_repeats(
            np.where(used, home * len(sites) + site, NONE),
            np.where(used, distance, 0),
            lambda row: (
                f"{table.show('from', row)} to {table.show('to', row)} has a different distance"
            ),
        )
        used &= table.good
        known[home[used], site[used]] = distance[used]
    return known


def _listed_places(distances: Table, locations: Table) -> Names:
    cells = [
        *distances.distinct("from"),
        *distances.distinct("to"),
        *locations.distinct("location"),
    ]
    label = (distances if len(distances) else locations).sheet.label
    return Names(alphabetical(map(as_text, cells)), label)


def _no_distance(ends: tuple[tuple[Table, Bools], ...], listed: Names) -> str:
    """Each end is a table, and those of its rows that are at the place."""
    shown, advice = [], ""
    for table, is_there in ends:
        row = int(is_there.argmax())
        shown.append(f"{table.show('location', row)} ({table.place(row)})")
        if listed.find(place := table.cell("location", row)) is None:
            advice += did_you_mean(as_text(place), listed.names)
    return f"{listed.home}: no distance between {' and '.join(shown)}{advice}"
