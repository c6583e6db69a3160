from datetime import date
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import parallel_ea as pea
from parallel_ea.analysis.draft import Draft, Edit
from parallel_ea.formats.results.writer import write_result
from parallel_ea.model.arrays import NONE
from parallel_ea.model.calendar import Calendar
from parallel_ea.model.hours import best_hours
from parallel_ea.model.instance import Mismatch, Pairs
from parallel_ea.model.needs import Needs
from parallel_ea.model.past.record import Past
from parallel_ea.model.plan import Plan
from parallel_ea.model.score import daily_hours
from tests.analysis.plans import recount, result_of, small_firm
from tests.strategies import booked_firms, indices

FREE = [NONE] * 5
DRAFTS = booked_firms().map(lambda booked: Draft.of(booked[0], best_hours(*booked)))


def change_from(result, employee, days, engagement):
    instance, bookings = result.instance, result.plan.bookings(result.instance)
    target = NONE if pd.isna(engagement) else instance.engagements.index(engagement)
    bookings[instance.employees.index(employee), days] = target
    return pytest.approx(recount(instance, bookings) - result.score, abs=1e-6)


@pytest.mark.slow
@given(DRAFTS, st.data())
def test_each_candidates_change_equals_a_recount(result, data):
    instance, needs = result.instance, result.instance.needs
    need = data.draw(indices(len(needs)))
    name = instance.engagements[needs.engagement[need]]
    ranked = pea.candidates(result, name, instance.calendar.mondays[needs.week[need]].item())
    assert ranked["change"].dropna().is_monotonic_decreasing
    assert (ranked["change"].isna() == (ranked["obstacle"] != "")).all()
    assume(ranked["change"].notna().any())
    for row in ranked.dropna().itertuples():
        days = instance.calendar.day_of(row.dates)
        assert row.change == change_from(result, row.employee, days, name)


def test_a_candidate_gets_the_best_of_all_choices_of_days():
    result = result_of(small_firm([(0, 0, 2, 20), (1, 0, 2, 16)]), [[1, 1, 1, NONE, 1], FREE])
    choices = [list(days) for size in range(1, 6) for days in combinations(range(5), size)]
    for row in pea.candidates(result, "nord", "2027-W01", "Audit", 2).itertuples():
        changes = [change_from(result, row.employee, days, "Nord").expected for days in choices]
        assert row.change == pytest.approx(max(changes))


@given(DRAFTS, st.data())
def test_each_use_of_a_day_equals_a_recount(result, data):
    instance = result.instance
    open_days = np.argwhere(~instance.absent & (instance.pinned == NONE)).tolist()
    assume(open_days)
    who, day = data.draw(st.sampled_from(open_days))
    name = instance.employees[who]
    uses = pea.explain(result, name, instance.calendar.dates[day].item())
    assert uses["planned"].tolist() == [True] + [False] * (len(uses) - 1)
    assert -uses["earns"][0] == change_from(result, name, day, None)
    for row in uses.itertuples():
        assert row.change == change_from(result, name, day, row.engagement)


def test_overtime_counts_from_regular_hours_that_are_not_whole_hundredths():
    result = result_of(small_firm(regular_hours=np.full(2, 7.125)), [FREE, FREE])
    for row in pea.candidates(result, "Nord", "2027-01-04").itertuples():
        days = result.instance.calendar.day_of(row.dates)
        assert row.change == change_from(result, row.employee, days, "Nord")


def test_changes_start_from_the_plans_own_hours():
    instance = small_firm([(0, 0, 2, 40), (0, 1, 2, 40)], levels=np.array([[2, 1], [2, NONE]]))
    draft = Draft.of(instance, result_of(instance, [FREE, FREE]).plan)
    draft = draft.edited(Edit(0, [0], 0, skill=1))
    assert pea.explain(draft, "Ada", "2027-01-04")["earns"][0] == draft.score == 44


AWAY, ADA_AWAY = np.ones((2, 5), bool), np.array([[True] * 5, [False] * 5])
TOO_JUNIOR = {"levels": np.zeros((2, 2), int), "mismatch": Mismatch(max_under=1)}
SECOND_WEEK_OFF = {
    "calendar": Calendar(date(2027, 1, 4), date(2027, 1, 11), holidays=(date(2027, 1, 11),)),
    "needs": Needs.of([1], [0], [0], [2], [40]),
}


@pytest.mark.parametrize(
    ("changes", "bookings", "cause"),
    [
        ({"levels": np.full((2, 2), NONE)}, FREE, "nobody has the skill"),
        (TOO_JUNIOR, FREE, "nobody has the level"),
        (SECOND_WEEK_OFF, FREE, "no work days"),
        ({"absent": AWAY}, FREE, "absent"),
        ({"bans": Pairs.of([0, 1], [0, 0])}, FREE, "banned"),
        ({"absent": ADA_AWAY, "bans": Pairs.of([1], [0])}, FREE, "absent or banned"),
        ({}, [1] * 5, "booked elsewhere"),
        ({"weights": {"team_size": 391}}, FREE, "costs more than it earns"),
        ({"weights": {"team_size": 389}}, FREE, "worth booking"),
    ],
)  # fmt: skip
def test_shortfall_names_the_cause(changes, bookings, cause):
    unmet = pea.shortfall(result_of(small_firm().replace(**changes), [bookings] * 2))
    assert unmet[["engagement", "missing", "cause"]].values.tolist() == [["Nord", 40, cause]]


