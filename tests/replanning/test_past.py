"""What happened stays as it happened, whatever today's tables say."""

import openpyxl
import pandas as pd
import pytest

import parallel_ea as pea
from tests.replanning.office import (
    away,
    booked,
    day,
    hours_of,
    office,
    replanned,
    solved,
    table,
    totals,
    worked,
)
from tests.solving import Watcher

pytestmark = pytest.mark.usefixtures("compiled_for_practices")
ADA = booked("Ada", range(12))


def stored(plan, path, tables=None):
    """As a result, with nothing changed."""
    return replanned(tables or office(), plan, 0, change_cost=1e6, out=path)


def assert_known(new, tables):
    """To `load`, `score`, `diff`, the explanations and a later replan."""
    again = pea.load(new.path)
    assert (again.score, again.bound) == (new.score, new.bound) and new.bound >= new.score
    for firm in tables, new.path:
        card = pea.score(pea.check_instance(firm).usable(None), new.path)
        assert (card.broken, card.score) == ([], pytest.approx(new.score))
    assert pea.diff(new, new.path).bookings.empty
    assert pea.bound(new.path, workers=1).value >= new.score - 1e-6
    since = (new.instance.past.since - day(0)).days
    assert hours_of(replanned(tables, new.path, since + 1), end=since) == hours_of(new, end=since)


def test_more_hours_than_a_need_had_are_stored_as_they_were(tmp_path):
    sheets = worked(("Ada", 0, "Nord", 9), ("Ada", 1, "Nord", 9))
    tables, old = office((16, 16)), booked("Ada", [0, 1, 7, 8])
    new = replanned(tables, old, 7, actuals=sheets, out=tmp_path / "new")
    assert totals(new, end=7) == {"Ada": 18} and totals(new, 7) == {"Ada": 16}
    assert (new.objectives["coverage"], new.objectives["overtime"]) == (34, 2)
    assert new.summary.covered == 1
    assert pea.budget(new)[["asked", "worked", "planned", "overrun"]].sum().tolist() == [
        32,
        18,
        16,
        2,
    ]
    assert_known(new, tables)


def test_what_a_week_has_overrun_leaves_its_other_days_nothing():
    sheets = worked(("Ada", 0, "Nord", 11), ("Ada", 1, "Nord", 11))
    new = replanned(office((20, 0)), booked("Ada", range(5), 4), 2, actuals=sheets)
    assert totals(new) == {"Ada": 22}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("lacking", [["skill", "level"], ["skill"], ["level"]])
def test_hours_without_their_needs_stay_and_score_as_before(lacking, seed):
    firm = pea.generate_practice(12, 6, seed=seed)
    old = solved(firm, no_bound=True)
    rows = old.assignment.drop(columns=lacking)
    card = pea.score(firm, rows)
    assert card.broken == [] and card.score >= old.score - 1e-6
    assert card.objectives["coverage"] == pytest.approx(old.objectives["coverage"])
    if len(lacking) == 2:
        assert hours_of(replanned(firm, rows, 16, iterations=100), end=16) == hours_of(old, end=16)


def test_a_timesheet_follows_the_plan_and_then_the_best_fit():
    needs = [("Nord", day(week), "Audit", level, 16) for week in (0, 7) for level in (1, 2, 3)]
    tables = office(needs=table("engagement week skill level hours", *needs))
    old = pd.concat([booked("Ada", [0, 1], level=3), booked("Bob", [0, 1])])
    sheets = worked(("Ada", 0, "Nord", 12), ("Ada", 1, "Nord", 6), ("Bob", 0, "Nord", 15))
    past = replanned(tables, old, 7, actuals=sheets).assignment
    past = past[past["date"] < day(7)].groupby(["employee", "level"])["hours"].sum().to_dict()
    assert past == {("Ada", 3): 17, ("Ada", 2): 1, ("Bob", 2): 15}


@pytest.mark.parametrize("form", ["result", "plan.xlsx", "plan.csv", "bare"])
def test_a_raised_need_changes_no_finished_day(form, tmp_path):
    plan = booked("Ada", range(12), 8 if form == "bare" else 7.25)
    old = stored(plan, tmp_path / "old")
    source = {"result": old.path, "bare": plan.iloc[:, :3]}.get(form)
    source = pea.report(old, tmp_path / form) if source is None else source
    assert hours_of(replanned(office((50, 40)), source, 7), end=7) == hours_of(plan, end=7)


