"""The check that other tests rely on can fail."""

from dataclasses import replace

import pytest

from parallel_ea.model.constraints import broken_constraints
from tests.practices import random_plan, random_practice, valid_score
from tests.recount import Recount
from tests.scripted import scripted_solve
from tests.solving import assert_sound


@pytest.mark.parametrize("seed", range(14))
def test_it_agrees_with_the_product_on_valid_and_on_broken_plans(seed):
    firm = random_practice(seed)
    plan = random_plan(firm, seed)
    assert Recount(firm, plan).score == pytest.approx(valid_score(firm, plan))
    others = (plan.employee + 1) % len(firm.employees)
    for broken in replace(plan, hours=plan.hours * 9), replace(plan, employee=others):
        assert broken_constraints(firm, broken)
        with pytest.raises(AssertionError):
            Recount(firm, broken)


def test_a_wrong_score_or_a_missing_bound_is_not_sound(small_firm):
    result = scripted_solve(small_firm, iterations=500)
    assert_sound(result)
    for fault in {"score": result.score + 1}, {"bound": None}:
        with pytest.raises(AssertionError):
            assert_sound(replace(result, summary=replace(result.summary, **fault)))
