"""Whole commands on a practice."""

import pandas as pd
import pytest

import parallel_ea as pea
from parallel_ea.cooperation import cutting
from tests.practices import practice_of, solved, tables, valid_score
from tests.replanning.office import hours_of

pytestmark = pytest.mark.usefixtures("compiled_for_practices")


@pytest.fixture(scope="module")
def firm():
    return pea.generate_practice(14, 8, seed=2)


@pytest.fixture(scope="module")
def result(firm, compiled_for_practices):
    return solved(firm, iterations=200_000)


def test_a_partner_serves_eight_clients_in_a_week():
    clients = [f"C{n}" for n in range(8)]
    needs = [[client, "2027-01-04", "Audit", 5, 3] for client in clients]
    result = solved(
        practice_of(
            employees=["employee booking", ["Pia", "hour"]],
            skills=["employee skill level", ["Pia", "Audit", 5]],
            engagements=["engagement", *([client] for client in clients)],
            needs=["engagement week skill level hours", *needs],
        )
    )
    assert (result.summary.covered, len(result.assignment), result.objectives["overtime"]) == (
        1,
        8,
        0,
    )
    assert result.gap == pytest.approx(0, abs=1e-4)


def test_eighty_hours_some_time_in_march_are_served_around_leave():
    window = ["Alder", "2027-03-01", "2027-03-31", "Audit", 3, 80]
    result = solved(
        practice_of(
            needs=None,
            windows=["engagement start end skill level hours", window],
            absences=["employee start end", ["Sam", "2027-03-01", "2027-03-17"]],
        )
    )
    assert (result.summary.covered, result.objectives["overtime"]) == (1, 0)


def test_each_audit_has_its_one_partner_and_the_gap_is_small(firm, result):
    partners = result.assignment.query("level == 5").groupby("engagement")["employee"].nunique()
    assert partners.tolist() == [1] * len(firm.engagements)
    assert result.score == pytest.approx(valid_score(firm, result.plan)) and 0 <= result.gap < 0.03
    assert (result.assignment["hours"] >= 0.25).all()


@pytest.mark.slow
@pytest.mark.parametrize("least_employees", [100, 5])
def test_workers_cooperate_and_go_on_after_a_stop(
    firm, result, least_employees, monkeypatch, tmp_path
):
    monkeypatch.setattr(cutting, "LEAST_IN_WHOLE", least_employees)
    options = {"strategy": "cooperative", "iterations": 15_000, "workers": 2, "out": tmp_path}
    first = pea.solve(firm, runs=24, **options)
    assert (
        first.score == pytest.approx(first.runs["score"].max())
        and first.score > 0.98 * result.score
    )
    resumed = pea.solve(firm, runs=30, resume=True, **options)
    assert resumed.summary.runs == 30 and valid_score(firm, pea.load(tmp_path).plan) >= first.score


def test_a_start_plan_is_never_made_worse(firm, result):
    assert solved(firm, start=result, iterations=10).score >= result.score - 1e-6
    bare = result.assignment[["employee", "date", "engagement"]].drop_duplicates()
    assert solved(firm, start=bare, iterations=10).score >= result.score - 1e-6


def test_a_replan_keeps_the_past_and_changes_little(firm, result):
    since = firm.calendar.dates[17].item()
    same = pea.replan(firm, result, since, iterations=20_000, workers=1, change_cost=500)
    assert same.summary.changes == 0 and same.score >= result.score - 1e-6
    absent = firm.absent.copy()
    absent[[firm.hourly.argmax(), firm.hourly.argmin()], 17:24] = True
    new = pea.replan(firm.replace(absent=absent), result, since, iterations=50_000, workers=1)
    old_past, new_past = (
        rows[rows["date"] < since] for rows in (result.assignment, new.assignment)
    )
    columns = list(old_past)
    pd.testing.assert_frame_equal(
        *(p.sort_values(columns, ignore_index=True) for p in (old_past, new_past))
    )
    assert new.summary.replan["dropped"] and new.summary.changes < 30 and 0 <= new.gap < 0.03


def test_a_replan_in_midweek_does_not_count_on_overtime_in_the_past():
    def firm_with(absences):
        return practice_of(
            employees=["employee regular_hours max_hours", *([n, 8, 10] for n in ("Sam", "Pia"))],
            skills=["employee skill level", ["Sam", "Audit", 3], ["Pia", "Audit", 3]],
            needs=["engagement week skill level hours", ["Alder", "2027-01-04", "Audit", 3, 40]],
            windows=[
                "engagement start end skill level hours",
                ["Birch", "2027-01-11", "2027-01-15", "Audit", 3, 8],
            ],
            roles=None,
            absences=["employee start end", *absences],
        ).replace(weights={"overtime": 0.1, "continuity": 0})

    days = [f"2027-01-0{day}" for day in range(4, 9)]
    work = {"employee": "Sam", "skill": "Audit", "level": 3, "hours": 8}
    old = pd.DataFrame(
        {"date": [*days, "2027-01-11"], "engagement": ["Alder"] * 5 + ["Birch"]} | work
    )
    ill = firm_with([["Sam", days[-1], days[-1]]])
    new = pea.replan(ill, old, days[-1], iterations=5000, workers=1)
    assert new.summary.covered == 1 and new.summary.changes == 1
    assert new.gap < 0.02


def test_past_hours_stay_though_the_needs_are_lower_and_the_role_is_anothers():
    old = solved(practice_of())
    other = {"Pia": "Pat", "Pat": "Pia"}[pea.role_holders(old)["employee"][0]]
    changed = tables(roles=["engagement skill level employee", ["Alder", "Audit", 5, other]])
    changed["needs"]["hours"] -= 1
    new = pea.replan(changed, old, "2027-01-11", change_cost=0, iterations=5000, workers=1)
    assert hours_of(new, end=7) == hours_of(old, end=7)
    assert (other, "Alder") in {(who, where) for who, _, where in hours_of(new, 7)}


def test_the_mip_and_the_bound_agree_with_the_search():
    firm = practice_of()
    best = pea.mip(firm, time=60)
    assert best.summary.mip["status"] == "optimal"
    assert solved(firm, keep_idle=True).score == pytest.approx(best.score)
    assert best.score <= pea.bound(firm, keep_idle=True, workers=1).value <= 1.02 * best.score


def test_the_papers_search_refuses_by_name():
    with pytest.raises(pea.InputError, match="people booked by the hour or roles"):
        solved(practice_of(), search="paper")


def test_a_hire_is_like_their_grade(result):
    advice = pea.hire(result, check=0, workers=1)
    assert len(advice.hires) == 7 and (advice.hires["estimate"] >= 0).all()