def test_a_replans_workbook_knows_its_past_and_takes_edits(tmp_path):
    rows = ("Ada", 0, "Nord", 11.5), ("Ada", 0, "Training", 1), ("Ada", 5, "Nord", 2.25)
    first = replanned(office(), ADA, 7, actuals=worked(*rows), weight={"overtime": 9}, catch_up=1)
    book = openpyxl.load_workbook(path := pea.report(first, tmp_path / "plan.xlsx"))
    card = pea.score(first.instance, path)
    assert (card.broken, card.score) == ([], pytest.approx(first.score))
    monday = [cell.value for cell in book["Plan"][3]].index(pd.Timestamp(day(7))) + 1
    book["Plan"].cell(4, monday).value = None
    book["Plan"].cell(5, monday).value = "Nord"
    book.save(path)
    new = replanned(office(absences=away(("Ada", 0, 0))), path, 8, change_cost=1e6)
    assert hours_of(new, end=7) == hours_of(first, end=7)
    assert set(totals(new, 7, 8)) == {"Bob"}
    assert (new.instance.weights.overtime, new.instance.past.catch_ups) == (9, ((day(7), 1),))


@pytest.mark.parametrize("has_hours", [True, False])
def test_an_illness_that_is_entered_late_clears_only_that_persons_days(has_hours):
    old = pd.concat([booked("Ada", range(12)), booked("Bob", range(12))])
    tables = office((80, 80), absences=away(("Ada", 1, 2)))
    new = replanned(tables, old if has_hours else old.iloc[:, :3], 3)
    assert hours_of(new, end=3) == {
        k: 8 for k in hours_of(old, end=3) if k[0] == "Bob" or k[1] == 0
    }
    dates = [str(day(1)), str(day(2))]
    cleared = {"employee": "Ada", "engagement": "Nord", "cause": "absent", "dates": dates}
    assert new.summary.replan["dropped"] == [cleared]


def test_an_absence_clears_no_timesheet_now_or_later():
    sheets = worked(("Ada", 0, "Nord", 8), ("Ada", 1, "Nord", 3))
    first = replanned(office(absences=away(("Ada", 1, 1))), ADA, 3, actuals=sheets)
    assert totals(first, end=3) == {"Ada": 19}
    assert totals(replanned(office(absences=away(("Ada", 0, 2))), first, 7), end=3) == {"Ada": 11}


def test_a_long_day_a_saturday_and_two_clients_in_a_day(tmp_path):
    rows = [("Ada", 0, "Nord", 11), ("Ada", 1, "Nord", 4), ("Ada", 1, "Süd", 4.5)]
    rows += [("Ada", 5, "Nord", 3), ("Ada", 2, "Training", 8), ("Ada", -3, "Nord", 1)]
    new = replanned(office(), ADA, 7, actuals=worked(*rows), out=tmp_path / "new")
    assert hours_of(new, end=7) == {row[:3]: row[3] for row in rows}
    assert (new.objectives["coverage"], new.objectives["overtime"]) == (18 + 40, 3.5)
    assert_known(new, office())
    changed = pea.diff(stored(ADA, None), new).bookings
    assert {day(5), day(-3)} < set(changed["date"].dt.date)
    assert pea.shortfall(new)[["missing", "cause"]].to_numpy().tolist() == [[22, "fixed past"]]
    assert pea.mismatches(new).empty


def test_timesheets_replace_only_their_own_people_and_dates():
    old, watcher = pd.concat([ADA, booked("Bob", range(12))]), Watcher()
    sheets = worked(("Ada", 1, "Nord", 5), ("Ada", 3, "Nord", 6), ("Ada", 9, "Nord", 7))
    new = replanned(office((80, 80)), old, 4, actuals=sheets, listener=watcher)
    assert totals(new, end=4) == {"Ada": 8 + 5 + 6, "Bob": 32}
    assert new.summary.replan["no_timesheet"] == ["Bob"]
    assert watcher.heard("no row of Bob") and watcher.heard("7 hours of the timesheets are dated")


