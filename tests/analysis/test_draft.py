import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parallel_ea.analysis.draft import Draft, Edit
from parallel_ea.errors import InputError
from parallel_ea.model.arrays import NONE
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.hours import best_hours
from parallel_ea.model.instance import Pairs
from parallel_ea.model.plan import pinned_bookings
from parallel_ea.model.score import count_objectives
from tests.analysis.plans import recount, small_firm
from tests.strategies import booked_firms, indices, indices_or_none


def empty_draft(instance):
    return Draft.of(instance, best_hours(instance, pinned_bookings(instance)))


@st.composite
def edits(draw, instance):
    first = draw(indices(instance.calendar.days))
    days = range(first, min(first + draw(st.integers(1, 4)), instance.calendar.days))
    employee = draw(indices(len(instance.employees)))
    return Edit(employee, days, draw(indices_or_none(len(instance.engagements))))


@settings(max_examples=40)
@given(booked_firms(), st.data())
def test_edits_equal_a_recount_or_break_a_rule(booked, data):
    instance, draft = booked[0], Draft.of(booked[0], best_hours(*booked))
    for edit in data.draw(st.lists(edits(instance), min_size=3, max_size=8)):
        bookings = draft.bookings.copy()
        bookings[edit.employee, list(edit.days)] = edit.engagement
        if broken_constraints(instance, best_hours(instance, bookings)):
            with pytest.raises(InputError):
                draft.edited(edit)
            continue
        draft = draft.edited(edit)
        assert (draft.plan.bookings(instance) == bookings).all()
        assert broken_constraints(instance, draft.plan) == []
        assert draft.objectives == pytest.approx(count_objectives(instance, draft.plan))
        assert draft.score == pytest.approx(recount(instance, bookings))


def test_a_named_skill_holds_through_later_edits():
    needs = [(0, 0, 2, 40), (0, 1, 2, 40)]
    draft = empty_draft(small_firm(needs, levels=np.array([[2, 1], [2, NONE]])))
    assert set(draft.edited(Edit(0, [0, 1], 0)).plan.skill) == {0}
    plan = draft.edited(Edit(0, [0, 1], 0, skill=1)).edited(Edit(0, [2], 0), Edit(1, [0], 0)).plan
    assert plan.skill.tolist() == [1, 1, 0, 0]
    assert plan.hours.tolist() == [8, 8, 8, 8]


def test_an_edit_that_changes_nothing_keeps_the_score():
    draft = empty_draft(small_firm()).edited(Edit(0, [0], 0))
    assert draft.edited(Edit(0, [0], 0), Edit(1, [])).score == draft.score == 60


def test_a_refusal_gives_every_reason():
    instance = small_firm(bans=Pairs.of([0], [0]))
    instance.absent[0, 1], instance.pinned[0, 2] = True, 1
    with pytest.raises(InputError) as refusal:
        empty_draft(instance).edited(Edit(0, range(5), 0, skill=1))
    assert refusal.value.problems == (
        "Ada is pinned to Süd on 2027-01-06",
        "Ada is absent on 2027-01-05",
        "Ada is banned from Nord",
        "Ada does not have the skill Tax",
    )
