import pytest

import parallel_ea as pea
from parallel_ea.model.arrays import NONE
from tests.analysis.plans import random_result, result_of, small_firm
from tests.firms import random_bookings

FIRM = small_firm([(0, 0, 2, 80), (1, 0, 2, 80)])


def test_changes_by_person_and_engagement():
    before = result_of(FIRM, [[0, 0, 0, NONE, NONE], [1] * 5])
    found = pea.diff(before, result_of(FIRM, [[0, 1, NONE, 1, 1], [1] * 5]))
    assert found.employees.values.tolist() == [["Ada", 2, 1, 1, 24, 32]]
    assert found.engagements.values.tolist() == [
        ["Süd", 3, 0, 40, 64, ["Ada"], []],
        ["Nord", 0, 2, 24, 8, [], []],
    ]
    assert found.bookings[["before", "after"]].fillna("").values.tolist() == [
        ["Nord", "Süd"], ["Nord", ""], ["", "Süd"], ["", "Süd"]
    ]  # fmt: skip


def test_plans_are_compared_by_name():
    before = result_of(FIRM, [[0] * 5, [1] * 5])
    after = result_of(FIRM.replace(employees=("Bob", "Cy")), [[1] * 5, [0] * 5])
    found = pea.diff(before, after)
    assert found.employees["employee"].tolist() == ["Ada", "Cy"]
    assert found.engagements[["joined", "left"]].values.tolist() == [[["Cy"], ["Ada"]]]


@pytest.mark.parametrize("seed", range(3))
def test_points_add_up_to_the_change_in_score(seed):
    before = random_result(seed)
    after = result_of(before.instance, random_bookings(before.instance, seed + 1))
    points = pea.diff(before, after).objectives["points"]
    assert points.sum() == pytest.approx(after.score - before.score)


@pytest.mark.parametrize(("first", "second", "days"), [(0, 0, 0), (NONE, NONE, 0), (NONE, 0, 10)])
def test_equal_and_empty_plans(first, second, days):
    found = pea.diff(*(result_of(FIRM, [[each] * 5] * 2) for each in (first, second)))
    assert len(found.bookings) == found.employees["added"].sum() == days
    assert found.engagements["added"].sum() == days
