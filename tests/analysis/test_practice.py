"""Explanations, edits and reports of a practice's plan."""

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from icalendar import Calendar

import parallel_ea as pea
from parallel_ea.analysis.draft import Draft
from parallel_ea.analysis.hires import estimate_hires, prices_with_roles
from parallel_ea.analysis.rebooking import Edit
from parallel_ea.analysis.trials import Trials
from parallel_ea.analysis.worth_booking import FreeTime
from parallel_ea.cli.shortfall import command as shortfall_command
from parallel_ea.formats.plan_reader import read_plan
from parallel_ea.model.arrays import NONE
from parallel_ea.model.final_hours import final_hours
from parallel_ea.model.plan import Plan
from parallel_ea.model.practice.room import Room
from parallel_ea.model.rates import hourly_rates
from parallel_ea.model.roles import is_left_to
from parallel_ea.model.score import holders_in
from tests.firms import random_firm
from tests.practices import practice_of, random_plan, random_practice, solved, valid_score

pytestmark = pytest.mark.usefixtures("compiled_for_practices")
SPAN = "employee start end"
PIA = [
    "engagement skill level employee",
    ["Alder", "Audit", 5, "Pia"],
    ["Birch", "Audit", 5, "Pia"],
]


@pytest.fixture(scope="module")
def result(compiled_for_practices):
    return solved(practice_of(roles=PIA))


@pytest.mark.parametrize(
    ("changes", "cause", "detail"),
    [
        (
            {"roles": PIA, "absences": [SPAN, ["Pia", "2027-01-11", "2027-01-15"]]},
            "role holder absent",
            "role of Pia",
        ),
        (
            {"roles": PIA, "bans": ["employee engagement start", ["Pia", "Alder", "2027-01-15"]]},
            "role holder banned",
            "role of Pia; ban on Pia",
        ),
        (
            {"bans": ["employee engagement", ["Pia", "Alder"], ["Pat", "Alder"]]},
            "nobody holds the role",
            "role is vacant: banned; ban on Pia, Pat",
        ),
        (
            {
                "windows": [
                    "engagement start end skill level hours max_weekly",
                    ["Alder", "2027-01-04", "2027-01-15", "Audit", 4, 20, 6],
                ]
            },
            "window's weekly limit",
            "window from 2027-01-04 to 2027-01-15, at most 6 h a week",
        ),
        (
            {
                "roles": None,
                "employees": ["employee", ["Pia"], ["Pat"], ["Sam"]],
                "bans": ["employee engagement", ["Sam", "Alder"]],
            },
            "banned",
            "ban on Sam",
        ),
    ],
)
def test_shortfall_names_the_role_ban_or_window(changes, cause, detail, compiled):
    unmet = pea.shortfall(solved(practice_of(**changes)))
    assert set(zip(unmet["cause"], unmet["detail"], strict=True)) == {(cause, detail)}


def test_a_hire_is_not_credited_with_the_hours_of_roles_that_are_held(result):
    firm = result.instance
    free = np.zeros(len(firm.all_needs))
    partner = [
        estimate_hires(firm, prices).query("level == 5")["estimate"].sum()
        for prices in (free, prices_with_roles(firm, free, result.plan))
    ]
    assert partner[0] > 0 == partner[1]


@pytest.mark.parametrize("seed", range(14))
def test_shortfall_and_mismatches_add_up_to_the_plan(seed):
    firm = random_practice(seed)
    draft = Draft.of(firm, random_plan(firm, seed))
    missing = firm.hours_in_demand - draft.plan.hours.sum()
    assert pea.shortfall(draft)["missing"].sum() == pytest.approx(missing)
    own = pea.mismatches(draft)
    penalties = firm.mismatch.penalty(own["own_level"].to_numpy(), own["level"].to_numpy())
    assert penalties @ own["hours"] == pytest.approx(draft.objectives.mismatch)


@pytest.mark.parametrize("seed", range(21))
def test_a_need_is_worth_booking_if_any_free_person_would_raise_the_score(seed):
    firm = random_practice(seed, 8, span=9) if seed < 14 else random_firm(seed, 24, 2, 9, 2)
    firm = firm.replace(weights={"team_size": 40 + 10 * seed, "continuity": 3, "coverage": 10})
    draft, calendar = Draft.of(firm, random_plan(firm, seed)), firm.calendar
    trials, needs = Trials(firm, draft.plan), firm.all_needs
    only = firm.role_cover.reserved(holders_in(firm, draft.plan))
    unmet = pea.shortfall(draft).query("cause == 'costs more than it earns'")
    for row in unmet[~unmet["detail"].str.startswith("window")].itertuples():
        week, where = calendar.week_of(row.week.date()), firm.engagements.index(row.engagement)
        need = needs.index_of(*np.c_[[week, where, firm.skills.index(row.skill), row.level]])
        who, days = np.arange(len(firm.employees)), trials.days_of(week)
        who = who[(hourly_rates(firm, who, need) > 0) & is_left_to(who, only[need])]
        is_open = (trials.bookings[who, days] == NONE) & ~firm.absent[who, days]
        is_open &= ~firm.is_banned(who[:, None], where, calendar.dates[days])
        assert not (trials.best_days(week, who, where, is_open)[0] > 1e-6).any()


