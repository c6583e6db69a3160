"""A rule's breaches and its primitives say the same, and whatever makes plans keeps them."""

import numpy as np
import pytest

import parallel_ea as pea
from parallel_ea.exact.mip.solve import solve_mip
from parallel_ea.model.arrays import NONE
from parallel_ea.model.bans import DatedBans, Pairs
from parallel_ea.model.constraints import broken_constraints, obstacles
from parallel_ea.model.fingerprint import tables_digest
from parallel_ea.model.instance import Mismatch
from tests.analysis.plans import small_firm
from tests.practices import solved, valid_score

FIRM = small_firm([(0, 0, 2, 80), (1, 0, 2, 8)], levels=np.array([[2, NONE], [1, NONE]]))
MONDAY = np.broadcast_to(np.arange(5) == 0, (2, 5))
BOUND = {
    "absence": FIRM.replace(absent=MONDAY),
    "pin": FIRM.replace(pinned=np.where(MONDAY, 1, NONE)),
    "ban": FIRM.replace(bans=Pairs.of([0], [0])),
    "dated ban": FIRM.replace(dated_bans=DatedBans.of([0], [0], ["2027-01-06"], [None])),
    "level": FIRM.replace(mismatch=Mismatch(max_under=0)),
    "day": FIRM.replace(max_hours=[6, 8]),
}
"""In each, one rule forbids the best plan of FIRM."""
pytestmark = pytest.mark.parametrize("firm", BOUND.values(), ids=list(BOUND))


def test_its_breaches_forbid_the_bookings_that_its_primitives_do(firm):
    who, day, where = np.indices((*firm.absent.shape, len(firm.engagements)))
    rules, fixed = firm.primitives, firm.primitives.fixed[who, day]
    forbidden = rules.closed[who, day] | rules.is_banned(who, where, firm.calendar.dates[day])
    recorded = np.any([forbids for _, forbids in obstacles(firm, who, day, where)], axis=0)
    assert (recorded == forbidden | (fixed != NONE) & (fixed != where)).all()


def test_the_search_the_bound_and_the_mip_keep_it(firm, compiled):
    free, result = solved(FIRM, keep_idle=True), solved(firm, keep_idle=True)
    assert broken_constraints(firm, free.plan) and tables_digest(firm) != tables_digest(FIRM)
    best = valid_score(firm, solve_mip(firm).plan)
    assert valid_score(firm, result.plan) == pytest.approx(best)
    assert best - 1e-6 <= pea.bound(firm, workers=1, keep_idle=True).value < free.score
