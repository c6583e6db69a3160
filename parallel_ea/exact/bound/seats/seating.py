"""Who gets a seat: those whose chains often take hours in a cell, while it has room."""

import numpy as np

from parallel_ea.compiled.records import records
from parallel_ea.exact.bound.relaxation import Relaxation
from parallel_ea.exact.bound.seats.pieces import SEAT, Seating
from parallel_ea.model.arrays import NONE, Ints
from parallel_ea.model.instance import Pairs


def with_more_seats(relaxation: Relaxation, seating: Seating, wanted: Ints, least: int) -> Seating:
    """`wanted` is by employee and cell. New seats come after the others."""
    employee, cell = np.nonzero(wanted >= least)
    order = np.lexsort((-wanted[employee, cell].astype(int), cell))
    return seated(relaxation, seating, employee[order], cell[order])[0]


def seated(
    relaxation: Relaxation, seating: Seating, employee: Ints, cell: Ints
) -> tuple[Seating, Ints]:
    """Those listed first for a cell get its free places. Also which of them each new seat is."""
    rank = np.arange(len(cell)) - np.searchsorted(cell, cell)
    place = np.count_nonzero(seating.members != NONE, axis=1)[cell] + rank
    given = np.flatnonzero(place < seating.members.shape[1])
    given = given[np.argsort(employee[given], kind="stable")]
    employee, cell, members = employee[given], cell[given], seating.members.copy()
    members[cell, place[given]] = len(seating.seats) + np.arange(len(given))
    engagement = np.searchsorted(relaxation.first_cell, cell, side="right") - 1
    week = relaxation.cells["week"][cell]
    new = records(SEAT, len(given), employee=employee, engagement=engagement, cell=cell, week=week)
    return Seating(np.concatenate([seating.seats, new], dtype=SEAT), members), given


def seats_by_cell(relaxation: Relaxation, seating: Seating) -> Ints:
    """As `Prices.seat_at`."""
    seat_at = np.full((len(relaxation.availability), len(relaxation.cells)), NONE, np.int32)
    seat_at[seating.seats["employee"], seating.seats["cell"]] = np.arange(len(seating.seats))
    return seat_at


def owning_seats(relaxation: Relaxation, seating: Seating) -> Relaxation:
    """Chains with a seat are always solved, like those with history."""
    employees, seats = np.arange(len(relaxation.first_own)), seating.seats
    known = Pairs.key(np.repeat(employees[:-1], np.diff(relaxation.first_own)), relaxation.own)
    own = Pairs(np.union1d(known, Pairs.key(seats["employee"], seats["engagement"])))
    return relaxation._replace(
        own=own.engagement.astype(np.int16), first_own=np.searchsorted(own.employee, employees)
    )
