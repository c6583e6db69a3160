"""The rules of a practice, counted by hand, and the days of people who are booked by the hour."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import parallel_ea as pea
from parallel_ea.model.arrays import NONE
from parallel_ea.model.columns import rows_of
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.final_hours import final_hours
from parallel_ea.model.instance import Mismatch
from parallel_ea.model.part_days import PartDays
from parallel_ea.model.practice import holders
from parallel_ea.model.practice.flow import best_joint_hours
from parallel_ea.model.practice.hours import tidy_plan
from parallel_ea.model.practice.packing import pack_week
from parallel_ea.model.practice.staffing import Practice
from parallel_ea.model.practice.weekly_hours import WeeklyHours
from parallel_ea.model.roles import Roles
from parallel_ea.model.rules.days import DayRule
from parallel_ea.model.windows import Windows
from tests.practices import practice_of, random_plan, random_practice, solved, valid_score

COLUMNS = ["employee", "date", "engagement", "skill", "level", "hours"]
WINDOW = "engagement start end skill level hours max_weekly"
FIRM = {
    "windows": [WINDOW, ["Alder", "2027-01-04", "2027-01-15", "Audit", 5, 5, 4]],
    "absences": ["employee start end hours", ["Pia", "2027-01-05", "2027-01-05", 6]],
    "bans": ["employee engagement start end", ["Pat", "Birch", "2027-01-15", ""]],
}


def scored(firm, *rows):
    rows = [(who, f"2027-01-{day:02}", where, "Audit", *work) for who, day, where, *work in rows]
    return pea.score(firm, pd.DataFrame(rows, columns=COLUMNS))


def test_someone_by_the_hour_travels_once_a_week_and_has_no_breaks():
    firm = practice_of(
        **FIRM,
        employees=[
            "employee booking location",
            ["Pia", "hour", "A"],
            ["Pat", "hour", "A"],
            ["Sam", "", "A"],
        ],
        engagements=["engagement location", ["Alder", "B"], ["Birch", "A"]],
        distances=["from to distance", ["A", "B", 100]],
    )
    card = scored(
        firm,
        ("Pia", 4, "Alder", 5, 4),
        ("Pia", 4, "Birch", 5, 3),
        ("Pia", 5, "Alder", 5, 3),
        ("Pia", 12, "Alder", 5, 4),
    )
    assert card.broken == []
    amounts = {name: amount for name, amount in card.objectives.items() if amount}
    assert amounts == {"team_size": 2, "travel": 200, "coverage": 14, "overtime": 1}


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([("Pia", 4, "Alder", 5, 1), ("Pat", 11, "Alder", 5, 1)], "Pia and Pat share the role"),
        ([("Sam", 4, "Alder", 5, 1)], "Sam is too junior for the role Audit at level 5 on Alder"),
        ([("Pia", 5, "Alder", 5, 4.5)], "works 4.5 hours on 2027-01-05, above their limit of 4"),
        ([("Pia", 4, "Alder", 5, 7.5)], "in the week of 2027-01-04, but may get only 7"),
        (
            [("Pia", 4, "Alder", 5, 7), ("Pia", 11, "Alder", 5, 5)],
            "gets 6 hours of Audit at level 5 in the window",
        ),
        ([("Pat", 11, "Birch", 5, 1)], "Pat is banned from Birch on 2027-01-11"),
        ([("Sam", 4, "Alder", 3, 1), ("Sam", 4, "Birch", 3, 1)], "more than one engagement"),
    ],
)
def test_each_broken_rule_is_named(rows, said):
    [broken] = scored(practice_of(**FIRM, settings={}), *rows).broken
    assert said in broken


def test_dates_allow_a_hand_over_and_a_name_keeps_others_out():
    header = "engagement skill level employee start end"
    roles = [
        header,
        ["Alder", "Audit", 5, "Pia", "", "2027-01-06"],
        ["Alder", "Audit", 5, "", "2027-01-13", ""],
    ]
    firm = practice_of(roles=roles)
    assert scored(firm, ("Pia", 8, "Alder", 5, 3), ("Pat", 11, "Alder", 5, 3)).broken == []
    assert "which is Pia's" in scored(firm, ("Pat", 8, "Alder", 5, 3)).broken[0]


def test_bare_bookings_give_a_role_to_whoever_makes_most_of_it():
    rows = [
        ("Pia", "2027-01-04", "Alder"),
        ("Pat", "2027-01-05", "Alder"),
        ("Pat", "2027-01-11", "Alder"),
    ]
    card = pea.score(practice_of(), pd.DataFrame(rows, columns=COLUMNS[:3]))
    assert (card.broken, card.objectives["coverage"], card.idle_bookings) == ([], 6, 1)


def test_bare_bookings_get_the_best_mix_of_holders():
    firm = practice_of(
        employees=[
            "employee booking regular_hours max_hours",
            ["Pia", "hour", 5, 5],
            ["Pat", "hour", 10, 10],
            ["Sam", "day", 8, 8],
        ],
        needs=[
            "engagement week skill level hours",
            ["Alder", "2027-01-04", "Audit", 5, 9],
            ["Birch", "2027-01-04", "Audit", 5, 7],
        ],
    )
    rows = product(["Pia", "Pat"], ["2027-01-04"], ["Alder", "Birch"])
    assert pea.score(firm, pd.DataFrame(rows, columns=COLUMNS[:3])).objectives["coverage"] == 14


@pytest.mark.parametrize("seed", range(12))
def test_no_other_holders_make_more_of_the_same_bookings(seed):
    firm = random_practice(7 * seed + 6, employees=4, engagements=2, span=10)
    firm = firm.replace(levels=np.full_like(firm.levels, 5), mismatch=Mismatch(over=(0.5,)))
    plan = random_plan(firm, seed)
    best, rng = valid_score(firm, plan), np.random.default_rng(seed)
    named = firm.role_cover.named
    for holder in np.where(named == NONE, rng.integers(4, size=(40, len(named))), named):
        assert valid_score(firm, best_joint_hours(firm, plan, holder=holder)) <= best + 1e-6


def test_a_group_too_large_for_the_mip_still_gets_valid_holders(monkeypatch):
    monkeypatch.setattr(holders, "MOST_ARCS", 0)
    rows = product(["Pia", "Pat"], ["2027-01-04", "2027-01-11"], ["Alder", "Birch"])
    firm = practice_of().replace(max_hours=[2, 2, 8])
    card = pea.score(firm, pd.DataFrame(rows, columns=COLUMNS[:3]))
    assert card.broken == [] and card.objectives["coverage"] > 0


@pytest.mark.parametrize("seed", range(14))
def test_cells_that_nothing_joins_get_hours_as_good_as_the_joint_flows(seed):
    firm = random_practice(seed)
    plan = random_plan(firm, seed)
    assert valid_score(firm, final_hours(firm, plan)) == pytest.approx(valid_score(firm, plan))


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"pinned": np.zeros((3, 10), int)}, "is booked by the hour"),
        ({"part_days": PartDays.of([2], ["2027-01-04"], [1])}, "Sam is booked by the day"),
        ({"part_days": PartDays.of([7], ["2027-01-04"], [1])}, r"part_days.employee\[0\] is 7"),
        ({"roles": Roles.of([0], [0], [5], [2], [None], [None])}, "Sam, who has only level 3"),
        (
            {"roles": Roles.of([0, -1], [0, 0], [5, 5], [0, 1], [None] * 2, [None] * 2)},
            "different people",
        ),
        (
            {"windows": Windows.of([0, 0], ["2027-01-04"] * 2, [None] * 2, [0, 0], [1, 1], [1, 1])},
            "in a week",
        ),
        ({"windows": Windows.of([0], ["2027-01-04"], [None], [0], [1], [-1])}, r"hours\[0\] is -1"),
    ],
)
def test_an_instance_refuses_what_contradicts_it(change, said):
    with pytest.raises(pea.InputError, match=said):
        practice_of().replace(**change)


def test_a_tiny_row_goes_to_a_colleague_who_is_as_good():
    firm = practice_of(roles=None)
    practice = Practice(firm)
    hours = WeeklyHours(np.array([0, 1]), np.array([1, 1]), np.array([298, 2]))
    staffing = practice.first_staffing._replace(hours=hours)
    plan = tidy_plan(practice, staffing)
    assert plan.hours.min() >= 0.25 and valid_score(firm, plan) >= practice.net_score(staffing)


@given(
    st.lists(
        st.tuples(st.sampled_from([750, 0, 375]), st.sampled_from([150, 0])), min_size=1, max_size=7
    ),
    st.lists(st.integers(1, 1500), min_size=1, max_size=9),
)
def test_a_week_is_packed_with_the_least_overtime(days, sizes):
    regular, most = [plain for plain, _ in days], [sum(day) for day in days]
    sizes = [
        size for size, total in zip(sizes, np.cumsum(sizes), strict=True) if total <= sum(most)
    ]
    if sizes:
        sites = tuple(size % 3 for size in sizes)
        item, day, size = np.transpose(pack_week(tuple(sizes), sites, tuple(regular), tuple(most)))
        daily = np.bincount(day, size, len(days))
        assert np.bincount(item, size).tolist() == sizes and (daily <= most).all()
        assert np.maximum(daily - regular, 0).sum() == max(0, sum(sizes) - sum(regular))


@pytest.mark.parametrize(
    ("sizes", "pieces"),
    [
        ([300] * 8, 8),
        ([300] * 12, 14),
        ([2000, 750, 400, 350], 6),
        ([400, 400, 350, 350] * 2 + [750], 9),
    ],
)
def test_engagements_are_split_over_as_few_days_as_can_be(sizes, pieces):
    for sites in (0,) * len(sizes), tuple(range(len(sizes))):
        assert len(pack_week(tuple(sizes), sites, (750,) * 5, (900,) * 5)) == pieces


def test_a_day_has_one_site_where_the_week_allows_it():
    sites = 0, 0, 0, 1, 0, 0, 0, 1
    rows = pack_week((300,) * 8, sites, (750,) * 5, (900,) * 5)
    assert len({(day, sites[item]) for item, day, _ in rows}) == len({day for _, day, _ in rows})


@pytest.mark.parametrize("has_own", [False, True])
def test_another_rule_may_add_roles(has_own, monkeypatch, tmp_path, compiled_for_practices):
    firm = pea.generate_practice(7, 4, seed=1)
    own, added = rows_of(firm.roles, np.arange(int(has_own))), firm.roles
    firm = firm.replace(
        hourly=np.zeros(7, bool), part_days=PartDays(), windows=Windows(), roles=own
    )
    pea.write_instance(firm, tmp_path / "firm")
    monkeypatch.setattr(
        DayRule, "primitives", lambda rule, f=DayRule.primitives: f(rule) | {"roles": added}
    )
    firm = pea.read_instance(tmp_path / "firm", warn=None)
    assert len(firm.primitives.roles) == len(added) + has_own
    assert not broken_constraints(firm, solved(firm).plan)
    with pytest.raises(pea.InputError, match="cannot plan roles,"):
        pea.solve(firm, search="paper")
