"""What has gone or is over: inactive people and engagements, past roles and pins."""

import pickle
from datetime import date

import pandas as pd
import pytest

from parallel_ea.formats.cells import Formatted
from parallel_ea.formats.instance_reader import check_instance, read_source
from parallel_ea.model.arrays import NONE
from tests.formats.tables import write_firm

SINCE = date(2027, 1, 13)  # the Wednesday of the second week
LEAVER = "employee,Status,Leaving date\nAda,Left,{}\nBen,Active,\n"
ROLES = "engagement,skill,level,employee,start,end\n"
PINS = "employee,engagement,start,end\n"


@pytest.mark.parametrize("settings", [None, "[calendar]\nstart = 2027-01-04\nend = 2027-01-17"])
def test_someone_inactive_stays_until_they_leave_within_the_calendar(tmp_path, settings):
    employees = LEAVER.format("2027-01-06")
    reading = read_source(write_firm(tmp_path, employees=employees, settings=settings))
    assert reading.instance.employees == ("Ada", "Ben")
    assert reading.instance.absent[0].tolist() == [False] * 3 + [True] * 7
    assert reading.instance.levels[0].tolist() == [3, NONE]
    assert not reading.warnings and not reading.notes and reading.with_inactive() is None


@pytest.mark.parametrize("end", ["", "2026-12-31", "2027-06-30", "9999-12-31", "long ago"])
def test_any_other_inactive_person_is_left_out(tmp_path, end):
    reading = read_source(write_firm(tmp_path, employees=LEAVER.format(end)))
    assert reading.instance.employees == ("Ben",)
    assert sum("1 row left out, where 'Status' is 'Left'" in w for w in reading.warnings) == 1


def test_the_old_row_of_someone_who_came_back_stays_out(tmp_path):
    reading = read_source(
        write_firm(tmp_path, employees=LEAVER.format("2027-01-06") + "Ada,Active,\n")
    )
    assert reading.instance.employees == ("Ben", "Ada") and not reading.instance.absent.any()
    assert reading.with_inactive() is None


@pytest.mark.parametrize("form", ["folder", "uri", "frames"])
def test_the_inactive_can_be_had_later_and_without_a_word(tmp_path, form):
    firm = write_firm(
        tmp_path,
        employees=LEAVER.format("2026-12-31"),
        engagements="engagement,Archived\nAcme,no\nBolt,yes\n",
        pins=PINS + "Ben,Bolt,2027-01-04,2027-01-05\nBen,Acme,2027-01-04,2027-01-05\n",
    )
    frames = {file.stem: pd.read_csv(file) for file in firm.iterdir()}
    reading = check_instance({"folder": firm, "uri": firm.as_uri(), "frames": frames}[form])
    for file in firm.iterdir():
        file.unlink()
    said = repr(reading)
    assert (reading.instance.employees, reading.instance.engagements) == (("Ben",), ("Acme",))
    for each in reading, pickle.loads(pickle.dumps(reading)):
        larger = each.with_inactive()
        assert (larger.employees, larger.engagements) == (("Ada", "Ben"), ("Acme", "Bolt"))
        assert larger.levels.tolist() == [[3, NONE], [1, 2]] and larger.absent[0].all()
        assert larger.hours_in_demand == 27.5 and larger._origin == reading.instance._origin
    assert repr(reading) == said


def test_a_formatted_cell_can_be_pickled():
    assert pickle.loads(pickle.dumps(Formatted(17, "00017"))).text == "00017"


def test_inactive_rows_that_cannot_be_read_give_nothing(tmp_path):
    employees = "employee,Status,regular_hours\nAda,Left,many\nBen,Active,8\n"
    reading = read_source(write_firm(tmp_path, employees=employees))
    assert reading.with_inactive() is None and not reading.problems


def roles_of(folder, rows, since=SINCE, **tables):
    firm = read_source(write_firm(folder, roles=ROLES + rows, **tables), since=since).usable(None)
    return [*zip(firm.roles.employee.tolist(), firm.roles.end.astype(str), strict=True)]


@pytest.mark.parametrize(("first", "second"), [("Ada", "Ben"), ("", "Ben"), ("Ada", ""), ("", "")])
@pytest.mark.parametrize("since", [SINCE, date(2027, 1, 11), date(2027, 1, 20)])
def test_a_role_changes_hands_in_the_week_of_a_replan(tmp_path, first, second, since):
    rows = f"Acme,Audit,1,{second},2027-01-13,2027-01-15\nAcme,Audit,1,{first},,2027-01-12\n"
    who = {"Ada": 0, "Ben": 1, "": NONE}
    expected = [(who[second], "2027-01-15"), (who[first], "2027-01-10")]
    assert roles_of(tmp_path, rows, since) == expected


def test_a_row_within_the_week_of_its_hand_over_goes_and_other_roles_stay(tmp_path):
    rows = "Acme,Audit,1,Ada,2027-01-11,2027-01-12\nAcme,Audit,1,Ben,2027-01-13,2027-01-15\n"
    rows += "Bolt,Audit,1,Ada,2027-01-11,2027-01-12\nAcme,Audit,3,Ada,2027-01-11,2027-01-12\n"
    assert roles_of(tmp_path, rows) == [(1, "2027-01-15"), (0, "2027-01-12"), (0, "2027-01-12")]


@pytest.mark.parametrize(
    ("since", "end"), [(None, "2027-01-12"), (date(2027, 1, 8), "2027-01-12"), (SINCE, SINCE)]
)
def test_other_hand_overs_in_mid_week_are_refused(tmp_path, since, end):
    rows = f"Acme,Audit,1,Ada,,{end}\nAcme,Audit,1,Ben,2027-01-13,\n"
    [problem] = read_source(write_firm(tmp_path, roles=ROLES + rows), since=since).problems
    assert problem.startswith("roles.csv, row 3: 'Ben' is named")
    assert problem.endswith("a hand-over begins on a Monday, or in the week of a replan's --from")


@pytest.mark.parametrize(
    ("row", "tables"),
    [("Acme,Audit,3,Ben", {}), ("Acme,Audit,3,Ada", {"bans": "employee,engagement\nAda,Acme\n"})],
)
def test_a_role_that_is_over_need_not_fit_today(tmp_path, row, tables):
    assert roles_of(tmp_path, f"{row},,2027-01-08\n", **tables) == [(NONE, "2027-01-08")]
    assert read_source(tmp_path).problems
    assert read_source(tmp_path, since=date(2027, 1, 8)).problems


@pytest.mark.parametrize(
    "tables",
    [
        {"bans": "employee,engagement\nAda,Acme\n"},
        {"employees": "employee,booking\nAda,hour\nBen,day\n"},
    ],
)
def test_a_pin_that_is_over_need_not_fit_today(tmp_path, tables):
    pins = PINS + "Ada,Acme,2027-01-11,2027-01-12\nBen,Bolt,2027-01-04,2027-01-04\n"
    firm = write_firm(tmp_path, pins=pins, **tables)
    pinned = read_source(firm, since=SINCE).usable(None).pinned
    assert (pinned[0] == NONE).all() and pinned[1, 0] == 1
    assert read_source(firm).problems and read_source(firm, since=date(2027, 1, 12)).problems


def test_a_past_row_must_still_name_someone_who_is_listed(tmp_path):
    firm = write_firm(tmp_path, pins=PINS + "Cy,Acme,2027-01-04,2027-01-05\n")
    assert "'Cy' is not in employees.csv" in read_source(firm, since=SINCE).problems[0]
