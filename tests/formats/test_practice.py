"""Reading and writing people by the hour, roles and windows."""

import numpy as np
import pytest

import parallel_ea as pea
from parallel_ea.formats.instance_writer import instance_files
from tests.practices import practice_of, random_plan, random_practice, tables, valid_score

WINDOW = "engagement start end skill level hours"
ROLE = "engagement skill level employee start end"
BAN = "employee engagement start end"
PIA = ["Alder", "Audit", 5, "Pia", "", ""]


@pytest.mark.parametrize("seed", range(14))
def test_a_written_practice_reads_back_with_the_same_scores(seed, tmp_path):
    firm = random_practice(seed)
    pea.write_instance(firm, tmp_path / "firm")
    again, plan = pea.read_instance(tmp_path / "firm", warn=None), random_plan(firm, seed)
    assert valid_score(again, random_plan(again, seed)) == pytest.approx(valid_score(firm, plan))
    pea.write_instance(again, tmp_path / "again")
    assert instance_files(pea.read_instance(tmp_path / "again", warn=None)) == instance_files(again)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        (
            {"roles": [ROLE, ["Alder", "Audit", 5, "Sam", "", ""]]},
            ["'roles', row 1", "only level 3", "'skills', row 3"],
        ),
        (
            {"roles": [ROLE, ["Alder", "Audit", 3, "Pia", "", ""]]},
            ["'roles', row 1", "max_over", "'skills', row 1"],
        ),
        (
            {
                "roles": [ROLE, PIA],
                "bans": [BAN, ["Pat", "Alder", "", ""], ["Pia", "Alder", "", ""]],
            },
            ["'roles', row 1", "'bans', row 2"],
        ),
        (
            {"roles": [ROLE, PIA], "bans": [BAN, ["Pia", "Alder", "2027-01-08", ""]]},
            ["banned from 'Alder'"],
        ),
        (
            {"roles": [ROLE, PIA, ["", "Audit", 5, "Pat", "2027-01-11", ""]]},
            ["'roles', row 2", "'roles', row 1 names 'Pia'"],
        ),
        ({"roles": [ROLE, ["Alder", "Audti", 5, "", "", ""]]}, ["did you mean 'Audit'"]),
        (
            {
                "windows": [
                    WINDOW,
                    ["Alder", "2027-01-04", "2027-01-12", "Audit", 3, 8],
                    ["Alder", "2027-01-14", "2027-01-15", "Audit", 3, 8],
                ]
            },
            ["'windows', row 2", "week of 2027-01-11", "'windows', row 1"],
        ),
        (
            {"windows": [WINDOW, ["Alder", "2027-01-14", "2027-01-12", "Audit", 3, 8]]},
            ["before start"],
        ),
        (
            {"pins": [BAN, ["Pat", "Alder", "2027-01-04", "2027-01-04"]]},
            ["'pins', row 1", "'employees', row 2"],
        ),
        (
            {"absences": ["employee start end hours", ["Pia", "2027-01-04", "2027-01-08", 40]]},
            ["each day"],
        ),
        (
            {"employees": ["employee booking", ["Pia", "week"], ["Pat", ""], ["Sam", ""]]},
            ["day or hour"],
        ),
    ],
)
def test_a_contradiction_is_refused_with_both_rows(changes, said):
    [problem] = pea.check_instance(tables(**changes)).problems
    assert all(part in problem for part in said), problem


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        (
            {"absences": ["employee start end hours", ["Sam", "2027-01-04", "2027-01-04", 2]]},
            "loses the whole day",
        ),
        (
            {"roles": [ROLE, PIA], "bans": [BAN, ["Pia", "Alder", "2027-01-15", ""]]},
            "stay unserved",
        ),
        ({"roles": [ROLE, ["Alder", "Audit", 4, "", "", ""]]}, "has no effect"),
        (
            {
                "windows": [
                    f"{WINDOW} max_weekly",
                    ["Alder", "2027-01-04", "2027-01-15", "Audit", 3, 80, 5],
                ]
            },
            "max_weekly is too low",
        ),
        (
            {"absences": ["employee start end hours", ["Pia", "2027-01-04", "2027-01-06", 24]]},
            "not for the total",
        ),
    ],
)
def test_what_is_probably_not_meant_gets_a_warning(changes, said):
    [warning] = pea.check_instance(tables(**changes)).warnings
    assert said in warning


def test_windows_set_the_calendar_and_flexible_needs_are_windows():
    march = ["Alder", "2027-03-01", "2027-03-31", "Audit", 3, 80]
    firm = practice_of(needs=None, roles=None, windows=[WINDOW, march])
    flexible = practice_of(roles=None, needs=[f"{WINDOW} flexible", [*march, "Yes"]])
    assert (str(firm.calendar.start), str(firm.calendar.end)) == ("2027-03-01", "2027-04-04")
    assert instance_files(flexible) == instance_files(firm) and firm.hours_in_demand == 80


def test_part_days_add_up_and_a_row_without_hours_is_a_whole_day():
    rows = [["Pia", "2027-01-04", "2027-01-05", 3], ["Pia", "2027-01-05", "2027-01-05", "6 h"]]
    firm = practice_of(
        absences=["employee start end hours", *rows, ["Pia", "2027-01-06", "2027-01-06", ""]]
    )
    assert firm.daily_regular_hours()[0, :2].tolist() == [5, 0]
    assert firm.daily_max_hours()[0, :2].tolist() == [7, 1]
    assert np.flatnonzero(firm.absent[0]).tolist() == [2]


def test_the_bundled_practice_is_a_generated_one_with_grades_by_name():
    reading = pea.check_instance("practice")
    assert instance_files(reading.instance) == instance_files(pea.generate_practice(30, 16, seed=1))
    assert "Partner" in reading.spelling.level_names


@pytest.mark.parametrize("sizes", [(1, 1, 1), (2, 1, None), (7, 4, None), (40, 60, 3)])
def test_practices_of_any_size_can_be_generated_and_stored(sizes, tmp_path):
    for seed in range(5):
        pea.write_instance(pea.generate_practice(*sizes, seed=seed), tmp_path / str(seed))
        assert pea.read_instance(tmp_path / str(seed), warn=None).is_practice


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        (
            {"windows": [WINDOW, ["Alder", "2027-01-07", "2027-01-12", "Audit", 3, 10]]},
            "may fall from 2027-01-04 to 2027-01-15",
        ),
        ({"bans": [BAN, ["Pia", "Alder", "2027-01-05", "2027-01-05"]]}, "each whole week"),
    ],
)
def test_dates_that_count_for_whole_weeks_are_noted(changes, said):
    [note] = pea.check_instance(tables(**changes)).notes
    assert said in note
