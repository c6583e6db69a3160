"""A fingerprint follows the problem, and nothing else."""

import dataclasses
from pathlib import Path

import numpy as np
import pytest

import parallel_ea as pea
from parallel_ea.model.bans import DatedBans
from parallel_ea.model.fingerprint import fingerprint_of, tables_digest
from parallel_ea.model.gap import gap_of, is_best, is_within
from parallel_ea.model.instance import Pairs
from parallel_ea.model.ordering import Permutation
from tests.changes import CHANGES, shuffled
from tests.firms import random_firm
from tests.practices import random_plan, random_practice
from tests.recount import Recount


@pytest.mark.parametrize("seed", range(21))
def test_it_is_the_same_in_any_order_and_once_stored(seed, tmp_path):
    firm = random_practice(seed) if seed % 3 else random_firm(seed)
    other = shuffled(firm, seed)
    pea.write_instance(other, tmp_path)
    prints = [
        fingerprint_of(f, False) for f in (firm, other, pea.read_instance(tmp_path, warn=None))
    ]
    assert prints == [prints[0]] * 3


@pytest.mark.parametrize("seed", range(7))
def test_another_order_is_the_same_firm(seed):
    firm = random_practice(seed)
    plan, order = random_plan(firm, seed), Permutation.like(firm, shuffled(firm, seed))
    reordered = Recount(order.of_instance(firm), order.of_table(plan))
    assert reordered.amounts == pytest.approx(Recount(firm, plan).amounts)


@pytest.mark.parametrize("part", CHANGES)
def test_each_part_of_the_problem_changes_it(part):
    firm = pea.read_instance("practice", warn=None)
    assert fingerprint_of(CHANGES[part](firm), False) != fingerprint_of(firm, False)


def test_those_are_all_the_parts_that_a_plan_depends_on():
    parts = {each.name for each in dataclasses.fields(pea.Instance) if each.compare}
    assert parts - CHANGES.keys() == {"probability", "level_names"}


def test_one_ban_written_in_two_ways_is_the_same():
    firm = random_firm(0).replace(pinned=np.full_like(random_firm(0).pinned, -1))
    middle = firm.calendar.dates[3]
    halves = DatedBans.of([1, 1], [2, 2], [None, middle + np.timedelta64(1)], [middle, None])
    in_halves = firm.replace(bans=Pairs(), dated_bans=halves)
    whole = firm.replace(bans=Pairs.of([1], [2]), dated_bans=DatedBans())
    assert tables_digest(in_halves) == tables_digest(whole)


def test_a_stored_fingerprint_still_fits_its_tables():
    result = pea.load(Path(__file__).parents[1] / "formats/result-format-4")
    assert result.summary.fingerprint == fingerprint_of(result.instance, False)
    assert result.bound > result.score


def test_a_bound_below_the_score_proves_nothing():
    assert (is_best(760, 380), is_within(0.5, 760, 380), gap_of(760, 380)) == (False, False, None)
    summary = pea.Summary(score=760, objectives={"coverage": 76}, bound=380)
    assert (summary["bound"], summary["gap"]) == (None, None)
    rounded = dataclasses.replace(summary, bound=760 - 1e-9)
    assert (rounded.bound, rounded.gap) == (760, 0)
