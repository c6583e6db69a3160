"""The search, the bound and the MIP each have their own version of the model's objectives."""

import numpy as np
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from parallel_ea.exact.mip.solve import solve_mip
from parallel_ea.model.bans import DatedBans
from parallel_ea.model.hours import best_hours
from parallel_ea.model.instance import Pairs
from parallel_ea.model.objectives import OBJECTIVES
from parallel_ea.model.score import count_objectives
from tests.brute_force import score_of
from tests.firms import random_bookings
from tests.search.runs import bound_of, firms, seeds, walk

pytestmark = pytest.mark.usefixtures("compiled")

BOUND_SLACK = 0.005
"""With every day pinned, the bound is within this share of the reward for coverage."""


@pytest.mark.slow
@pytest.mark.parametrize("name", OBJECTIVES)
@settings(max_examples=8, suppress_health_check=[HealthCheck.too_slow, HealthCheck.filter_too_much])
@given(firms((3, 2, 17), (4, 3, 24)), seeds, st.sampled_from([0.03, 0.06, 0.2]))
def test_search_bound_and_mip_count_it_as_the_model_does(name, firm, seed, share):
    """Only cases in which the objective matters count, and hypothesis fails if it finds none.

    So a new objective fails here until `random_firm` has data for it and all three count it.
    """
    # Coverage stays on, since without a reward nobody would work.
    only_coverage = dict.fromkeys(OBJECTIVES, 0) | {"coverage": 10}
    firm = firm.replace(bans=Pairs(), dated_bans=DatedBans(), weights=only_coverage)
    start = random_bookings(firm, seed)
    start = np.where(firm.absent, start, start.clip(0))
    amounts = count_objectives(firm, best_hours(firm, start))
    reward, amount = firm.weights.score(amounts), getattr(amounts, name)
    assume(reward > 0 and amount > 0)
    without = firm.replace(weights={name: 0})
    firm = firm.replace(weights={name: float(f"{share * reward / amount:.2g}")})

    score = score_of(firm, start)
    slack = BOUND_SLACK * firm.weights.coverage * amounts.coverage
    assume(abs(score - score_of(without, start)) > 2 * slack)
    end, counted, outcome = walk(firm, start, seed)
    gain = score_of(firm, end) - score
    assume(abs(gain - (score_of(without, end) - score_of(without, start))) > 0.1)

    assert counted == pytest.approx(gain, abs=1e-3), "the search's moves"
    assert outcome.score == pytest.approx(score_of(firm, outcome.bookings)), "the search's recount"
    pinned = firm.replace(pinned=start)
    assert score - 1e-6 <= bound_of(pinned, rounds=600).value <= score + slack, "the bound"
    assert solve_mip(pinned).bound == pytest.approx(score, abs=1e-3), "the MIP"
