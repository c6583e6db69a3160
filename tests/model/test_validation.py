import dataclasses
import inspect
import re
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from parallel_ea.errors import InputError
from parallel_ea.model.arrays import NONE
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.hours import best_hours
from parallel_ea.model.instance import MAX_ENGAGEMENTS, Instance, Mismatch, Pairs, Travel
from parallel_ea.model.needs import Needs
from parallel_ea.model.objectives import Weights
from parallel_ea.model.score import count_objectives
from parallel_ea.model.validation import check_consistent, declared_arrays
from tests.analysis.plans import small_firm
from tests.strategies import firms, indices

FIRM = small_firm()
MONDAY, FRIDAY = date(2027, 1, 4), date(2027, 1, 8)
PINNED = np.zeros((2, 5), int)
WAYS = {
    "replace": Instance.replace,
    "dataclasses.replace": dataclasses.replace,
    "constructor": lambda firm, **changes: Instance(
        **{each.name: getattr(firm, each.name) for each in dataclasses.fields(firm)} | changes
    ),
}


def needs(*rows):
    return Needs(*np.array(rows).T)


def travel(home=(0, 0), site=(0, NONE), distances=((5.0,),)):
    return Travel(("Ulm",), ("Hof",), *map(np.array, (home, site, distances)))


FAULTS = [
    ({"regular_hours": np.ones(3)}, "regular_hours has the shape (3,), but must be (2,)"),
    ({"regular_hours": 8}, "regular_hours has the shape ()"),
    ({"regular_hours": [8, np.nan]}, "regular_hours[1] is nan"),
    ({"max_hours": [np.inf, 8]}, "max_hours[0] is inf"),
    ({"max_hours": [8, 1e8]}, "max_hours[1] is 100000000.0"),
    ({"max_hours": ["8", "8"]}, "max_hours must hold numbers"),
    ({"priority": [1, -1]}, "priority[1] is -1"),
    ({"priority": [1, None]}, "priority must hold numbers"),
    ({"levels": np.zeros((2, 1), int)}, "must be (2, 2): employees by skills"),
    ({"levels": [[1, 2], [3]]}, "levels must be an array of whole numbers"),
    ({"levels": np.ones((2, 2))}, "levels must hold whole numbers, not float64"),
    ({"levels": [[1, 2], [-2, 0]]}, "levels[1, 0] is -2"),
    ({"levels": [[1, 2**40], [0, 0]]}, "levels[0, 1] is 1099511627776"),
    ({"absent": np.zeros((5, 2), bool)}, "absent has the shape (5, 2)"),
    ({"absent": np.zeros((2, 5), int)}, "absent must hold True or False"),
    ({"pinned": PINNED + 2}, "pinned[0, 0] is 2: it must be from -1 to 1"),
    ({"pinned": PINNED - 2}, "pinned[0, 0] is -2"),
    ({"pinned": PINNED == 0}, "pinned must hold whole numbers, not bool"),
    (
        {"pinned": PINNED, "absent": PINNED == 0},
        "Ada is pinned to Nord on 2027-01-04, but is absent",
    ),
    (
        {"pinned": PINNED, "bans": Pairs.of([1], [0])},
        "Bob is pinned to Nord on 2027-01-04, but is banned",
    ),
    ({"employees": ("Ada",)}, "travel.home has the shape (2,), but must be (1,)"),
    ({"employees": ("Ada", "Ada")}, "employees has the name 'Ada' more than once"),
    ({"employees": "AB"}, "employees must be a list of names"),
    ({"engagements": (1, 2)}, "engagements must be a list of names"),
    ({"skills": 2}, "skills must be a list of names"),
    (
        {"calendar": Calendar(MONDAY, date(2027, 1, 11))},
        "absent has the shape (2, 5), but must be (2, 6)",
    ),
    ({"calendar": Calendar(FRIDAY, MONDAY)}, "calendar has no work days"),
    ({"calendar": Calendar(MONDAY, FRIDAY, (1, 7))}, "calendar.workdays is (1, 7)"),
    ({"calendar": Calendar("2027-01-04", "2027-01-08")}, "calendar must have dates"),
    ({"calendar": Calendar(MONDAY, FRIDAY, holidays=("soon",))}, "calendar must have dates"),
    (
        {"calendar": Calendar(datetime(2027, 1, 4), datetime(2027, 1, 8))},
        "calendar must have dates",
    ),
    ({"needs": pd.DataFrame()}, "needs must be of type Needs, not DataFrame"),
    ({"needs": needs((1, 0, 0, 0, 8))}, "needs.week[0] is 1"),
    ({"needs": needs((0, 2, 0, 0, 8))}, "needs.engagement[0] is 2"),
    ({"needs": needs((0, 0, NONE, 0, 8))}, "needs.skill[0] is -1"),
    ({"needs": needs((0, 0, 0, NONE, 8))}, "needs.level[0] is -1"),
    ({"needs": needs((0, 0, 0, 0, -8))}, "needs.hundredths[0] is -8"),
    ({"needs": needs((0, 1, 0, 0, 8), (0, 0, 1, 1, 8))}, "needs must be sorted"),
    ({"needs": needs((0, 0, 0, 1, 8), (0, 0, 0, 1, 8))}, "needs must be sorted"),
    (
        {"needs": dataclasses.replace(FIRM.needs, level=np.arange(2))},
        "needs.level has the shape (2,)",
    ),
    ({"history": Pairs.of([2], [0])}, "history has the index 2, but there are only 2 employees"),
    ({"history": Pairs.of([-1], [0])}, "history.keys[0] is -32000"),
    ({"history": Pairs(np.array([1, 0]))}, "history must be sorted"),
    ({"bans": Pairs.of([0], [2])}, "bans has the index 2, but there are only 2 engagements"),
    ({"bans": [(0, 0)]}, "bans must be of type Pairs, not list"),
    ({"travel": travel(home=(0, 1))}, "travel.home[1] is 1"),
    ({"travel": travel(site=(0,))}, "travel.site has the shape (1,)"),
    ({"travel": travel(distances=((1.0, 2.0),))}, "travel.distances has the shape (1, 2)"),
    ({"travel": travel(distances=((np.nan,),))}, "travel.distances[0, 0] is nan"),
    ({"mismatch": Mismatch(under=(1, -1))}, "mismatch.under[1] is -1"),
    ({"mismatch": Mismatch(over=3)}, "mismatch.over has the shape ()"),
    ({"mismatch": Mismatch(max_under=-1)}, "mismatch.max_under is -1"),
    ({"weights": 3}, "weights must be of type Weights, not int"),
    ({"priorty": [1, 1]}, "unknown field 'priorty': did you mean 'priority'?"),
]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("changes", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_a_part_that_does_not_fit_is_refused_by_name(way, changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        WAYS[way](FIRM, **changes)


@given(firms(), st.data())
def test_no_array_may_grow_or_shrink_alone(firm, data):
    name = data.draw(st.sampled_from(list(declared_arrays(firm))))
    array = getattr(firm, name)
    axis = data.draw(indices(array.ndim))
    size = array.shape[axis] + data.draw(st.sampled_from([-1, 1]))
    default = {"cost": 0, "hourly": False, "probability": 1}.get(name)
    assume(default is None or (array[:size] != default).any())  # defaults are fine at any length
    with pytest.raises(InputError, match=f"^{name} has the shape"):
        firm.replace(**{name: array.take(np.arange(size), axis, mode="clip")})


def test_there_are_no_more_engagements_than_a_booking_can_name():
    count = MAX_ENGAGEMENTS + 1
    with pytest.raises(InputError, match="engagements has 32,001 names"):
        FIRM.replace(
            engagements=[str(n) for n in range(count)],
            priority=np.ones(count),
            travel=travel(site=[NONE] * count),
        )


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (([0], [0], [0], [0], [np.nan]), "hours has nan"),
        (([0], [0], [0], [0], [np.inf]), "hours has inf"),
        (([0], [0], [0], [1.5], [8]), "level has 1.5"),
        (([0], ["Nord"], [0], [0], [8]), "engagement must hold numbers"),
        (([0], [0], [0], [0], [8, 8]), "hours has the shape"),
    ],
)
def test_needs_are_not_built_from_bad_columns(columns, message):
    with pytest.raises(InputError, match=message):
        Needs.of(*columns)


