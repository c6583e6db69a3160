"""Who gets a link: those whose chains often take hours in a cell, while it has room."""

import numpy as np

from parallel_ea.compiled.records import records
from parallel_ea.exact.bound.links.pieces import LINK, Linking
from parallel_ea.exact.bound.relaxation import Relaxation
from parallel_ea.model.arrays import NONE, Ints
from parallel_ea.model.instance import Pairs


def with_more_links(relaxation: Relaxation, linking: Linking, wanted: Ints, least: int) -> Linking:
    """`wanted` is by employee and cell. New links come after the others."""
    employee, cell = np.nonzero(wanted >= least)
    order = np.lexsort((-wanted[employee, cell].astype(int), cell))
    return linked(relaxation, linking, employee[order], cell[order])[0]


def linked(
    relaxation: Relaxation, linking: Linking, employee: Ints, cell: Ints
) -> tuple[Linking, Ints]:
    """Those listed first for a cell get its free places. Also which of them each new link is."""
    rank = np.arange(len(cell)) - np.searchsorted(cell, cell)
    place = np.count_nonzero(linking.members != NONE, axis=1)[cell] + rank
    given = np.flatnonzero(place < linking.members.shape[1])
    given = given[np.argsort(employee[given], kind="stable")]
    employee, cell, members = employee[given], cell[given], linking.members.copy()
    members[cell, place[given]] = len(linking.links) + np.arange(len(given))
    engagement = np.searchsorted(relaxation.first_cell, cell, side="right") - 1
    week = relaxation.cells["week"][cell]
    new = records(LINK, len(given), employee=employee, engagement=engagement, cell=cell, week=week)
    return Linking(np.concatenate([linking.links, new], dtype=LINK), members), given


def links_by_cell(relaxation: Relaxation, linking: Linking) -> Ints:
    """As `Prices.link_at`."""
    link_at = np.full((len(relaxation.availability), len(relaxation.cells)), NONE, np.int32)
    link_at[linking.links["employee"], linking.links["cell"]] = np.arange(len(linking.links))
    return link_at


def owning_links(relaxation: Relaxation, linking: Linking) -> Relaxation:
    """Chains with a link are always solved, like those with history."""
    employees, links = np.arange(len(relaxation.first_own)), linking.links
    known = Pairs.key(np.repeat(employees[:-1], np.diff(relaxation.first_own)), relaxation.own)
    own = Pairs(np.union1d(known, Pairs.key(links["employee"], links["engagement"])))
    return relaxation._replace(
        own=own.engagement.astype(np.int16), first_own=np.searchsorted(own.employee, employees)
    )