STAFF = "employee Status", ("Ada", "Left"), ("Bob", "Active")
LEAVERS = {
    "taken off the list": office(people=["Bob"]),
    "inactive": office(employees=table(*STAFF)),
    "with a last day": office(
        employees=table(*STAFF).assign(**{"Leaving date": [day(4), None]}),
    ),
}


@pytest.mark.parametrize("is_result", [True, False])
@pytest.mark.parametrize("tables", LEAVERS.values(), ids=list(LEAVERS))
def test_a_leaver_keeps_their_past_and_a_colleague_goes_on(tables, is_result, tmp_path):
    new = replanned(tables, stored(ADA, None) if is_result else ADA, 7, out=tmp_path / "new")
    assert (totals(new, end=7), totals(new, 7)) == ({"Ada": 40}, {"Bob": 40})
    assert new.objectives["coverage"] == 80
    assert_known(new, tables)


def test_a_leaver_without_a_past_is_not_kept():
    assert replanned(office(people=["Bob"]), ADA, 0).instance.employees == ("Bob",)


@pytest.mark.parametrize("column", [{"regular_hours": [4, 8]}, {"days_off": ["Thu, Fri", None]}])
def test_new_working_hours_hold_from_now_on(column):
    tables = office(employees=table("employee", ["Ada"], ["Bob"]).assign(**column))
    new = replanned(tables, stored(ADA, None), 7)
    assert hours_of(new, end=7) == hours_of(ADA, end=7)
    assert totals(new, 7)["Ada"] <= 30 and sum(totals(new, 7).values()) == 40


@pytest.mark.parametrize("how", ["deleted", "archived"])
def test_an_engagement_that_is_over_keeps_its_past_and_its_budget(how, tmp_path):
    tables, old = office(), ADA
    if how == "deleted":
        needs = tables["needs"].assign(engagement="Süd")
        tables, old = (
            tables | {"engagements": table("engagement", ["Süd"]), "needs": needs},
            stored(ADA, None),
        )
    else:
        tables["engagements"] = table("engagement Status", ("Nord", "Archived"), ("Süd", "Active"))
    new = replanned(tables, old, 9, catch_up=1, out=tmp_path / "new")
    nord = new.assignment[new.assignment["engagement"] == "Nord"]
    assert hours_of(nord) == hours_of(ADA, end=9)
    budget = pea.budget(new).set_index("engagement").loc["Nord"]
    assert budget[["asked", "worked", "planned"]].tolist() == [56, 56, 0]
    assert_known(new, tables)


def test_the_past_cannot_be_booked():
    new = replanned(office(absences=away(("Ada", 1, 1))), ADA, 7, change_cost=1e6)
    assert set(pea.candidates(new, "Nord", day(0))["obstacle"]) == {"fixed past"}
    with pytest.raises(pea.InputError, match="this plan's past"):
        pea.explain(new, "Bob", day(1))


@pytest.mark.parametrize("form", ["result", "workbook"])
def test_the_old_plans_weights_go_on_unless_others_are_given(form, tmp_path):
    old = solved(office((50, 50), people=["Ada"]), config="no-overtime", weight={"travel": 3})
    source = old if form == "result" else pea.report(old, tmp_path / "plan.xlsx")
    tables = office((50, 50), people=["Ada"])
    new = replanned(tables, source, 7)
    assert new.instance.weights == old.instance.weights and new.objectives["overtime"] == 0
    tables["settings"]["weights"] = {"travel": 1}
    later = replanned(tables, new, 8, weight={"team_size": 0}).instance.weights
    assert (later.overtime, later.travel, later.team_size) == (old.instance.weights.overtime, 1, 0)
    tables["settings"]["weights"] = {"overtime": 5}
    assert replanned(tables, new, 8).objectives["overtime"] > 0


def test_a_replan_on_its_own_tables_does_not_forget_the_firms_weights():
    first = replanned(office(), ADA, 1, weight={"overtime": 50})
    second = replanned(first, first, 2)
    assert replanned(office(), second, 3).instance.weights.overtime == 50
