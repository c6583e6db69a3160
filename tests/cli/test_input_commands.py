"""init, generate, check and score."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import parallel_ea as pea
from parallel_ea.cli import cli
from parallel_ea.model.objectives import OBJECTIVES
from tests.formats.tables import FIRM, assert_same, write_firm
from tests.solving import run_command

HEADER = "employee,date,engagement"


@pytest.fixture(autouse=True)
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    return CliRunner().invoke(cli, arguments, catch_exceptions=False)


def score(rows, *options, header=HEADER, **tables):
    Path("firm").mkdir(exist_ok=True)
    write_firm(Path("firm"), **tables)
    Path("plan.csv").write_text("\n".join([header, *rows]))
    return run("score", "firm", "plan.csv", *options)


def test_init_writes_one_firm_as_a_workbook_and_as_a_folder():
    assert run("init").exit_code == run("init", "firm").exit_code == 0
    book, folder = pea.check_instance("staffing.xlsx"), pea.check_instance("firm")
    assert not book.warnings + folder.warnings
    assert_same(book.instance, folder.instance)
    assert folder.instance.weights == pea.Weights(cost=0.02) and folder.instance.is_practice
    settings = Path("firm/settings.toml").read_text()
    assert [name for name, each in OBJECTIVES.items() if each.weight_help not in settings] == []


@pytest.mark.parametrize("command", ["init", "generate"])
@pytest.mark.parametrize("path", ["mine.xlsx", "."])
def test_nothing_is_overwritten(command, path):
    Path("mine.xlsx").write_text("mine")
    result = run(command, path)
    assert (result.exit_code, Path("mine.xlsx").read_text()) == (2, "mine")
    assert "already exists" in result.stderr


def test_init_leaves_the_file_of_its_default_name_alone():
    Path("staffing.xlsx").write_text("mine")
    assert (run("init").exit_code, Path("staffing.xlsx").read_text()) == (2, "mine")


def test_check_tells_what_generate_wrote():
    assert run("generate", "a firm", "--employees", "7", "--weeks", "3").exit_code == 0
    result = run("check", "a firm")
    assert result.exit_code == 0
    assert "7 employees, 90 engagements, 18 skills" in result.stdout
    assert "15 work days from 2027-01-04 to 2027-01-22" in result.stdout


def test_check_lists_problems_without_steering_the_terminal():
    write_firm(Path(), needs=FIRM["needs"] + "\x1b[2JAcme,04.01.2027,Tax,2,-1")
    result = run("check", ".")
    assert result.exit_code == 2
    assert "day-first" in result.stdout
    assert result.stderr.count("Error: needs.csv, row 4") == 2
    assert "\x1b" not in result.output
    assert len(json.loads(run("check", ".", "--json").stdout)["problems"]) == 2


def test_score_gives_bare_bookings_their_best_hours():
    rows = ["Ada,2027-01-04,Acme", "Ada,2027-01-05,Acme", "Ada,2027-01-06,Bolt"]
    result = score(rows, "--json")
    found = json.loads(result.stdout)
    assert (result.exit_code, found["broken"]) == (0, [])
    assert found["score"] == 20 * 10 - 4 * 4 - 2 * 10 - 10 * 2
    assert (found["bookings"], found["idle_bookings"]) == (3, 1)
    assert pea.score("firm", "plan.csv").objectives == found["objectives"]
    assert "Score 144.0" in score(rows).stdout


def test_score_lists_what_is_broken():
    rows = ["Ada,2027-01-04,Acme", "Ada,2027-01-04,Bolt", "Ben,2027-01-09,Acme"]
    result = score(rows, absences="employee,date\nAda,2027-01-04")
    assert result.exit_code == 1
    for breach in "while absent", "more than one engagement", "booked on 2027-01-09":
        assert breach in result.stdout


def test_score_takes_given_hours_as_they_are():
    result = score(
        ["Ada,2027-01-04,Acme,Audit,3,21"], "--json", header=HEADER + ",skill,level,hours"
    )
    found = json.loads(result.stdout)
    assert (result.exit_code, found["objectives"]["overtime"], len(found["broken"])) == (1, 13, 2)


def test_score_reads_the_plan_by_the_instances_settings_and_passes_warnings_on():
    settings = 'input.date_order = "day-first"\ncalendar.end = 2027-01-08'
    result = score(["Ada,1/4/27,Acme"], settings=settings)
    assert "booked on 2027-04-01" in result.stdout
    assert "outside the calendar" in result.stderr


def test_solve_shows_the_notes_of_check_and_none_for_clean_tables(tmp_path, compiled):
    flags = "--iterations", 100, "--workers", 1, "--out", tmp_path / "plan", "--force"
    (firm := tmp_path / "firm").mkdir()
    assert "Note:" not in run_command("solve", write_firm(firm), *flags).stderr
    write_firm(firm, phones="name,phone\nAda,1")
    assert "not read: phones.csv" in run_command("check", firm).stdout
    assert "Note: not read: phones.csv" in run_command("solve", firm, *flags).stderr