def test_a_change_in_place_is_found_by_checking_again():
    firm = small_firm()
    check_consistent(firm)
    firm.pinned[1, 3] = 7
    with pytest.raises(InputError, match=re.escape("pinned[1, 3] is 7")):
        check_consistent(firm)


@pytest.mark.parametrize(
    "changes",
    [
        {"levels": FIRM.levels.astype(np.int8), "pinned": FIRM.pinned.astype(np.int16)},
        {"levels": np.full((2, 2), 2, np.uint64)},
        {"levels": np.asfortranarray(FIRM.levels)},
        {"regular_hours": np.array([8, 8]), "max_hours": np.full(2, 999, np.float32)},
        {"priority": pd.Series([1.0, 1.0]), "employees": ["Cy", "Di"]},
        {"mismatch": Mismatch([1], (), np.int64(2))},
        {"needs": Needs.of([0.0], [0], [0], [2], [40])},
    ],
)
def test_other_spellings_of_the_same_firm_score_the_same(changes):
    firm, bookings = FIRM.replace(**changes), np.array([[0] * 5, [NONE] * 5], np.int16)
    expected = count_objectives(FIRM, best_hours(FIRM, bookings))
    assert count_objectives(firm, best_hours(firm, bookings)) == expected


def test_a_size_changes_if_all_parts_change_with_it():
    by_employee = "regular_hours", "max_hours", "levels", "absent", "pinned"
    alone = FIRM.replace(
        employees=("Ada",),
        travel=travel(home=(0,)),
        **{name: getattr(FIRM, name)[:1] for name in by_employee},
    )
    assert best_hours(alone, np.zeros((1, 5), np.int16)).hours.sum() == 40


def test_weights_replace_all_and_a_mapping_only_those_named():
    firm = FIRM.replace(weights={"travel": 1})
    assert firm.replace(weights={"overtime": 7}).weights == Weights(travel=1, overtime=7)
    assert firm.replace(weights=Weights(overtime=7)).weights == Weights(overtime=7)
    assert firm.replace(weights={}).weights == firm.replace().weights == Weights(travel=1)


def test_replace_has_a_documented_keyword_for_each_field():
    names = [each.name for each in dataclasses.fields(Instance) if each.compare]
    assert list(inspect.signature(FIRM.replace).parameters) == names
    private = "_presets", "_origin", "_own_columns", "_past"
    assert list(inspect.signature(Instance).parameters) == [*names, *private]
    assert [name for name in names if f" {name}: " not in Instance.replace.__doc__] == []