def test_overtime_that_does_not_pay_is_a_cost():
    instance = small_firm([(0, 0, 2, 90)], max_hours=np.full(2, 10.0), weights={"overtime": 11})
    unmet = pea.shortfall(result_of(instance, [[0] * 5] * 2))
    assert unmet[["missing", "cause", "free"]].values.tolist() == [
        [10, "costs more than it earns", 2]
    ]


@settings(max_examples=40)
@given(DRAFTS)
def test_shortfall_counts_people_as_one_would_one_by_one(result):
    firm, bookings = result.instance, result.plan.bookings(result.instance)
    spare = daily_hours(firm, result.plan) < firm.max_hundredths[:, None] / 100 - 1e-6
    for need in pea.shortfall(result).itertuples():
        days = firm.calendar.week_of_day == firm.calendar.week_of(need.week.date())
        where, states = firm.engagements.index(need.engagement), []
        has = firm.levels[:, firm.skills.index(need.skill)]
        for who in np.flatnonzero(firm.mismatch.allows(has, need.level)):
            is_open = (bookings[who] == NONE) & ~firm.absent[who]
            banned = firm.dated_bans.has(who, where, firm.calendar.dates)
            wanted = days & (is_open if is_open[days].any() else ~firm.absent[who])
            facts = {
                "banned": firm.bans.has(who, where) or (wanted.any() and banned[wanted].all()),
                "absent": firm.absent[who, days].all(),
                "free": (is_open | (spare[who] & (bookings[who] == where)))[days].any(),
            }
            states.append(next((state for state, holds in facts.items() if holds), "booked"))
        counts = [*map(states.count, ["banned", "absent", "booked", "free"])]
        assert [need.banned, need.absent, need.booked, need.free] == counts


@settings(max_examples=40)
@given(DRAFTS)
def test_shortfall_holds_all_hours_that_are_not_served(result):
    demand = result.instance.needs.hundredths.sum() / 100
    assert pea.shortfall(result)["missing"].sum() == pytest.approx(
        demand - result.plan.hours.sum(), abs=1e-6
    )


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda r: pea.explain(r, "Adda", "2027-01-04"), "did you mean 'Ada'"),
        (lambda r: pea.explain(r, "Ada", "2027-01-04"), "Ada is absent on 2027-01-04"),
        (lambda r: pea.explain(r, "Bob", "2027-01-09"), "2027-01-09 is no.* work day"),
        (lambda r: pea.explain(r, "Bob", "soon"), "'soon' is no.* date"),
        (lambda r: pea.explain(r, "Bob", "1/4/2027"), "'1/4/2027' is no.* date"),
        (lambda r: pea.explain(r, "Bob", "22.03.2031"), "2031-03-22 is outside the plan"),
        (lambda r: pea.candidates(r, "Nord", "2028-01-04"), "outside the plan"),
        (lambda r: pea.candidates(r, "Süd", "2027-01-04"), "Süd needs nothing"),
        (lambda r: pea.candidates(r, "Nord", "2027-01-04", "Tax"), "only Audit at level 2"),
    ],
)
def test_a_question_about_nothing_is_refused(ask, message):
    with pytest.raises(pea.InputError, match=message):
        ask(result_of(small_firm(absent=ADA_AWAY), [FREE, FREE]))


@pytest.mark.parametrize(
    ("since", "cause"), [("2027-01-04", "cost of change"), ("2027-01-11", "fixed past")]
)
def test_a_replan_does_not_call_what_it_had_to_leave_worth_booking(since, cause):
    facts = {"changes": 0, "change_cost": 500, "replan": {"from": since, "dropped": []}}
    firm = small_firm().with_past(Past(date.fromisoformat(since)))
    unmet = pea.shortfall(
        write_result(None, firm, Plan.of_grid(firm, np.array([FREE] * 2)), **facts)
    )
    assert unmet["cause"].tolist() == [cause]


def test_those_who_give_a_need_all_their_time_are_not_booked_elsewhere():
    unmet = pea.shortfall(result_of(small_firm([(0, 0, 2, 90)]), [[0] * 5] * 2))
    assert unmet[["missing", "cause"]].values.tolist() == [[10, "already on it full time"]]
    shared = small_firm([(0, 0, 2, 90), (1, 0, 2, 8)])
    unmet = pea.shortfall(result_of(shared, [[0] * 5, [0, 0, 0, 0, 1]]))
    assert unmet["cause"].tolist() == ["booked elsewhere"]