@pytest.mark.parametrize("seed", range(4))
def test_a_trial_apart_from_what_joins_the_cells_is_a_floor(seed):
    firm = random_practice(seed, 8, span=9)
    plan = random_plan(firm, seed)
    room = Room.left_by(firm, plan)
    time = FreeTime(firm, plan, room.weekly / 100)
    for week, where in zip(firm.all_needs.cell_week, firm.all_needs.cell_engagement, strict=True):
        who = np.flatnonzero(~firm.hourly)[:2]
        days = time._open_days(week, who, 0 * who + where)
        trial = week, who, 0 * who + where, days
        floor, exact = time._apart.changes(*trial), time.trials.changes(*trial)
        assert (floor <= exact + 1e-4)[days.any(axis=1)].all()


def test_someone_who_takes_over_overtime_is_worth_booking():
    """The two missing hours alone would not pay for joining the team."""
    needs = ["engagement week skill level hours", ["Alder", "2027-01-04", "Audit", 5, 52]]
    staff = ["employee booking", ["Pia", "day"], ["Pat", "day"], ["Sam", "hour"]]
    firm = practice_of(employees=staff, needs=needs, roles=None).replace(weights={"team_size": 25})
    draft = Draft.of(firm, final_hours(firm, Plan.of_grid(firm, np.zeros((1, 5), np.int16))))
    assert pea.shortfall(draft)[["missing", "cause"]].values.tolist() == [[2, "worth booking"]]


def test_the_command_shows_vacant_roles_and_other_levels_apart_from_hours(tmp_path):
    bans = ["employee engagement", ["Pia", "Alder"], ["Pat", "Alder"], ["Sam", "Birch"]]
    solved(practice_of(bans=bans, settings={}), out=tmp_path)
    said = CliRunner().invoke(shortfall_command, [str(tmp_path)]).output
    assert "6.0 hours are missing" in said and "Nobody holds 1 of 2 roles" in said
    assert "32.0 hours are done at another level: 0.0 by someone too junior" in said


@pytest.mark.parametrize("seed", range(14))
def test_a_change_is_what_the_edit_does_to_the_score(seed):
    firm, rng = random_practice(seed), np.random.default_rng(seed)
    draft = Draft.of(firm, random_plan(firm, seed))
    who, day = rng.choice(np.argwhere(~firm.absent & (firm.pinned == NONE)))
    for use in pea.explain(draft, firm.employees[who], str(firm.calendar.dates[day])).itertuples():
        where = NONE if pd.isna(use.engagement) else firm.engagements.index(use.engagement)
        edited = draft.edited(Edit(who, [day], where))
        assert valid_score(firm, edited.plan) - draft.score == pytest.approx(use.change, abs=1e-5)
    needs = firm.all_needs
    where, monday = needs.engagement[0], str(firm.calendar.mondays[needs.week[0]])
    for row in (
        pea.candidates(draft, firm.engagements[where], monday).query("obstacle == ''").itertuples()
    ):
        edit = Edit(firm.employees.index(row.employee), firm.calendar.day_of(row.dates), where)
        assert draft.edited(edit).score - draft.score == pytest.approx(row.change, abs=1e-5)


def test_a_day_by_the_hour_has_several_uses_and_a_role_shuts_others_out(result):
    planned = pea.explain(result, "Pia", "2027-01-04").query("planned")
    assert dict(zip(planned["engagement"], planned["earns"], strict=True)) == {
        "Alder": 30,
        "Birch": 30,
    }
    others = pea.candidates(result, "Alder", "2027-01-04", level=5).set_index("employee")
    assert others.loc["Pat", "obstacle"] == "another holds the role"


def test_diff_has_a_row_for_each_booking_by_the_hour(result):
    draft = Draft.of(result.instance, result.plan).edited(Edit(0, [0], only=1), Edit(0, [2], 1))
    rows = pea.diff(result, draft).bookings.fillna("")
    assert rows[["before", "after"]].to_numpy().tolist() == [["Birch", ""], ["", "Birch"]]


def test_reports_show_every_booking_of_a_shared_day(result, tmp_path):
    pea.report(result, tmp_path / "all")
    again = read_plan(result.instance, tmp_path / "all" / "plan.xlsx")
    assert valid_score(result.instance, again) == pytest.approx(result.score)
    assert pd.read_csv(tmp_path / "all" / "roles.csv")["employee"].tolist() == ["Pia", "Pia"]
    assert "Birch, 3 h, 2027-01-04" in (tmp_path / "all" / "plan.html").read_text()
    events = Calendar.from_ical((tmp_path / "all" / "calendars" / "Pia.ics").read_bytes()).events
    assert [str(event["summary"]) for event in events] == ["Alder (3 h)", "Birch (3 h)"] * 2
    assert len({event["uid"] for event in events}) == 4
